/* The trace thinned to a fixed size. Each bucket keeps its least and greatest value, so no spike is
 * lost. */
#pragma once

#include "harness/loop/trace.h"

#define OUTLINE_BUCKETS 600

typedef struct Extremes {
    double low, high;
} Extremes;

typedef struct Outline {
    Columns columns; /* those of the trace, without its timing */
    uint32_t bucket_ticks;
    uint32_t ticks;     /* seen so far */
    Extremes *extremes; /* OUTLINE_BUCKETS for each column */
} Outline;

Outline outline_new(Arena *arena, const Scenario *scenario);

/* Rows must come in order. Buckets double in width as the run goes on. Does not allocate. */
void outline_see(Outline *outline, Rows rows);

size_t outline_bucket_count(const Outline *outline);

/* The buckets of the column "name" + "suffix"; null if there is no such column. */
const Extremes *outline_column(const Outline *outline, const char *name, const char *suffix);

/* Over all buckets of a column. */
Extremes outline_range(const Outline *outline, const Extremes *column);
