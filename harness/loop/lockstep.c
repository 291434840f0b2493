/* The host waits for each answer, and goes on at once. */
#include "harness/loop/exchange.h"

/* Reading the clock costs as much as a builtin tick, so only some of those are timed. */
#define TIMED_TICKS 256

static bool send_and_wait(Exchange *exchange, Request *request, float *sample, Delivery delivery) {
    bool immediate = exchange->setup.link->ops->immediate;
    if (immediate && request->tick % TIMED_TICKS != 0) {
        exchange->now_ns = 0;
        return exchange_transmit(exchange, request, sample, delivery) &&
               (!request->awaited || exchange_listen(exchange, 0));
    }
    request->leaving_ns = exchange_read_clock(exchange);
    if (!exchange_transmit(exchange, request, sample, delivery))
        return false;
    request->left_ns = exchange_read_clock(exchange);
    if (request->tick > 0 && !immediate)
        exchange_note_pause(exchange, request->left_ns - exchange->due_ns);
    bool ok = !request->awaited || exchange_await(exchange, request, sample);
    exchange->due_ns = exchange->now_ns;
    return ok;
}

const ClockOps lockstep_ops = {send_and_wait, NULL, NULL};
