/* A board with its own timer. Each tick takes the newest command that has come by its end. */
#include "harness/loop/schedule.h"

#include <string.h>

/* The share of the period that is kept for stepping the plant. */
#define STEP_SHARE 20

static bool drain(Exchange *exchange) {
    bool ok = true;
    for (int64_t start_ns = exchange->now_ns; ok && exchange->empty_ns < start_ns;)
        ok = exchange_listen(exchange, start_ns);
    return ok;
}

/* Ticks leave halfway between two commands of a board that has their rate. Were both to fall
 * together, jitter would decide in which tick a command counts. */
static bool find_phase(Exchange *exchange) {
    int64_t limit_ns = exchange_read_clock(exchange) + 2 * exchange->period_ns;
    bool ok = drain(exchange);
    exchange->newest.arrived_ns = 0;
    while (ok && !exchange->newest.arrived_ns && exchange->empty_ns < limit_ns)
        ok = exchange_listen(exchange, earlier(limit_ns, exchange->now_ns + SLICE_NS));
    exchange->origin_ns =
        later(exchange->now_ns, exchange->newest.arrived_ns + exchange->period_ns / 2);
    return ok && schedule_wait(exchange, exchange->origin_ns);
}

/* After an overrun, the schedule is shifted on to a whole number of periods. */
static bool send_in_phase(Exchange *exchange, Request *request, float *sample, Delivery delivery) {
    if ((request->tick == 0 && !find_phase(exchange)) ||
        !schedule_send(exchange, request, sample, delivery))
        return false;
    if (request->overran)
        exchange->due_ns +=
            exchange->period_ns - (exchange->due_ns - exchange->origin_ns) % exchange->period_ns;
    return true;
}

/* The tick from which silence is the board's own. */
static uint32_t quiet_since(const Exchange *exchange) {
    return exchange->newest.tick > exchange->first_unheard ? exchange->newest.tick
                                                           : exchange->first_unheard;
}

static bool send_and_listen(Exchange *exchange, Request *request, float *sample,
                            Delivery delivery) {
    const LoopSettings *loop = exchange->setup.loop;
    uint32_t heard_before = quiet_since(exchange);
    if (!send_in_phase(exchange, request, sample, delivery) ||
        !schedule_wait(exchange, exchange->due_ns - exchange->period_ns / STEP_SHARE) ||
        !drain(exchange))
        return false;
    /* A board may well go quiet while a fault keeps its inputs from it. */
    if (!request->awaited)
        exchange->first_unheard = request->tick;
    exchange->in_flight = 0;
    if (exchange->newest.tick > heard_before + exchange->longest_gap)
        exchange->longest_gap = exchange->newest.tick - heard_before;
    request->answered = request->awaited = exchange->newest.arrived_ns != 0;
    memcpy(request->commands, exchange->newest.commands, sizeof request->commands);
    uint32_t heard = quiet_since(exchange);
    return (request->tick - heard) * loop->period <= exchange->setup.link->setup.board->timeout ||
           exchange_fell_silent(exchange, heard);
}

/* A board that died just before the end has not yet timed out, but its command is unusually old. */
static bool finish(Exchange *exchange) {
    int64_t limit_ns =
        exchange->now_ns + ns_from_seconds(exchange->setup.link->setup.board->timeout);
    uint32_t last = exchange->sent - 1;
    uint32_t usual = 2 * exchange->longest_gap + 2;
    while (quiet_since(exchange) + usual < last) {
        if (exchange->empty_ns >= limit_ns)
            return exchange_fell_silent(exchange, exchange->newest.tick);
        if (!exchange_listen(exchange, earlier(limit_ns, exchange->now_ns + SLICE_NS)))
            return false;
    }
    return true;
}

const ClockOps free_running_ops = {send_and_listen, NULL, finish};
