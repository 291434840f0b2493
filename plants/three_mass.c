/* Three masses in a chain of springs and dampers between two walls. */
#include "catalogue.h"
#include "mass_chain.h"

static const hilt_signal states[] = {{"position1", "m"}, {"velocity1", "m/s"},
                                     {"position2", "m"}, {"velocity2", "m/s"},
                                     {"position3", "m"}, {"velocity3", "m/s"}};
static const hilt_signal inputs[] = {{"force1", "N"}, {"force2", "N"}, {"force3", "N"}};
static const hilt_parameter parameters[] = {
    {"mass1", "kg", 1, HILT_POSITIVE},    {"mass2", "kg", 2, HILT_POSITIVE},
    {"mass3", "kg", 3, HILT_POSITIVE},    {"damping1", "N s/m", 0.4, HILT_ANY},
    {"damping2", "N s/m", 0.8, HILT_ANY}, {"damping3", "N s/m", 1.2, HILT_ANY},
    {"damping4", "N s/m", 1.6, HILT_ANY}, {"stiffness1", "N/m", 10, HILT_ANY},
    {"stiffness2", "N/m", 20, HILT_ANY},  {"stiffness3", "N/m", 30, HILT_ANY},
    {"stiffness4", "N/m", 40, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    mass_chain_derivative(3, 4, p, x, u, dx);
}

const hilt_plant plant_three_mass = {
    .abi = HILT_PLANT_ABI,
    .name = "three-mass",
    .summary = "three masses in a chain of springs and dampers between two walls",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .linear = 1,
    .derivative = derivative,
};
