/* Work shared out among child processes, so that one that crashes takes only its own task along. */
#pragma once

#include "harness/link/link.h"
#include "harness/report/json.h"

typedef struct Work {
    size_t tasks, workers;
    /* In a child. Its answer lives in `arena`. */
    json_t *(*perform)(void *context, Arena *arena, size_t worker, size_t task);
    /* In the parent, in the order of finishing. */
    void (*collect)(void *context, size_t task, const json_t *answer);
    void *context;
    StopFlag *stop; /* once it is set, workers get SIGTERM and begin no more tasks */
} Work;

/* Returns when all workers have ended. A task that is never collected was not begun, or died. */
void workers_run(Arena *arena, const Work *work);
