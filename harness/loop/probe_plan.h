/* How long the probe's experiments are, and how far their signals may go. */
#pragma once

#include "harness/scenario/scenario.h"

#define PROBE_SHORTEST 64

typedef struct Span {
    size_t lead, length; /* ticks */
} Span;

typedef struct ProbePlan {
    Span trial, main;
    double highest; /* line, as a share of the rate */
} ProbePlan;

ProbePlan probe_plan(Arena *arena, const Scenario *scenario);

/* For each sensor and then each command. See probe_run for `swings`. */
double *probe_room(Arena *arena, const Scenario *scenario, const double *swings);
