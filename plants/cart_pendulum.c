/* (M + m) w'' - m L a'' cos a + m L a'^2 sin a = f
 * m L^2 a'' - m L w'' cos a - m g L sin a = u */
#include "catalogue.h"

#include <math.h>

enum { POSITION, VELOCITY, ANGLE, RATE };
enum { FORCE, TORQUE };
enum { CART_MASS, PENDULUM_MASS, LENGTH, GRAVITY };

static const hilt_signal states[] = {
    {"position", "m"}, {"velocity", "m/s"}, {"angle", "rad"}, {"rate", "rad/s"}};
static const hilt_signal inputs[] = {{"force", "N"}, {"torque", "N m"}};
static const hilt_parameter parameters[] = {
    {"cart_mass", "kg", 2, HILT_POSITIVE},
    {"pendulum_mass", "kg", 1, HILT_POSITIVE},
    {"length", "m", 0.75, HILT_POSITIVE},
    {"gravity", "m/s^2", 9.81, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    double moment = p[PENDULUM_MASS] * p[LENGTH];
    double mass = p[CART_MASS] + p[PENDULUM_MASS];
    double inertia = moment * p[LENGTH];
    double coupling = moment * cos(x[ANGLE]);
    double force = u[FORCE] - moment * x[RATE] * x[RATE] * sin(x[ANGLE]);
    double torque = u[TORQUE] + moment * p[GRAVITY] * sin(x[ANGLE]);
    double determinant = mass * inertia - coupling * coupling;
    dx[POSITION] = x[VELOCITY];
    dx[VELOCITY] = (inertia * force + coupling * torque) / determinant;
    dx[ANGLE] = x[RATE];
    dx[RATE] = (coupling * force + mass * torque) / determinant;
}

const hilt_plant plant_cart_pendulum = {
    .abi = HILT_PLANT_ABI,
    .name = "cart-pendulum",
    .summary = "an inverted pendulum on a cart; angle 0 is upright",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .disturbance_count = 1,
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .derivative = derivative,
};
