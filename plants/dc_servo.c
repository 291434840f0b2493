/* L i' = v - R i - kB n w
 * (Jm n^2 + Jl) w' = n kT i - (bm n^2 + bl) w - d, with angle and speed taken at the load */
#include "catalogue.h"

enum { ANGLE, SPEED, CURRENT };
enum { VOLTAGE, LOAD_TORQUE };
enum {
    INDUCTANCE,
    RESISTANCE,
    TORQUE_CONSTANT,
    BACK_EMF,
    INERTIA,
    DAMPING,
    GEAR_RATIO,
    LOAD_INERTIA,
    LOAD_DAMPING
};

static const hilt_signal states[] = {{"angle", "rad"}, {"speed", "rad/s"}, {"current", "A"}};
static const hilt_signal inputs[] = {{"voltage", "V"}, {"load_torque", "N m"}};
static const hilt_signal outputs[] = {{"acceleration", "rad/s^2"}};
static const hilt_parameter parameters[] = {
    {"inductance", "H", 1, HILT_POSITIVE},      {"resistance", "ohm", 2, HILT_NON_NEGATIVE},
    {"torque_constant", "N m/A", 2, HILT_ANY},  {"back_emf", "V s/rad", 0, HILT_ANY},
    {"inertia", "kg m^2", 1, HILT_POSITIVE},    {"damping", "N m s/rad", 1, HILT_ANY},
    {"gear_ratio", "", 1, HILT_POSITIVE},       {"load_inertia", "kg m^2", 0, HILT_NON_NEGATIVE},
    {"load_damping", "N m s/rad", 0, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    double n = p[GEAR_RATIO];
    double inertia = p[INERTIA] * n * n + p[LOAD_INERTIA];
    double damping = p[DAMPING] * n * n + p[LOAD_DAMPING];
    dx[ANGLE] = x[SPEED];
    dx[SPEED] =
        (n * p[TORQUE_CONSTANT] * x[CURRENT] - damping * x[SPEED] - u[LOAD_TORQUE]) / inertia;
    dx[CURRENT] =
        (u[VOLTAGE] - p[RESISTANCE] * x[CURRENT] - p[BACK_EMF] * n * x[SPEED]) / p[INDUCTANCE];
}

static void output(const double *p, const double *x, const double *u, double *y) {
    double dx[HILT_COUNT(states)];
    derivative(p, x, u, dx);
    y[0] = dx[SPEED];
}

const hilt_plant plant_dc_servo = {
    .abi = HILT_PLANT_ABI,
    .name = "dc-servo",
    .summary = "a DC motor that turns a load through a gear",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .disturbance_count = 1,
    .outputs = outputs,
    .output_count = HILT_COUNT(outputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .linear = 1,
    .derivative = derivative,
    .output = output,
};
