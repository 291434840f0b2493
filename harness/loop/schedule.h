/* Ticks that leave on absolute deadlines. */
#pragma once

#include "harness/loop/exchange.h"

/* Waits until `time_ns`, and takes answers meanwhile. */
bool schedule_wait(Exchange *exchange, int64_t time_ns);

/* Sends when the tick is due. A host that is a whole period late counts an overrun and shifts the
 * schedule, so that no burst follows. */
bool schedule_send(Exchange *exchange, Request *request, float *sample, Delivery delivery);

/* Counts at most one overrun for each tick, and ends the run past loop.max_overruns. */
bool schedule_count_overrun(Exchange *exchange);
