/* m y'' + c y' + k y = f */
#include "catalogue.h"

enum { POSITION, VELOCITY };
enum { FORCE };
enum { MASS, DAMPING, STIFFNESS };

static const hilt_signal states[] = {{"position", "m"}, {"velocity", "m/s"}};
static const hilt_signal inputs[] = {{"force", "N"}};
static const hilt_parameter parameters[] = {
    {"mass", "kg", 1, HILT_POSITIVE},
    {"damping", "N s/m", 1, HILT_ANY},
    {"stiffness", "N/m", 10, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    dx[POSITION] = x[VELOCITY];
    dx[VELOCITY] = (u[FORCE] - p[DAMPING] * x[VELOCITY] - p[STIFFNESS] * x[POSITION]) / p[MASS];
}

const hilt_plant plant_mass_spring = {
    .abi = HILT_PLANT_ABI,
    .name = "mass-spring",
    .summary = "a mass on a spring and damper, pushed by a force",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .linear = 1,
    .derivative = derivative,
};
