#include "harness/loop/trace.h"

#include "harness/base/decimal.h"
#include "harness/base/file.h"
#include "harness/scenario/bounds.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define BUFFER_BYTES ((size_t)128 << 10)

struct Trace {
    const char *path;
    Columns columns;
    double rate;
    int descriptor;
    int cause;
    off_t written;
    char *buffer, *end;
};

void columns_add(Arena *arena, Columns *columns, const char *name, const char *suffix,
                 size_t index) {
    *APPEND(arena, columns->at, columns->count) =
        (Column){arena_format(arena, "%s%s", name, suffix), index, NOT_FOUND};
}

Columns trace_columns(Arena *arena, const Scenario *s) {
    static const char *const timing_names[ROW_TIMING_COUNT] = {"send_lateness", "round_trip",
                                                               "late"};
    const char **names = s->plant.signals.items;
    RowLayout layout = row_layout(s);
    Columns columns = {0};
    for (size_t i = 0; i < layout.references; i++)
        columns_add(arena, &columns, names[i], "", i);
    for (size_t i = 0; i < s->references.signals.count; i++) {
        size_t signal = s->references.signals.at[i];
        columns_add(arena, &columns, names[signal], ".ref", layout.references + i);
        columns_add(arena, &columns, names[signal], ".error", layout.references + i);
        columns.at[columns.count - 1].subtracted = signal;
    }
    for (size_t i = 0; i < s->sensors.signals.count; i++)
        columns_add(arena, &columns, names[s->sensors.signals.at[i]], ".sent", layout.sent + i);
    for (size_t i = 0; i < s->actuators.signals.count; i++)
        columns_add(arena, &columns, names[s->actuators.signals.at[i]], ".command",
                    layout.commands + i);
    for (size_t i = 0; i < ROW_TIMING_COUNT; i++)
        columns_add(arena, &columns, "timing.", timing_names[i], layout.timing + i);
    return columns;
}

Trace *trace_open(Arena *arena, const char *path, Columns columns, double rate, Error *error) {
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        file_write_failed(path, error);
        return NULL;
    }
    Trace *trace = NEW(arena, Trace, 1);
    *trace = (Trace){
        path, columns, rate, descriptor,
        .buffer = NEW(arena, char,
                      BUFFER_BYTES + (columns.count + 2) * (DECIMAL_ROOM + 2 * MAX_NAME_LENGTH))};
    trace->end = stpcpy(trace->buffer, "time");
    for (size_t i = 0; i < columns.count; i++)
        trace->end = stpcpy(stpcpy(trace->end, ","), columns.at[i].name);
    *trace->end++ = '\n';
    return trace;
}

bool trace_flush(Trace *trace) {
    for (const char *next = trace->buffer; next < trace->end && !trace->cause;) {
        ssize_t size = write(trace->descriptor, next, (size_t)(trace->end - next));
        if (size > 0)
            next += size;
        else
            trace->cause = errno;
    }
    /* If cutting the torn row off fails too, there is nothing more to try. */
    if (trace->cause && ftruncate(trace->descriptor, trace->written) != 0)
        return false;
    if (!trace->cause)
        trace->written += trace->end - trace->buffer;
    trace->end = trace->buffer;
    return !trace->cause;
}

bool trace_write(Trace *trace, Rows rows) {
    for (size_t i = 0; i < rows.count; i++) {
        const double *row = rows_at(rows, i);
        char *end = decimal_write(trace->end, (double)(rows.first_tick + i) / trace->rate);
        for (size_t j = 0; j < trace->columns.count; j++) {
            *end++ = ',';
            end = decimal_write(end, column_value(&trace->columns.at[j], row));
        }
        *end++ = '\n';
        trace->end = end;
        if ((size_t)(end - trace->buffer) >= BUFFER_BYTES && !trace_flush(trace))
            return false;
    }
    return true;
}

bool trace_close(Trace *trace, Error *error) {
    trace_flush(trace);
    if (close(trace->descriptor) != 0 && !trace->cause)
        trace->cause = errno;
    errno = trace->cause;
    return !trace->cause || file_write_failed(trace->path, error);
}
