/* One column of values against time, from a CSV file as people and spreadsheets save it. */
#pragma once

#include "harness/base/arena.h"

typedef struct Point {
    double time, value;
} Point;

typedef struct Table {
    Point *points; /* times never fall */
    size_t count;
} Table;

typedef struct TableQuery {
    const char *column; /* null takes the one named like `signal`, or else the only other one */
    const char *signal;
    const char *unit; /* of the values; a header such as "angle (deg)" is converted to it */
} TableQuery;

/* Takes commas, semicolons, tabs or spaces between cells, decimal commas, quotes, titles above the
 * header, empty rows and '#' comments. Time is the column named so, or else the first. */
bool table_parse(Arena *arena, const char *name, const char *text, TableQuery query, Table *table,
                 Error *error);
bool table_read(Arena *arena, const char *path, TableQuery query, Table *table, Error *error);

/* The number of points at or before `time`. */
size_t table_count_until(Table table, double time);

/* Before the first point and after the last, their values hold. */
double table_value(Table table, double time, bool hold);
