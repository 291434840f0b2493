/* The eigenvalues and margins of a sampled loop, each with its uncertainty. */
#pragma once

#include "harness/control/margins.h"

/* The loop broken at one actuator. */
typedef struct Breakpoint {
    System gain;
    Margins margins;
    Margins spread; /* the uncertainty of gain, phase and delay */
} Breakpoint;

typedef struct LoopFigures {
    Roots eigenvalues;   /* as ln(z)/T, without those that may be at z = 0 */
    double *uncertainty; /* a radius for each, in 1/s */
    Breakpoint *actuators;
} LoopFigures;

/* `variants` are pairs of controllers at the edges of independent errors; there may be none. */
bool loop_figures(Arena *arena, System plant, System controller, const System *variants,
                  size_t variant_count, LoopFigures *figures);

/* A value, and the bounds within which the truth lies. */
typedef struct Interval {
    double value, low, high;
} Interval;

/* The largest real part. */
Interval figures_slowest_pole(const LoopFigures *figures);

/* The least damping ratio. */
Interval figures_damping(const LoopFigures *figures);
