/* The timed run: one tick after another, until the end or until something ends it. */
#pragma once

#include "harness/base/spool.h"
#include "harness/loop/exchange.h"

typedef struct Loop Loop;

/* Allocates all that the ticks need, and reads the sensors for tick 0. Null, with the outcome
 * ended, on failure. */
Loop *loop_new(Arena *arena, const Scenario *scenario, Outcome *outcome);

/* The sample of tick 0, with which to start the link. */
float *loop_first_sample(Loop *loop);

/* Runs on a started link, and puts a row for each tick in `rows`. It does not allocate, print or
 * touch a file. */
void loop_run(Loop *loop, Exchange *exchange, Spool *rows);
