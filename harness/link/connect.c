#include "harness/link/connect.h"

#include "harness/base/clock.h"
#include "harness/base/file.h"
#include "harness/link/can_bus.h"
#include "harness/link/diagnosis.h"
#include "harness/link/protocols.h"
#include "harness/link/transports.h"
#include "harness/scenario/bus_map.h"

/* A bootloader reads the greetings too, and needs quiet in which to give up. */
#define GREETING_GAP_NS (250 * MILLISECOND_NS)
#define PORT_PATIENCE_NS SECOND_NS

LinkSetup link_setup(Arena *arena, const Scenario *s, const char *folder, StopFlag *stop) {
    return (LinkSetup){&s->board,
                       plant_names(arena, &s->plant, s->references.signals),
                       plant_names(arena, &s->plant, s->sensors.signals),
                       plant_names(arena, &s->plant, s->actuators.signals),
                       s->loop.period,
                       s->loop.delay_ticks,
                       &s->design.controller,
                       folder,
                       stop};
}

static bool open_serial(Link *link) {
    const Board *board = link->setup.board;
    int64_t timeout_ns = ns_from_seconds(board->connect_timeout);
    return serial_open(link, board->reset ? timeout_ns : earlier(timeout_ns, PORT_PATIENCE_NS));
}

static bool open_can(Link *link) {
    const Board *board = link->setup.board;
    if (board->protocol != PROTOCOL_DBC)
        return can_bus_open(link, &(CanId){board->can.board_id, board->can.extended}, 1,
                            board->can.fd);
    CanId *heard = NEW(link->arena, CanId, board->map->command_count);
    for (size_t i = 0; i < board->map->command_count; i++)
        heard[i] = board->map->commands[i].message->id;
    return can_bus_open(link, heard, board->map->command_count, board->map->needs_fd);
}

bool link_open(Arena *arena, LinkSetup setup, Link *link) {
    static bool (*const transports[])(Link *) = {[TRANSPORT_SERIAL] = open_serial,
                                                 [TRANSPORT_TCP] = tcp_open,
                                                 [TRANSPORT_EXEC] = exec_open,
                                                 [TRANSPORT_CAN] = open_can};
    static void (*const protocols[])(Link *) = {[PROTOCOL_BINARY] = binary_attach,
                                                [PROTOCOL_TEXT] = text_attach,
                                                [PROTOCOL_DBC] = dbc_attach};
    const Board *board = setup.board;
    *link = (Link){.arena = arena, .setup = setup};
    if (board->address.transport == TRANSPORT_BUILTIN) {
        builtin_attach(link);
        return true;
    }
    if (!board_log_start(arena, &link->log,
                         setup.folder ? path_join(arena, setup.folder, "board.log") : NULL,
                         &link->error) ||
        (board->reset && !reset_command_run(link)) || !transports[board->address.transport](link))
        return false;
    protocols[board->protocol](link);
    return true;
}

/* A USB board that resets comes back as a new device, once the old one is closed. */
static bool reopen(Link *link, int64_t deadline_ns) {
    if (link->setup.board->address.transport != TRANSPORT_SERIAL || monotonic_ns() >= deadline_ns)
        return false;
    stream_close(link->stream);
    sleep_ns(GREETING_GAP_NS);
    return serial_open(link, deadline_ns - monotonic_ns());
}

bool link_start(Link *link, float *sample) {
    int64_t deadline_ns = monotonic_ns() + ns_from_seconds(link->setup.board->connect_timeout);
    while (link_may_go_on(link)) {
        /* The last attempt begins after the deadline, in case the host slept through the rest. */
        int64_t now_ns = monotonic_ns();
        LinkEvent event = link->ops->greet(link, sample, now_ns + GREETING_GAP_NS);
        if (event == LINK_READY)
            return true;
        if (event == LINK_MISMATCH)
            return false;
        if (event == LINK_LOST && !reopen(link, deadline_ns))
            return diagnose_loss(link);
        link->ignored_greeting = event == LINK_EMPTY && now_ns >= deadline_ns && !*link->setup.stop;
        if (link->ignored_greeting)
            return diagnose_silence(link, sample);
    }
    return false;
}

void link_stop(Link *link) {
    Error before = link->error;
    if (link->ops && link->ops->stop && !(link->stream && link->stream->in < 0))
        link->ops->stop(link);
    link->error = before;
}

bool link_explains_silence(Link *link) {
    return link->bus && can_bus_explains_silence(link->bus);
}

bool link_close(Link *link) {
    if (link->stream)
        stream_close(link->stream);
    board_log_finish(&link->log);
    link->losses[LOSS_LOG_LINES] += link->log.dropped;
    return !link->bus || can_bus_close(link->bus);
}
