/* Linear-quadratic regulators. The cost is the integral, or for a sampled system the sum over the
 * ticks, of x'Qx + 2x'Nu + u'Ru. */
#pragma once

#include "harness/control/placement.h"

typedef struct Weights {
    Matrix Q, R, N;
    Matrix final;   /* of the state at the horizon */
    double horizon; /* seconds; 0 for none */
} Weights;

/* u = -K x, and the least cost x'Px from `time` on. */
typedef struct Regulator {
    double time;
    Matrix K, P;
} Regulator;

#define LQR_MAX_TICKS 10000

/* The steady regulator. The Riccati solution is accepted only if it stabilises the system and its
 * relative `residual` is small. */
bool lqr_steady(Arena *arena, System system, Weights weights, Channel channel, Regulator *regulator,
                double *residual, Error *error);

/* The regulators from time 0 to the horizon: one for each tick before it, or for a continuous
 * system 101 evenly spaced, both ends included. */
bool lqr_finite(Arena *arena, System system, Weights weights, Regulator **schedule, size_t *count,
                Error *error);
