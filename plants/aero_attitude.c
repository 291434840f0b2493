/* J a'' + f a' - k a = t
 * t'' + 2 z w t' + w^2 t = w^2 u */
#include "catalogue.h"

enum { ANGLE, RATE, TORQUE, TORQUE_RATE };
enum { DEMAND };
enum { INERTIA, DAMPING, INSTABILITY, ACTUATOR_FREQUENCY, ACTUATOR_DAMPING };

static const hilt_signal states[] = {
    {"angle", "rad"}, {"rate", "rad/s"}, {"torque", "N m"}, {"torque_rate", "N m/s"}};
static const hilt_signal inputs[] = {{"demand", "N m"}};
static const hilt_parameter parameters[] = {
    {"inertia", "kg m^2", 1, HILT_POSITIVE}, {"damping", "N m s/rad", 0.01, HILT_ANY},
    {"instability", "N m/rad", 1, HILT_ANY}, {"actuator_frequency", "rad/s", 10, HILT_POSITIVE},
    {"actuator_damping", "", 0.7, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    double w = p[ACTUATOR_FREQUENCY];
    dx[ANGLE] = x[RATE];
    dx[RATE] = (x[TORQUE] - p[DAMPING] * x[RATE] + p[INSTABILITY] * x[ANGLE]) / p[INERTIA];
    dx[TORQUE] = x[TORQUE_RATE];
    dx[TORQUE_RATE] =
        w * w * (u[DEMAND] - x[TORQUE]) - 2 * p[ACTUATOR_DAMPING] * w * x[TORQUE_RATE];
}

const hilt_plant plant_aero_attitude = {
    .abi = HILT_PLANT_ABI,
    .name = "aero-attitude",
    .summary = "an unstable airframe, turned by a second-order actuator",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .linear = 1,
    .derivative = derivative,
};
