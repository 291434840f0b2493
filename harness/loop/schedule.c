#include "harness/loop/schedule.h"

/* A look at the link is a system call, which must not be under way when the tick is due. */
#define LAST_LOOK_NS (20 * MICROSECOND_NS)
#define IDLE_LOOK_NS (200 * MICROSECOND_NS)

bool schedule_wait(Exchange *exchange, int64_t time_ns) {
    int64_t wake_ns = time_ns - (exchange_is_crowded(exchange) ? 0 : exchange->setup.host->spin_ns);
    bool ok = true;
    while (ok && exchange->now_ns < time_ns) {
        int64_t left_ns = time_ns - exchange->now_ns;
        bool expecting = exchange->in_flight > 0 && left_ns > LAST_LOOK_NS;
        bool unwatched =
            exchange->now_ns - exchange->empty_ns > IDLE_LOOK_NS && left_ns > IDLE_LOOK_NS;
        bool timing = expecting && exchange->setup.times_answers;
        if (exchange->now_ns < wake_ns && !timing)
            ok = exchange_listen(exchange, earlier(wake_ns, exchange->now_ns + SLICE_NS));
        else if (expecting || unwatched)
            ok = exchange_listen(exchange, 0);
        else
            exchange_read_clock(exchange);
    }
    return ok;
}

bool schedule_count_overrun(Exchange *exchange) {
    const LoopSettings *loop = exchange->setup.loop;
    Timing *timing = &exchange->setup.outcome->timing;
    Request *newest = exchange_request(exchange, exchange->sent - 1);
    double allowed = overruns_allowed(loop);
    timing->host_overruns += !newest->overran;
    newest->overran = true;
    return timing->host_overruns <= allowed ||
           outcome_end(exchange->setup.outcome, ENDED_BY_RIG,
                       "the host could not keep time: by %g s it had overrun %u time%s, and "
                       "loop.max_overruns allows %.0f; lower the rate, unload the machine, try "
                       "--wait spin or --priority, or use --clock lockstep",
                       tick_time(loop, newest->tick), timing->host_overruns,
                       plural(timing->host_overruns), allowed);
}

bool schedule_send(Exchange *exchange, Request *request, float *sample, Delivery delivery) {
    Timing *timing = &exchange->setup.outcome->timing;
    exchange_read_clock(exchange);
    if (request->tick == 0)
        exchange->due_ns = exchange->now_ns;
    exchange->in_flight -= request->awaited; /* not yet */
    if (!schedule_wait(exchange, exchange->due_ns))
        return false;
    exchange->in_flight += request->awaited;
    request->leaving_ns = exchange->now_ns;
    if (!exchange_transmit(exchange, request, sample, delivery))
        return false;
    request->left_ns = exchange_read_clock(exchange);

    request->lateness_ns = request->leaving_ns - exchange->due_ns;
    exchange_note_absence(exchange, request->left_ns - exchange->due_ns);
    histogram_add(&timing->send_lateness, request->lateness_ns);
    bool overran = request->left_ns - exchange->due_ns >= exchange->period_ns;
    exchange_note_pause(exchange, request->left_ns - exchange->due_ns);
    if (overran)
        exchange->due_ns = exchange->woke_ns = request->left_ns;
    exchange->due_ns += exchange->period_ns;
    return !overran || schedule_count_overrun(exchange);
}
