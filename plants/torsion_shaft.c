/* J a'' + b a' + k a = u */
#include "catalogue.h"

enum { ANGLE, SPEED };
enum { TORQUE };
enum { INERTIA, DAMPING, STIFFNESS };

static const hilt_signal states[] = {{"angle", "rad"}, {"speed", "rad/s"}};
static const hilt_signal inputs[] = {{"torque", "N m"}};
static const hilt_parameter parameters[] = {
    {"inertia", "kg m^2", 1, HILT_POSITIVE},
    {"damping", "N m s/rad", 4, HILT_ANY},
    {"stiffness", "N m/rad", 40, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    dx[ANGLE] = x[SPEED];
    dx[SPEED] = (u[TORQUE] - p[DAMPING] * x[SPEED] - p[STIFFNESS] * x[ANGLE]) / p[INERTIA];
}

const hilt_plant plant_torsion_shaft = {
    .abi = HILT_PLANT_ABI,
    .name = "torsion-shaft",
    .summary = "an inertia on a springy shaft, twisted by a torque",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .linear = 1,
    .derivative = derivative,
};
