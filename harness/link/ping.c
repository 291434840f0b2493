#include "harness/link/ping.h"

#include "harness/base/clock.h"
#include "harness/link/budget.h"
#include "harness/link/tty.h"
#include "protocol/hilt_frame.h"

#include <math.h>

#define PACE_PINGS 9
#define PACE_SPAN_NS (500 * MILLISECOND_NS)
#define LONGEST_WAIT_NS (500 * MILLISECOND_NS)

bool link_time_pings(Link *link, unsigned count, int64_t span_ns, Histogram *round_trips,
                     unsigned *unanswered) {
    int64_t end_ns = monotonic_ns() + span_ns;
    *unanswered = 0;
    for (unsigned i = 0; i < count && monotonic_ns() < end_ns; i++) {
        int64_t start_ns = monotonic_ns();
        LinkEvent event = link->ops->ping(link, start_ns + LONGEST_WAIT_NS);
        if (event == LINK_LOST || !link_may_go_on(link))
            return false;
        if (event == LINK_READY)
            histogram_add(round_trips, monotonic_ns() - start_ns);
        else
            ++*unanswered;
    }
    return true;
}

/* Samples that come while the firmware computes wait in its port's buffer. */
static bool check_buffer(Link *link) {
    size_t waiting = link->setup.delay_ticks * HILT_FRAME_SIZE(4 * link_sample_size(link));
    return !link->stream || !link->board_buffer || waiting <= link->board_buffer ||
           FAIL(&link->error,
                "with this loop.delay_ticks, %zu bytes can be waiting, and the board's buffer "
                "holds %u; lower it, or enlarge the buffer",
                waiting, link->board_buffer);
}

/* A text board's ping includes its controller, so only a real wire can be blamed for it. */
static bool blames_the_link(const Board *board) {
    return board->protocol == PROTOCOL_BINARY || (board->address.transport == TRANSPORT_SERIAL &&
                                                  tty_kind(board->address.target) != TTY_PSEUDO);
}

bool link_check_pace(Link *link) {
    const LinkSetup *setup = &link->setup;
    Histogram *round_trips = NEW(link->arena, Histogram, 1);
    unsigned unanswered = 0;
    if (!link->ops->ping)
        return true;
    if (!check_buffer(link) ||
        !link_time_pings(link, PACE_PINGS, PACE_SPAN_NS, round_trips, &unanswered))
        return false;
    double allowed = (setup->delay_ticks + 1) * setup->period;
    double usual = histogram_percentile(round_trips, 0.5);
    if (!(usual > allowed))
        return true;
    const char *finding = arena_format(
        link->arena,
        "a round trip takes %s, and at %g Hz an answer is due within %s; use a rate of %g Hz, or "
        "loop.delay_ticks: %g%s",
        text_duration(link->arena, usual), 1 / setup->period, text_duration(link->arena, allowed),
        safe_rate(usual, setup->delay_ticks), ceil(usual / setup->period),
        setup->board->address.transport == TRANSPORT_SERIAL ? ", or a higher --baud" : "");
    /* One quick trip shows that the others met a busy host. */
    if (blames_the_link(setup->board) && histogram_percentile_floor(round_trips, 1e-9) > allowed)
        return FAIL(&link->error, "%s", finding);
    link_note(link, finding);
    return true;
}
