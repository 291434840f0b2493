/* (Jb/r^2 + m) p'' = m p a'^2 - m g sin a
 * (m p^2 + J + Jb) a'' = u - 2 m p p' a' - m g p cos a */
#include "catalogue.h"

#include <math.h>

enum { POSITION, VELOCITY, ANGLE, RATE };
enum { TORQUE };
enum { BALL_MASS, BALL_RADIUS, BALL_INERTIA, BEAM_INERTIA, LENGTH, GRAVITY };

static const hilt_signal states[] = {
    {"position", "m"}, {"velocity", "m/s"}, {"angle", "rad"}, {"rate", "rad/s"}};
static const hilt_signal inputs[] = {{"torque", "N m"}};
static const hilt_parameter parameters[] = {
    {"ball_mass", "kg", 0.9048, HILT_POSITIVE},
    {"ball_radius", "m", 0.03, HILT_POSITIVE},
    {"ball_inertia", "kg m^2", 0.000326, HILT_NON_NEGATIVE},
    {"beam_inertia", "kg m^2", 0.0676, HILT_POSITIVE},
    {"length", "m", 1, HILT_POSITIVE},
    {"gravity", "m/s^2", 9.81, HILT_ANY},
};

static void derivative(const double *p, const double *x, const double *u, double *dx) {
    double mass = p[BALL_MASS];
    double moment = mass * x[POSITION];
    double rolling_mass = p[BALL_INERTIA] / (p[BALL_RADIUS] * p[BALL_RADIUS]) + mass;
    double inertia = moment * x[POSITION] + p[BEAM_INERTIA] + p[BALL_INERTIA];
    dx[POSITION] = x[VELOCITY];
    dx[VELOCITY] = (moment * x[RATE] * x[RATE] - mass * p[GRAVITY] * sin(x[ANGLE])) / rolling_mass;
    dx[ANGLE] = x[RATE];
    dx[RATE] =
        (u[TORQUE] - moment * (2 * x[VELOCITY] * x[RATE] + p[GRAVITY] * cos(x[ANGLE]))) / inertia;
}

static const char *limit(const double *p, const double *x) {
    return fabs(x[POSITION]) > p[LENGTH] / 2 ? "the ball left the beam" : NULL;
}

const hilt_plant plant_ball_beam = {
    .abi = HILT_PLANT_ABI,
    .name = "ball-beam",
    .summary = "a ball that rolls on a beam, tilted by a torque",
    .states = states,
    .state_count = HILT_COUNT(states),
    .inputs = inputs,
    .input_count = HILT_COUNT(inputs),
    .parameters = parameters,
    .parameter_count = HILT_COUNT(parameters),
    .derivative = derivative,
    .limit = limit,
};
