/* One scenario against one board: connect, run, probe. */
#pragma once

#include "harness/judge/result.h"

typedef struct RunOptions {
    bool trace; /* write trace.csv and probe.csv */
    HostOptions host;
    StopFlag *stop;
    Progress *progress;
} RunOptions;

/* Fills in `result`, which is new, whatever happens. Traces and logs go into `folder`. */
void run_scenario(Arena *arena, const RunOptions *options, const char *folder, Result *result);
