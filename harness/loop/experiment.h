/* One session in which the board controls the linearised plant, with a signal added to each sensor.
 * The references rest at the operating point, and there are no flaws, faults or disturbances. */
#pragma once

#include "harness/control/spectrum.h"
#include "harness/loop/rig.h"

typedef struct Experiment {
    System plant;      /* sampled, from the actuators to the sensors, without loop.delay_ticks */
    double coupling;   /* the factor on the plant's response; 0 holds it still */
    Matrix excitation; /* one period */
    Indices lines;
    size_t lead;          /* ticks before the record, in which the excitation fades in */
    const double *bounds; /* for each sensor: a deviation this large ends the experiment */
} Experiment;

typedef struct Observation {
    Record record;    /* whole only if there is no excess */
    size_t excess;    /* the signal that met a limit or its bound, or NOT_FOUND */
    size_t calm;      /* ticks until that first happened */
    uint32_t missing; /* answers */
} Observation;

/* How far the command can go from the operating point, either way, within its limits. */
double actuator_headroom(const Scenario *scenario, size_t actuator);

/* False if the board or the rig failed, which ends `outcome`. */
bool experiment_run(Arena *arena, const Rig *rig, const Experiment *experiment,
                    Observation *observation, Outcome *outcome);
