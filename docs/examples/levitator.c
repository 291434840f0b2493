/* A steel ball that hangs below an electromagnet:  m y'' = m g - k (i / y)^2 */
#include <hilt_plant.h>

enum { GAP, SPEED };
enum { MASS, STRENGTH };

static const hilt_signal states[] = {{"gap", "m"}, {"speed", "m/s"}};
static const hilt_signal inputs[] = {{"current", "A"}};
static const hilt_parameter parameters[] = {
    {"mass", "kg", 0.05, HILT_POSITIVE},
    {"strength", "N m^2/A^2", 1e-4, HILT_POSITIVE},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    double ratio = u[0] / x[GAP];
    dx[GAP] = x[SPEED];
    dx[SPEED] = 9.81 - p[STRENGTH] * ratio * ratio / p[MASS];
}

static const char *limit(const double *p, const double *x) {
    (void)p;
    if (x[GAP] < 0.002)
        return "the ball stuck to the magnet";
    return x[GAP] > 0.05 ? "the ball fell" : NULL;
}

const hilt_plant *hilt_plant_describe(void) {
    static const hilt_plant plant = {
        .abi = HILT_PLANT_ABI,
        .name = "levitator",
        .states = states,
        .state_count = HILT_COUNT(states),
        .inputs = inputs,
        .input_count = HILT_COUNT(inputs),
        .parameters = parameters,
        .parameter_count = HILT_COUNT(parameters),
        .derivative = derivative,
        .limit = limit,
    };
    return &plant;
}
