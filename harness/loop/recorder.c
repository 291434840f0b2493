#include "harness/loop/recorder.h"

#include "harness/scenario/bounds.h"

#include <math.h>

#define LOCKSTEP_BYTES MEGABYTE
#define REALTIME_BYTES (8 * MEGABYTE)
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

bool recorder_start(Arena *arena, const Scenario *scenario, const char *path, Watcher watcher,
                    Recorder *recorder, Error *error) {
    const LoopSettings *loop = &scenario->loop;
    bool paced = loop->clock == CLOCK_PACED;
    *recorder = (Recorder){.watcher = watcher, .rows = {.width = row_layout(scenario).width}};
    size_t row_size = recorder->rows.width * sizeof(double);
    size_t room = (paced ? REALTIME_BYTES : LOCKSTEP_BYTES) / row_size;
    double wanted = paced ? loop->rate * REALTIME_SECONDS + 2 * MAX_DELAY_TICKS : loop->ticks;
    if (path && !(recorder->trace =
                      trace_open(arena, path, trace_columns(arena, scenario), loop->rate, error)))
        return false;
    recorder->spool = spool_start(arena, row_size, (size_t)fmin((double)room, wanted),
                                  paced ? SPOOL_REFUSE : SPOOL_WAIT, consume, recorder, error);
    if (!recorder->spool && recorder->trace)
        trace_close(recorder->trace, &(Error){0});
    return recorder->spool != NULL;
}

bool recorder_finish(Recorder *recorder, Error *error) {
    spool_finish(recorder->spool);
    return !recorder->trace || trace_close(recorder->trace, error);
}
