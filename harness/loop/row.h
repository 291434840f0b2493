/* What is recorded of each tick: a row of doubles. */
#pragma once

#include "harness/scenario/scenario.h"

enum { ROW_SEND_LATENESS, ROW_ROUND_TRIP, ROW_LATE, ROW_TIMING_COUNT };

/* Where each part begins. The plant's signals come first, in their own order. */
typedef struct RowLayout {
    size_t references, sent, commands, timing, width;
} RowLayout;

static inline RowLayout row_layout(const Scenario *scenario) {
    RowLayout layout = {.references = scenario->plant.signals.count};
    layout.sent = layout.references + scenario->references.signals.count;
    layout.commands = layout.sent + scenario->sensors.signals.count;
    layout.timing = layout.commands + scenario->actuators.signals.count;
    layout.width = layout.timing + ROW_TIMING_COUNT;
    return layout;
}

/* Rows of consecutive ticks. */
typedef struct Rows {
    const double *at;
    size_t width, count;
    uint32_t first_tick;
} Rows;

static inline const double *rows_at(Rows rows, size_t index) {
    return rows.at + index * rows.width;
}

/* A column of the trace: an element of the row, or a reference less its signal. */
typedef struct Column {
    const char *name;
    size_t index;
    size_t subtracted; /* NOT_FOUND if none is */
} Column;

static inline double column_value(const Column *column, const double *row) {
    return column->subtracted == NOT_FOUND ? row[column->index]
                                           : row[column->index] - row[column->subtracted];
}
