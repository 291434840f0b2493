/* Metrics of the trace, computed as its rows stream past. */
#pragma once

#include "harness/control/step.h"
#include "harness/loop/row.h"

/* All members are private. */
typedef struct Meter {
    const Requirement *requirement;
    const LoopSettings *loop;
    Column column;
    uint32_t seen; /* ticks of the window */
    double total, previous;
    StepTracker step;
} Meter;

/* For a requirement of the step, tracking or signal family. */
Meter meter_new(const Scenario *scenario, const Requirement *requirement);

/* Rows must come in order. Does not allocate. */
void meter_see(Meter *meter, Rows rows);

/* Whether it has seen the whole window. */
bool meter_is_complete(const Meter *meter);

/* Of a complete window. NAN where the metric has no value, and `why_none` then says why. */
double meter_value(const Meter *meter, const char **why_none);
