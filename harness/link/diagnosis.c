#include "harness/link/diagnosis.h"

#include "harness/base/clock.h"
#include "harness/link/can_bus.h"
#include "harness/link/protocols.h"
#include "harness/link/transports.h"

#define ATTEMPT_NS (200 * MILLISECOND_NS)

static const uint32_t common_bauds[] = {115200, 9600,   57600,  38400,  19200,   230400,
                                        250000, 460800, 500000, 921600, 1000000, 2000000};

static bool answers(Link *link, float *sample, Protocol protocol) {
    (protocol == PROTOCOL_TEXT ? text_attach : binary_attach)(link);
    /* Ends the line that the attempts before have left in a text board's buffer. */
    if (*link->setup.stop || (protocol == PROTOCOL_TEXT && !stream_write(link->stream, "\n", 1)))
        return false;
    LinkEvent event = link->ops->greet(link, sample, monotonic_ns() + ATTEMPT_NS);
    return event == LINK_READY || event == LINK_MISMATCH;
}

static const char *try_other_settings(Link *link, float *sample) {
    const Board *board = link->setup.board;
    Protocol other = board->protocol == PROTOCOL_TEXT ? PROTOCOL_BINARY : PROTOCOL_TEXT;
    if (answers(link, sample, other))
        return arena_format(link->arena, "it speaks the %s protocol; add --protocol %s",
                            protocol_names[other], protocol_names[other]);
    for (size_t i = 0; board->address.transport == TRANSPORT_SERIAL && i < COUNT(common_bauds);
         i++) {
        uint32_t baud = common_bauds[i];
        if (baud != board->baud && serial_set_baud(link->stream, baud) &&
            answers(link, sample, board->protocol)) {
            return arena_format(link->arena, "it answers at %u baud, not %u; add --baud %u", baud,
                                board->baud, baud);
        }
    }
    return NULL;
}

static const char *advice_from_log(Link *link) {
    const Board *board = link->setup.board;
    const BoardLog *log = &link->log;
    bool serial = board->address.transport == TRANSPORT_SERIAL;
    const char *protocol =
        arena_format(link->arena, "check that it speaks the %s protocol (see --protocol)",
                     protocol_names[board->protocol]);
    if (serial && log->odd_bytes * 4 > log->bytes)
        return arena_format(link->arena,
                            "it sends only garbage, so %u is probably the wrong baud rate; set "
                            "--baud to the firmware's, and %s",
                            board->baud, protocol);
    if (log->bytes)
        return arena_format(link->arena, "it only printed '%s'; %s",
                            text_printable(link->arena, log->last), protocol);
    if (serial)
        return arena_format(
            link->arena, "it sent nothing; check the firmware, the wiring and --baud (%u), and %s",
            board->baud, protocol);
    return arena_format(
        link->arena,
        "it sent nothing; make sure that it flushes its output after each answer, and %s",
        protocol);
}

static const char *stream_advice(Link *link, float *sample) {
    link->ops->stop(link);
    if (link->log.awaits_download)
        return "it is an ESP32 in download mode; DTR and RTS drive its boot pins, so give "
               "board.dtr and board.rts the same value (false if wired directly), and reset it";
    if (link->suspicion)
        return link->suspicion;
    const char *from_log = advice_from_log(link);
    const char *found = try_other_settings(link, sample);
    return found ? found : from_log;
}

static const char *bus_advice(Link *link) {
    const CanSettings *can = &link->setup.board->can;
    if (link->suspicion)
        return link->suspicion;
    return arena_format(link->arena,
                        "check that it listens to the %s identifier 0x%X, answers under 0x%X, and "
                        "%s CAN FD (see board.can)",
                        can->extended ? "extended" : "standard", can->host_id, can->board_id,
                        can->fd ? "uses" : "does not need");
}

bool diagnose_silence(Link *link, float *sample) {
    const Board *board = link->setup.board;
    if (link->bus && can_bus_explains_silence(link->bus))
        return false;
    const char *advice = link->bus ? bus_advice(link) : stream_advice(link, sample);
    return link_may_go_on(link) &&
           FAIL(&link->error, "no board answered on %s within %s: %s", board->address.text,
                text_duration(link->arena, board->connect_timeout), advice);
}

bool diagnose_loss(Link *link) {
    const Board *board = link->setup.board;
    bool may_have_choked = board->address.transport != TRANSPORT_SERIAL && !link->bus &&
                           board->protocol == PROTOCOL_BINARY && !link->board_name;
    return may_have_choked && !*link->setup.stop &&
           FAIL(&link->error, "%s (if the board speaks the text protocol, add --protocol text)",
                link->error.text);
}
