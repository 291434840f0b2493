/* Open-loop inputs that take a continuous system from one state to another. */
#pragma once

#include "harness/control/placement.h"

#define STEERING_MAX_STEPS 100000

typedef struct SteeringRequest {
    Matrix from, to; /* columns */
    double duration;
} SteeringRequest;

typedef struct Steering {
    Matrix inputs;    /* a row for each time */
    double interval;  /* between the rows, from time 0 */
    bool held;        /* each row lasts an interval; otherwise the rows sample a smooth input */
    double energy;    /* half the integral of u'u */
    double condition; /* of the equations that were solved */
} Steering;

/* The input of least energy, at 201 times. Fails where the Gramian is too ill-conditioned. */
bool steer_least_energy(Arena *arena, System system, SteeringRequest request, Channel channel,
                        Steering *steering, Error *error);

/* The least-energy input that is held for each of `steps` equal parts of the duration. */
bool steer_in_steps(Arena *arena, System system, SteeringRequest request, size_t steps,
                    Channel channel, Steering *steering, Error *error);
