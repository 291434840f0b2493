#include "harness/judge/outline.h"

#include <math.h>

Outline outline_new(Arena *arena, const Scenario *scenario) {
    Columns columns = trace_columns(arena, scenario);
    columns.count -= ROW_TIMING_COUNT;
    return (Outline){columns, 1, 0, NEW(arena, Extremes, columns.count * OUTLINE_BUCKETS)};
}

static Extremes joined(Extremes a, Extremes b) {
    return (Extremes){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

static void widen_buckets(Outline *outline) {
    for (size_t j = 0; j < outline->columns.count; j++) {
        Extremes *column = outline->extremes + j * OUTLINE_BUCKETS;
        for (size_t i = 0; i < OUTLINE_BUCKETS / 2; i++)
            column[i] = joined(column[2 * i], column[2 * i + 1]);
    }
    outline->bucket_ticks *= 2;
}

/* From both ends at once, so that one comparison need not wait for the one before. */
static Extremes extremes_of(Column column, Rows rows) {
    Extremes front = {INFINITY, -INFINITY};
    Extremes back = front;
    for (size_t i = 0; 2 * i < rows.count; i++) {
        double early = column_value(&column, rows_at(rows, i));
        double late = column_value(&column, rows_at(rows, rows.count - 1 - i));
        front = joined(front, (Extremes){early, early});
        back = joined(back, (Extremes){late, late});
    }
    return joined(front, back);
}

/* The rows all lie in one bucket. */
static void add_rows(Outline *outline, Rows rows) {
    bool fresh = outline->ticks % outline->bucket_ticks == 0;
    Extremes *bucket = outline->extremes + outline->ticks / outline->bucket_ticks;
    for (size_t j = 0; j < outline->columns.count; j++, bucket += OUTLINE_BUCKETS) {
        Extremes seen = extremes_of(outline->columns.at[j], rows);
        *bucket = fresh ? seen : joined(*bucket, seen);
    }
    outline->ticks += (uint32_t)rows.count;
}

void outline_see(Outline *outline, Rows rows) {
    const size_t cached_rows = 128;
    for (size_t done = 0; done < rows.count;) {
        if (outline->ticks / outline->bucket_ticks == OUTLINE_BUCKETS)
            widen_buckets(outline);
        size_t count = outline->bucket_ticks - outline->ticks % outline->bucket_ticks;
        if (count > rows.count - done)
            count = rows.count - done;
        if (count > cached_rows)
            count = cached_rows;
        add_rows(outline, (Rows){rows_at(rows, done), rows.width, count, outline->ticks});
        done += count;
    }
}

size_t outline_bucket_count(const Outline *outline) {
    return outline->ticks ? (outline->ticks - 1) / outline->bucket_ticks + 1 : 0;
}

const Extremes *outline_column(const Outline *outline, const char *name, const char *suffix) {
    for (size_t j = 0; j < outline->columns.count; j++) {
        const char *rest = text_after(outline->columns.at[j].name, name);
        if (rest && text_equal(rest, suffix))
            return outline->extremes + j * OUTLINE_BUCKETS;
    }
    return NULL;
}

Extremes outline_range(const Outline *outline, const Extremes *column) {
    Extremes range = {INFINITY, -INFINITY};
    for (size_t i = 0; i < outline_bucket_count(outline); i++)
        range = joined(range, column[i]);
    return range;
}
