/* Linear systems in state space, and ways to join them. */
#pragma once

#include "harness/control/roots.h"

/* dx/dt = A x + B u, or x[k+1] = A x + B u with a period; y = C x + D u. */
typedef struct System {
    Matrix A, B, C, D;
    double period; /* seconds; 0 for continuous time */
} System;

bool system_is_finite(System system);

/* (A', C', B', D'): it is controllable exactly where `system` is observable. */
System system_dual(Arena *arena, System system);

System system_select(Arena *arena, System system, Indices outputs, Indices inputs);

/* The system in the states z = left x, where x = right z. */
System system_project(Arena *arena, System system, Matrix left, Matrix right);

/* The controller form of a proper transfer function. Both polynomials are rows, highest power
 * first, and the denominator's first coefficient is not zero. */
System system_from_transfer(Arena *arena, Matrix numerator, Matrix denominator);

/* `second` driven by the outputs of `first`. */
System system_series(Arena *arena, System first, System second);

/* The system under u = v + gain * y. False if the feedthrough leaves u without a solution. */
bool system_feedback(Arena *arena, System system, Matrix gain, System *closed);

/* A sampled system whose inputs act `ticks` later. */
System system_delayed(Arena *arena, System system, size_t ticks);

/* A sampled system whose outputs are read just before the inputs change: y = C x + D u[k-1].
 * The result has no feedthrough. */
System system_read_before_update(Arena *arena, System system);

/* The outputs' steady values for unit inputs. False for a pole at s = 0 or z = 1. */
bool system_dc_gain(Arena *arena, System system, Matrix *gain);

/* The eigenvalues as s, or as ln(z)/T; see roots_to_continuous. */
bool system_poles(Arena *arena, System system, Roots *poles);
