/* Samples out and answers in, by the rules of one clock. Nothing here allocates after
 * exchange_start. Whatever gives false or null has ended the outcome. */
#pragma once

#include "harness/base/clock.h"
#include "harness/link/link.h"
#include "harness/loop/host.h"
#include "harness/loop/outcome.h"
#include "harness/scenario/scenario.h"
#include "protocol/hilt_message.h"

typedef enum Delivery { DELIVER_ONCE, DELIVER_TWICE, DELIVER_DAMAGED, DELIVER_NOT } Delivery;

/* One tick's sample and its answer. */
typedef struct Request {
    uint32_t tick;
    bool awaited, answered;
    bool late;     /* if so, the commands do not count, even once they have come */
    bool repeated; /* on purpose, so a second answer is no fault of the link */
    bool overran;  /* the host was counted late in this tick */
    int64_t lateness_ns, round_trip_ns;
    int64_t leaving_ns, left_ns; /* just before and just after it was sent */
    float commands[MAX_INPUTS];
} Request;

typedef struct Exchange Exchange;

typedef struct ClockOps {
    /* Waits until the tick is due, and sends its sample, which the link may round. */
    bool (*send)(Exchange *exchange, Request *request, float *sample, Delivery delivery);
    /* Waits for the answer, for as long as it may take. May be null. */
    bool (*collect)(Exchange *exchange, Request *request);
    /* After the last tick: makes sure that the board lived to the end. May be null. */
    bool (*finish)(Exchange *exchange);
} ClockOps;

extern const ClockOps lockstep_ops, realtime_ops, free_running_ops;

typedef struct ExchangeSetup {
    Link *link;
    Clock *clock;
    const LoopSettings *loop;
    const Host *host;
    Outcome *outcome;
    bool times_answers;  /* a requirement needs their times, so look for them without sleeping */
    int64_t patience_ns; /* added to each deadline */
} ExchangeSetup;

struct Exchange {
    ExchangeSetup setup;
    const ClockOps *ops;
    Request *requests; /* a ring */
    uint32_t mask;
    uint32_t sent;                   /* ticks so far */
    uint32_t in_flight;              /* requests that are neither answered nor late */
    uint32_t first_unheard, unheard; /* requests given up on since the board was last heard */
    uint32_t unwanted;               /* answers in a row that were of no use */
    uint32_t longest_gap;            /* ticks between two commands of a free-running board */
    int64_t origin_ns;               /* when tick 0 was due, for such a board */
    Answer newest;
    float last_sample[HILT_MAX_VALUES]; /* the newest that was awaited in real time */
    int64_t period_ns, allowed_ns, due_ns, last_trip_ns;
    int64_t now_ns;   /* the last reading of the clock; 0 in a tick that is not timed */
    int64_t empty_ns; /* when the link was last known to hold no answer */
    int64_t crowded_until_ns, crowded_span_ns;
    int64_t woke_ns; /* when the host last came back from a stall */
};

void exchange_start(Arena *arena, ExchangeSetup setup, Exchange *exchange);

/* Ticks are sent in order, from 0. */
bool exchange_send(Exchange *exchange, float *sample, Delivery delivery);

/* The request of a tick that was sent at most delay_ticks ago, once its fate is known. */
const Request *exchange_collect(Exchange *exchange, uint32_t tick);

bool exchange_finish(Exchange *exchange);

/* For the clocks. */

/* The longest that any one wait may be, so that an interrupt is seen soon. */
#define SLICE_NS (100 * MILLISECOND_NS)

static inline Request *exchange_request(const Exchange *exchange, uint32_t tick) {
    return &exchange->requests[tick & exchange->mask];
}

static inline int64_t exchange_read_clock(Exchange *exchange) {
    return exchange->now_ns = exchange->setup.clock->now_ns(exchange->setup.clock);
}

/* While other programs want the core, a thread that sleeps gets it back sooner than one that spins.
 */
static inline bool exchange_is_crowded(const Exchange *exchange) {
    return exchange->now_ns < exchange->crowded_until_ns;
}

/* The host kept the board waiting for this long. */
static inline void exchange_note_pause(const Exchange *exchange, int64_t pause_ns) {
    Timing *timing = &exchange->setup.outcome->timing;
    timing->longest_pause_ns = later(timing->longest_pause_ns, pause_ns);
}

/* The thread meant to keep running, and was away for this long. */
void exchange_note_absence(Exchange *exchange, int64_t away_ns);

bool exchange_transmit(Exchange *exchange, Request *request, float *sample, Delivery delivery);

/* Takes at most one answer, waiting until `until_ns`, or not at all if that has passed. */
bool exchange_listen(Exchange *exchange, int64_t until_ns);

/* One wait for an answer to `request`, until `limit_ns` at most: a look, or a sleep. */
bool exchange_attend(Exchange *exchange, const Request *request, int64_t limit_ns);

/* Waits for an answer for the board's whole time-out, and asks again meanwhile if the link
 * allows. Time in which the host was stalled does not count. */
bool exchange_await(Exchange *exchange, Request *request, float *sample);

/* Ends the run because the board has not answered since `tick`. */
bool exchange_fell_silent(Exchange *exchange, uint32_t tick);
