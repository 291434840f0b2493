/* a'' + k sin a = u */
#include "catalogue.h"

#include <math.h>

enum { ANGLE, RATE };
enum { TORQUE };
enum { STIFFNESS };

static const hilt_signal states[] = {{"angle", "rad"}, {"rate", "rad/s"}};
static const hilt_signal inputs[] = {{"torque", "N m"}};
static const hilt_parameter parameters[] = {
    {"stiffness", "N m", 3, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    dx[ANGLE] = x[RATE];
    dx[RATE] = u[TORQUE] - p[STIFFNESS] * sin(x[ANGLE]);
}

const hilt_plant plant_pendulum = {
    .abi = HILT_PLANT_ABI,
    .name = "pendulum",
    .summary = "a pendulum of unit inertia, driven by a torque; angle 0 hangs down",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .derivative = derivative,
};
