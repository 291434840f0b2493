/* (M + m) q'' + k q + m e (a'' cos a - a'^2 sin a) = f
 * (J + m e^2) a'' + m e q'' cos a = u */
#include "catalogue.h"

#include <math.h>

enum { POSITION, VELOCITY, ANGLE, RATE };
enum { TORQUE, FORCE };
enum { CART_MASS, STIFFNESS, MASS, INERTIA, ECCENTRICITY };

static const hilt_signal states[] = {
    {"position", "m"}, {"velocity", "m/s"}, {"angle", "rad"}, {"rate", "rad/s"}};
static const hilt_signal inputs[] = {{"torque", "N m"}, {"force", "N"}};
static const hilt_parameter parameters[] = {
    {"cart_mass", "kg", 1.3608, HILT_POSITIVE},
    {"stiffness", "N/m", 186.3, HILT_ANY},
    {"mass", "kg", 0.096, HILT_POSITIVE},
    {"inertia", "kg m^2", 0.0002175, HILT_POSITIVE},
    {"eccentricity", "m", 0.0592, HILT_NON_NEGATIVE},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    double moment = p[MASS] * p[ECCENTRICITY];
    double coupling = moment * cos(x[ANGLE]);
    double rotor_inertia = p[INERTIA] + moment * p[ECCENTRICITY];
    double force =
        u[FORCE] - p[STIFFNESS] * x[POSITION] + moment * x[RATE] * x[RATE] * sin(x[ANGLE]);
    double effective_mass = p[CART_MASS] + p[MASS] - coupling * coupling / rotor_inertia;
    dx[POSITION] = x[VELOCITY];
    dx[VELOCITY] = (force - coupling * u[TORQUE] / rotor_inertia) / effective_mass;
    dx[ANGLE] = x[RATE];
    dx[RATE] = (u[TORQUE] - coupling * dx[VELOCITY]) / rotor_inertia;
}

const hilt_plant plant_proof_mass = {
    .abi = HILT_PLANT_ABI,
    .name = "proof-mass",
    .summary = "a cart on a spring, calmed by turning an eccentric mass",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .disturbance_count = 1,
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .derivative = derivative,
};
