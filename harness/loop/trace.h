/* Rows as a CSV file, with the time first. The file only ever ends with a whole row. */
#pragma once

#include "harness/loop/row.h"

typedef struct Trace Trace;

typedef struct Columns {
    Column *at;
    size_t count;
} Columns;

/* Adds the column "name" + "suffix". */
void columns_add(Arena *arena, Columns *columns, const char *name, const char *suffix,
                 size_t index);

/* Those of trace.csv. */
Columns trace_columns(Arena *arena, const Scenario *scenario);

/* Null, with `error` set, on failure. */
Trace *trace_open(Arena *arena, const char *path, Columns columns, double rate, Error *error);

/* Both give false once a write has failed; trace_close then says why. Neither allocates. */
bool trace_write(Trace *trace, Rows rows);
bool trace_flush(Trace *trace);

bool trace_close(Trace *trace, Error *error);
