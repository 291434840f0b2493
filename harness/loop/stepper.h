/* The plant in motion. Linear plants step exactly; others by adaptive Runge-Kutta. */
#pragma once

#include "harness/loop/outcome.h"
#include "harness/scenario/scenario.h"

#include <gsl/gsl_odeiv2.h>

/* The plant between two changes of its parameters. */
typedef struct Epoch {
    uint32_t first_tick;
    Plant plant;
    Matrix step, output; /* of a linear plant, over [x; u] */
} Epoch;

typedef struct Stepper {
    double *state, *inputs; /* adjacent */

    /* Private. */
    const Scenario *scenario;
    Epoch *epoch, *last_epoch;
    double *next;
    double step_size;
    gsl_odeiv2_system equations;
    gsl_odeiv2_driver *driver;
} Stepper;

/* At the initial state, with the inputs at the operating point. `stepper` must not move. */
bool stepper_start(Arena *arena, const Scenario *scenario, Stepper *stepper, Error *error);

/* Writes the outputs beyond the states. Does not allocate. */
void stepper_outputs(const Stepper *stepper, double *outputs);

/* From `tick` to the next, with the inputs held. Ends the outcome, and gives false, if the plant
 * leaves its limits or diverges. Does not allocate. */
bool stepper_advance(Stepper *stepper, uint32_t tick, Outcome *outcome);
