/* Excites the loop after the timed run, until there is a record from which the board's controller
 * can be identified. docs/measured-eigenvalues.md explains the method. */
#pragma once

#include "harness/loop/experiment.h"

typedef struct Probe {
    const char *failure; /* why there is no record; null if there is one */
    Record record;
    double coupling;    /* the factor on the plant with which it was taken */
    double *amplitudes; /* the peak that was added to each sensor */
    uint32_t missing;   /* answers in the record */
    uint32_t ticks;     /* in all experiments */
} Probe;

/* About how many ticks the probe takes, where nothing saturates. */
uint32_t probe_ticks(Arena *arena, const Scenario *scenario);

/* `swings` has, for each sensor and then each command, how far it went from the operating point in
 * the timed run; null if that did not run to its end. False if the board or the rig failed, which
 * ends `outcome`. */
bool probe_run(Arena *arena, const Rig *rig, const double *swings, Probe *probe, Outcome *outcome);

/* Writes the record as CSV. */
bool probe_save(Arena *arena, const Scenario *scenario, const Probe *probe, const char *path,
                Error *error);
