/* Two masses in a chain of springs and dampers from a wall. */
#include "catalogue.h"
#include "mass_chain.h"

static const hilt_signal states[] = {
    {"position1", "m"}, {"velocity1", "m/s"}, {"position2", "m"}, {"velocity2", "m/s"}};
static const hilt_signal inputs[] = {{"force1", "N"}, {"force2", "N"}};
static const hilt_parameter parameters[] = {
    {"mass1", "kg", 40, HILT_POSITIVE},   {"mass2", "kg", 20, HILT_POSITIVE},
    {"damping1", "N s/m", 20, HILT_ANY},  {"damping2", "N s/m", 10, HILT_ANY},
    {"stiffness1", "N/m", 400, HILT_ANY}, {"stiffness2", "N/m", 200, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    mass_chain_derivative(2, 2, p, x, u, dx);
}

const hilt_plant plant_two_mass = {
    .abi = HILT_PLANT_ABI,
    .name = "two-mass",
    .summary = "two masses in a chain of springs and dampers from a wall",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .linear = 1,
    .derivative = derivative,
};
