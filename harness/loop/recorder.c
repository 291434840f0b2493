#include "harness/loop/recorder.h"

#include "harness/scenario/bounds.h"

#include <math.h>

#define CACHED_ROWS 252
#define LOCKSTEP_BYTES 1e6
#define REALTIME_BYTES 8e6
#define REALTIME_SECONDS 60

static bool consume(void *context, const void *records, size_t count) {
    Recorder *recorder = context;
    recorder->rows.at = records;
    recorder->rows.count = count;
    recorder->watcher.see(recorder->watcher.context, recorder->rows);
    bool ok = !recorder->trace ||
              (count ? trace_write(recorder->trace, recorder->rows) : trace_flush(recorder->trace));
    recorder->rows.first_tick += (uint32_t)count;
    return ok;
}

static Spool *start_spool(Arena *arena, const LoopSettings *loop, Recorder *recorder,
                          Error *error) {
    size_t row_size = recorder->rows.width * sizeof(double);
    size_t rows = (size_t)fmin(REALTIME_BYTES / (double)row_size,
                               loop->rate * REALTIME_SECONDS + 2 * MAX_DELAY_TICKS);
    if (loop->clock == CLOCK_PACED)
        return spool_start(arena, row_size, rows, SPOOL_REFUSE, consume, recorder, error);
    rows = (size_t)fmin(LOCKSTEP_BYTES / (double)row_size, loop->ticks);
    return spool_start(arena, row_size, recorder->trace ? rows : CACHED_ROWS,
                       recorder->trace ? SPOOL_WAIT : SPOOL_INLINE, consume, recorder, error);
}

bool recorder_start(Arena *arena, const Scenario *scenario, const char *path, Watcher watcher,
                    Recorder *recorder, Error *error) {
    *recorder = (Recorder){.watcher = watcher, .rows = {.width = row_layout(scenario).width}};
    if (path && !(recorder->trace = trace_open(arena, path, trace_columns(arena, scenario),
                                               scenario->loop.rate, error)))
        return false;
    recorder->spool = start_spool(arena, &scenario->loop, recorder, error);
    if (!recorder->spool && recorder->trace)
        trace_close(recorder->trace, &(Error){0});
    return recorder->spool != NULL;
}

bool recorder_finish(Recorder *recorder, Error *error) {
    spool_finish(recorder->spool);
    return !recorder->trace || trace_close(recorder->trace, error);
}
