#include "harness/loop/exchange.h"

#include "harness/link/connect.h"

#include <math.h>
#include <string.h>

/* Requests are remembered for this long, so that a late answer can still be timed. */
#define REMEMBERED_TICKS 128
#define SHORTEST_STALL_NS (50 * MICROSECOND_NS)
#define YIELD_AFTER_NS (2 * MICROSECOND_NS)
#define SHORTEST_ABSENCE_NS (500 * MICROSECOND_NS)
#define SPELL_GROWTH 8
#define LONGEST_SPELL_NS (2 * SECOND_NS)
#define FIRST_RESEND_NS (50 * MILLISECOND_NS)
#define LONGEST_SPIN_NS (50 * MILLISECOND_NS)
/* So many answers in a row that nobody waited for are a flood, and the link counts as empty. */
#define FLOOD_ANSWERS 1024

void exchange_start(Arena *arena, ExchangeSetup setup, Exchange *exchange) {
    const LinkOps *link = setup.link->ops;
    const ClockOps *paced = link->free_running ? &free_running_ops : &realtime_ops;
    uint32_t size = 1;
    while (size <= setup.loop->delay_ticks + (link->immediate ? 0 : REMEMBERED_TICKS))
        size *= 2;
    *exchange = (Exchange){.setup = setup,
                           .ops = setup.loop->clock == CLOCK_LOCKSTEP ? &lockstep_ops : paced,
                           .requests = NEW(arena, Request, size),
                           .mask = size - 1,
                           .period_ns = ns_from_seconds(setup.loop->period)};
    explicit_bzero(exchange->requests, size * sizeof(Request));
    exchange->allowed_ns = (setup.loop->delay_ticks + 1) * exchange->period_ns + setup.patience_ns;
}

static double time_of(const Exchange *exchange, uint32_t tick) {
    return tick_time(exchange->setup.loop, tick);
}

static bool rig_failed(const Exchange *exchange) {
    uint32_t tick = exchange->sent - (exchange->sent > 0);
    return outcome_end(exchange->setup.outcome, ENDED_BY_RIG, "%s (at tick %u, %g s)",
                       exchange->setup.link->error.text, tick, time_of(exchange, tick));
}

static void count_round_trip(Exchange *exchange, int64_t floor_ns, int64_t ceiling_ns) {
    Timing *timing = &exchange->setup.outcome->timing;
    histogram_add(&timing->round_trip_floor, floor_ns);
    histogram_add(&timing->round_trip, ceiling_ns);
}

static void forget(Exchange *exchange, Request *request) {
    if (!request->awaited || request->answered || exchange->setup.link->ops->free_running)
        return;
    exchange->setup.link->losses[LOSS_MISSING_ANSWERS]++;
    count_round_trip(exchange, exchange->empty_ns - request->left_ns,
                     exchange->now_ns - request->leaving_ns);
}

bool exchange_send(Exchange *exchange, float *sample, Delivery delivery) {
    Request *request = exchange_request(exchange, exchange->sent);
    forget(exchange, request);
    memset(request, 0, offsetof(Request, commands));
    request->tick = exchange->sent++;
    request->awaited = delivery == DELIVER_ONCE || delivery == DELIVER_TWICE;
    exchange->in_flight += request->awaited;
    if (*exchange->setup.link->setup.stop && !link_may_go_on(exchange->setup.link))
        return rig_failed(exchange);
    return exchange->ops->send(exchange, request, sample, delivery);
}

const Request *exchange_collect(Exchange *exchange, uint32_t tick) {
    Request *request = exchange_request(exchange, tick);
    return !exchange->ops->collect || exchange->ops->collect(exchange, request) ? request : NULL;
}

bool exchange_finish(Exchange *exchange) {
    bool alive = !exchange->ops->finish || exchange->ops->finish(exchange);
    for (uint32_t i = 0; i <= exchange->mask; i++)
        forget(exchange, &exchange->requests[i]);
    return alive;
}

bool exchange_transmit(Exchange *exchange, Request *request, float *sample, Delivery delivery) {
    Link *link = exchange->setup.link;
    request->repeated = delivery == DELIVER_TWICE && link->ops->may_resend;
    bool sent = delivery == DELIVER_NOT ||
                link->ops->send(link, request->tick, sample, delivery == DELIVER_DAMAGED);
    return (sent && (!request->repeated || link->ops->send(link, request->tick, sample, false))) ||
           rig_failed(exchange);
}

static bool check_finite(const Exchange *exchange, const Answer *answer) {
    Names commands = exchange->setup.link->setup.commands;
    for (size_t i = 0; i < commands.count; i++) {
        if (isfinite(answer->commands[i]))
            continue;
        return outcome_end(exchange->setup.outcome, ENDED_BY_BOARD,
                           "the board sent a non-finite command for %s at tick %u (%g s)",
                           commands.items[i], answer->tick, time_of(exchange, answer->tick));
    }
    return true;
}

static void time_answer(Exchange *exchange, Request *request, int64_t arrived_ns) {
    Timing *timing = &exchange->setup.outcome->timing;
    int64_t absent_ns = arrived_ns ? arrived_ns : exchange->empty_ns;
    int64_t floor_ns = absent_ns - later(request->left_ns, exchange->woke_ns);
    exchange->last_trip_ns = request->round_trip_ns =
        (arrived_ns ? arrived_ns : exchange->now_ns) - request->leaving_ns;
    timing->slow_replies += floor_ns > exchange->allowed_ns;
    timing->untimed_replies +=
        floor_ns <= exchange->allowed_ns && request->round_trip_ns > exchange->allowed_ns;
    count_round_trip(exchange, floor_ns, request->round_trip_ns);
}

static bool take_answer(Exchange *exchange) {
    Link *link = exchange->setup.link;
    const Answer *answer = &exchange->newest;
    Request *request = exchange_request(exchange, answer->tick);
    if (!check_finite(exchange, answer))
        return false;
    if (link->ops->free_running || request->tick != answer->tick || !request->awaited)
        return true;
    if (request->answered) {
        link->losses[LOSS_DUPLICATE_ANSWERS] += !request->repeated;
        return true;
    }
    request->answered = true;
    exchange->unheard = exchange->unwanted = 0;
    exchange->in_flight -= !request->late;
    for (size_t i = 0; i < link->setup.commands.count; i++)
        request->commands[i] = answer->commands[i];
    if (request->leaving_ns)
        time_answer(exchange, request, answer->arrived_ns);
    return true;
}

static bool take_from_flood(Exchange *exchange, int64_t until_ns) {
    exchange->unwanted = FLOOD_ANSWERS;
    exchange->empty_ns = earlier(until_ns, exchange->now_ns);
    return link_may_go_on(exchange->setup.link) ? take_answer(exchange) : rig_failed(exchange);
}

bool exchange_listen(Exchange *exchange, int64_t until_ns) {
    Link *link = exchange->setup.link;
    until_ns = later(until_ns, exchange->now_ns);
    LinkEvent event = link->ops->receive(link, until_ns, &exchange->newest);
    if (until_ns && exchange_read_clock(exchange) - until_ns >
                        later(exchange->period_ns / 2, SHORTEST_STALL_NS)) {
        exchange->woke_ns = exchange->now_ns;
        exchange_note_pause(exchange, exchange->now_ns - until_ns);
    }
    if (event == LINK_READY)
        return ++exchange->unwanted < FLOOD_ANSWERS ? take_answer(exchange)
                                                    : take_from_flood(exchange, until_ns);
    if (event == LINK_RESTARTED) {
        return outcome_end(exchange->setup.outcome, ENDED_BY_BOARD,
                           "the board restarted: it had forgotten the run at tick %u (%g s)",
                           exchange->newest.tick, time_of(exchange, exchange->newest.tick));
    }
    exchange->empty_ns = until_ns;
    exchange->unwanted = 0;
    return (event == LINK_EMPTY && link_may_go_on(link)) || rig_failed(exchange);
}

/* One absence may be a stall of the whole machine. Another soon after shows a rival for the core.
 */
void exchange_note_absence(Exchange *exchange, int64_t away_ns) {
    if (away_ns < SHORTEST_ABSENCE_NS || !exchange->setup.host->adapts ||
        exchange_is_crowded(exchange))
        return;
    bool again = exchange->now_ns - away_ns - exchange->crowded_until_ns < 2 * away_ns;
    exchange->crowded_span_ns =
        again ? earlier(SPELL_GROWTH * later(exchange->crowded_span_ns, away_ns), LONGEST_SPELL_NS)
              : 0;
    exchange->crowded_until_ns = exchange->now_ns + exchange->crowded_span_ns;
}

/* A local board, or the kernel's worker for the port, may be waiting for this very core. */
static bool yield_and_look(Exchange *exchange) {
    int64_t before_ns = exchange->now_ns;
    sched_yield();
    bool ok = exchange_listen(exchange, 0);
    exchange_note_absence(exchange, exchange->now_ns - before_ns);
    return ok;
}

bool exchange_attend(Exchange *exchange, const Request *request, int64_t limit_ns) {
    const Host *host = exchange->setup.host;
    int64_t waited_ns = exchange->now_ns - request->left_ns;
    bool soon = waited_ns < host->poll_ns && exchange->last_trip_ns < host->poll_ns &&
                !exchange_is_crowded(exchange);
    bool timed =
        exchange->setup.times_answers && waited_ns < later(exchange->allowed_ns, LONGEST_SPIN_NS);
    if (soon && waited_ns > YIELD_AFTER_NS)
        return yield_and_look(exchange);
    return exchange_listen(exchange,
                           soon || timed ? 0 : earlier(limit_ns, exchange->now_ns + SLICE_NS));
}

bool exchange_await(Exchange *exchange, Request *request, float *sample) {
    Link *link = exchange->setup.link;
    int64_t left_ns = ns_from_seconds(link->setup.board->timeout);
    for (int64_t span_ns = later(FIRST_RESEND_NS, 4 * exchange->last_trip_ns); left_ns > 0;
         span_ns = earlier(2 * span_ns, 4 * FIRST_RESEND_NS + exchange->last_trip_ns)) {
        int64_t limit_ns = exchange->now_ns + earlier(span_ns, left_ns);
        while (!request->answered && exchange->empty_ns < limit_ns) {
            if (!exchange_attend(exchange, request, limit_ns))
                return false;
        }
        if (request->answered)
            return true;
        left_ns -= span_ns;
        if (!link->ops->may_resend)
            continue;
        link->losses[LOSS_RESENDS]++;
        if (!link->ops->send(link, request->tick, sample, false))
            return rig_failed(exchange);
    }
    return exchange_fell_silent(exchange,
                                exchange->unheard ? exchange->first_unheard : request->tick);
}

bool exchange_fell_silent(Exchange *exchange, uint32_t tick) {
    Link *link = exchange->setup.link;
    if (link_explains_silence(link))
        return rig_failed(exchange);
    const char *printed = link->log.last;
    return outcome_end(
        exchange->setup.outcome, ENDED_BY_BOARD,
        "the board fell silent at tick %u (%g s): %s for %g s (board.timeout)%s%.80s", tick,
        time_of(exchange, tick),
        link->ops->free_running ? "a command went stale, with no new one" : "no answer came",
        link->setup.board->timeout, *printed ? "; it last printed: " : "", printed);
}
