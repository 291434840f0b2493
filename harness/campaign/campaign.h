/* Carries out a plan, and writes its results folder. */
#pragma once

#include "harness/campaign/plan.h"
#include "harness/campaign/run.h"

/* All are called in this process. The first two are called only for runs that are made in it. */
typedef struct Listener {
    void (*starting)(void *context, Arena *arena, const Result *result);
    void (*judged)(void *context, Arena *arena, const Result *result);
    void (*finished)(void *context, Arena *arena, const Digest *digest);
    void *context;
} Listener;

/* With more than one worker, each is a process, and worker i has board i of a rack. Every planned
 * run is in the summary, whatever became of it. */
Summary campaign_run(Arena *arena, const Plan *plan, RunOptions options, size_t workers,
                     Listener listener);
