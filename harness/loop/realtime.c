/* Ticks leave on time, and an answer that misses its deadline does not count.
 *
 * An answer is late only if the host saw the link empty at or after the deadline. A stall of the
 * host may have stopped a local board or the port's driver too, so it moves the deadline. */
#include "harness/loop/schedule.h"

#include <string.h>

#define MAX_EXTENSIONS 4

static bool send_on_time(Exchange *exchange, Request *request, float *sample, Delivery delivery) {
    const Link *link = exchange->setup.link;
    if (!schedule_send(exchange, request, sample, delivery))
        return false;
    if (!request->awaited)
        return true;
    memcpy(exchange->last_sample, sample, link_sample_size(link) * sizeof *sample);
    /* Such a link holds only one answer, which the next tick would replace. */
    return !link->ops->immediate || exchange_listen(exchange, 0);
}

static bool give_up(Exchange *exchange, Request *request) {
    const LoopSettings *loop = exchange->setup.loop;
    request->late = true;
    exchange->in_flight--;
    exchange->setup.outcome->timing.late_replies++;
    if (exchange->unheard++ == 0)
        exchange->first_unheard = request->tick;
    double silence =
        (exchange->unheard - 1) * (loop->period + seconds_from_ns(exchange->setup.patience_ns));
    return silence < exchange->setup.link->setup.board->timeout ||
           exchange_fell_silent(exchange, exchange->first_unheard);
}

static bool collect(Exchange *exchange, Request *request) {
    int64_t promised_ns = request->left_ns + exchange->allowed_ns;
    int64_t deadline_ns = promised_ns;
    if (!request->awaited)
        return true;
    for (int extensions = 0; !request->answered;) {
        int64_t extended_ns = exchange->woke_ns + exchange->allowed_ns;
        if (extended_ns > deadline_ns && extensions++ < MAX_EXTENSIONS)
            deadline_ns = extended_ns;
        if (exchange->empty_ns >= deadline_ns)
            break;
        if (!exchange_attend(exchange, request, deadline_ns))
            return false;
    }
    /* Time spent waiting for the board is no lateness of the host. */
    exchange->due_ns = later(exchange->due_ns, earlier(exchange->now_ns, promised_ns));
    if (!request->answered)
        return give_up(exchange, request);
    if (request->leaving_ns + request->round_trip_ns <= promised_ns)
        return true;

    exchange->setup.outcome->timing.excused_replies++;
    exchange_note_pause(exchange, exchange->now_ns - exchange->due_ns);
    exchange->due_ns = later(exchange->due_ns, exchange->now_ns);
    return schedule_count_overrun(exchange);
}

/* A board that died in the last second would otherwise only seem late. */
static bool finish(Exchange *exchange) {
    for (uint32_t back = 1;
         exchange->unheard > 0 && back <= exchange->mask && back <= exchange->sent; back++) {
        Request *request = exchange_request(exchange, exchange->sent - back);
        if (request->awaited)
            return exchange_await(exchange, request, exchange->last_sample);
    }
    return true;
}

const ClockOps realtime_ops = {send_on_time, collect, finish};
