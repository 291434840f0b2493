/* The closed loop as the board really runs it, from the probe's record. */
#pragma once

#include "harness/control/identify.h"
#include "harness/control/loop_figures.h"
#include "harness/loop/probe.h"

typedef enum LoopStability { LOOP_STABLE, LOOP_UNDECIDED, LOOP_UNSTABLE } LoopStability;

extern const char *const loop_stability_names[];

typedef struct Measurement {
    Probe probe;
    const char
        *failure; /* "the controller could not be identified: ..."; if null, the rest holds */
    Identified identified;
    LoopFigures figures;
    LoopStability stability;
    double lowest, highest; /* the band that was excited, in rad/s */

    /* Where the scenario declares a controller. */
    bool compared;
    LoopFigures designed;
    Names differences; /* sentences; none if the board runs what is declared */
} Measurement;

Measurement measurement_from(Arena *arena, const Scenario *scenario, Probe probe);

/* `count` frequencies in rad/s, from the bottom of the band to the Nyquist frequency. */
double *measurement_frequencies(Arena *arena, const Measurement *measurement, size_t count);
