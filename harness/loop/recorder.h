/* Takes the rows from the tick, on a thread of its own, to the trace and to whoever watches. */
#pragma once

#include "harness/base/spool.h"
#include "harness/loop/trace.h"

/* Called with every row in order: on the recorder's thread, or on the tick's own in a lockstep run
 * with no trace. It must not allocate. */
typedef struct Watcher {
    void (*see)(void *context, Rows rows);
    void *context;
} Watcher;

typedef struct Recorder {
    Spool *spool; /* for the tick to fill */

    /* Private. */
    Trace *trace;
    Watcher watcher;
    Rows rows;
} Recorder;

/* `path` is null for no trace. In real time the spool refuses rows that the disk has no time for;
 * in lockstep the tick waits. `recorder` must not move. */
bool recorder_start(Arena *arena, const Scenario *scenario, const char *path, Watcher watcher,
                    Recorder *recorder, Error *error);

/* False if the trace could not be written whole. */
bool recorder_finish(Recorder *recorder, Error *error);
