/* Sensors and actuators, with their flaws and faults. Reading and driving do not allocate. */
#pragma once

#include "harness/loop/fault_state.h"

typedef struct Sensors {
    const Scenario *scenario;
    bool ideal;
    FaultStates faults;
    History history;
    gsl_rng **noise;
    double *values;
} Sensors;

Sensors sensors_new(Arena *arena, const Scenario *scenario);

/* From the plant's signals to the readings: delay, the other faults, bias, noise, resolution and
 * range, in that order. A stuck sensor overrides them all. */
void sensors_read(Sensors *sensors, uint32_t tick, const double *signals, float *readings);

typedef struct Actuators {
    const Scenario *scenario;
    FaultStates faults;
    double *outputs, *wanted;
} Actuators;

Actuators actuators_new(Arena *arena, const Scenario *scenario);

/* From the commands to the plant's inputs: gain and offset faults, resolution, dead zone, limits
 * and rate limit, in that order. A stuck actuator overrides them all. */
void actuators_drive(Actuators *actuators, uint32_t tick, const double *commands, double *inputs);
