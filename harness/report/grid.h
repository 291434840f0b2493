/* A table of text, for the terminal or a page. */
#pragma once

#include "harness/base/text.h"

#include <stdio.h>

typedef struct GridRow {
    Names cells;
    const char *link; /* from its second cell, on a page; may be null */
} GridRow;

typedef struct Grid {
    Arena *arena;
    GridRow *rows;
    size_t count;
    bool headed;       /* the first row names the columns */
    bool has_verdicts; /* in the first column */
} Grid;

/* Adds a row. A null ends the cells early. */
#define GRID_ROW(grid, ...) grid_add((grid), (const char *const[]){__VA_ARGS__, NULL})
GridRow *grid_add(Grid *grid, const char *const *cells);

/* Where text for people goes. */
typedef struct Terminal {
    FILE *file;
    bool colour;
} Terminal;

/* In aligned columns, and safe on a terminal whatever the cells hold. */
void grid_print(Terminal terminal, const Grid *grid, int indent);

/* The verdict's name in capitals, and in its colour. */
void terminal_verdict(Terminal terminal, const char *verdict);

/* One line, safe whatever the arguments hold. */
void terminal_line(Arena *arena, Terminal terminal, const char *format, ...) PRINTF_LIKE(3, 4);
