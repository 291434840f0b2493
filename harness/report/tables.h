/* The tables and sentences that the terminal and the pages share. */
#pragma once

#include "harness/report/grid.h"
#include "harness/report/summary.h"

/* "ball-beam on builtin, 100 Hz for 5 s, lockstep". */
const char *setup_text(Arena *arena, const Scenario *scenario);

Grid requirements_table(Arena *arena, const Result *result);

/* Open-loop, designed and measured ones, a pair to a row. */
Grid eigenvalues_table(Arena *arena, const Result *result);

/* Adds rows for such roots. `uncertainty` may be null. */
void add_root_rows(Grid *grid, const char *label, Roots roots, const double *uncertainty);

/* Of a loop that was measured. */
Grid margins_table(Arena *arena, const Result *result);

/* What the probe found, or why it found nothing. None if there was no probe. */
Names probe_sentences(Arena *arena, const Result *result);

/* "501 ticks in 5 s, 0 late replies, 1 host overrun". */
const char *timing_text(Arena *arena, const Result *result);
Grid timing_table(Arena *arena, const Result *result);

/* Only the causes that occurred; injected ones are marked so. */
Grid losses_table(Arena *arena, const Result *result);

/* "48 of 50 passed (96 %)". */
const char *pass_rate_text(Arena *arena, const SweepRuns *sweep);
Grid worst_cases_table(Arena *arena, const SweepRuns *sweep);
