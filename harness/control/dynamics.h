/* Equilibria and linear models of a system that is known only through its equations. */
#pragma once

#include "harness/control/system.h"

/* `evaluate` takes [x; u] and writes [dx/dt; y]. */
typedef struct Dynamics {
    size_t states, inputs, outputs;
    bool linear;
    void (*evaluate)(const void *context, const double *point, double *result);
    const void *context;
} Dynamics;

/* The linear model at `point`, to about 1e-10 of each row's largest entry. Smaller entries than
 * that become zero. Exact for linear dynamics. */
System dynamics_linearise(Arena *arena, const Dynamics *dynamics, const double *point);

/* Moves the `free` elements of `point`, as little as it can, to where dx/dt = 0 and each output
 * equals its entry in `outputs` (NAN for any). On failure, `worst` is the row of [dx/dt; y] that is
 * furthest from that, and `miss` its error. */
bool dynamics_trim(Arena *arena, const Dynamics *dynamics, Indices free, const double *outputs,
                   double *point, size_t *worst, double *miss);
