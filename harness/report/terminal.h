/* Runs and campaigns as text for people. */
#pragma once

#include "harness/report/grid.h"
#include "harness/report/summary.h"

/* "the probe takes about 13.5 s more", or null if the scenario has none. */
const char *probe_forecast(Arena *arena, const Scenario *scenario);

/* Before a run: what it is, and how long it will take. */
void print_heading(Arena *arena, Terminal terminal, const char *name, const Scenario *scenario);

/* After it: all but the verdict. */
void print_result(Arena *arena, Terminal terminal, const Result *result);

/* One run of several, on one line. */
void print_digest(Arena *arena, Terminal terminal, const Digest *digest);

/* The worst cases of the sweeps, and then the verdict. */
void print_summary(Arena *arena, Terminal terminal, const Summary *summary);
