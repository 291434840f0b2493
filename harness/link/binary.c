/* The host's side of the binary protocol; see docs/protocol.md. */
#include "harness/base/clock.h"
#include "harness/link/carrier.h"
#include "harness/link/protocols.h"

#include <string.h>

typedef struct {
    Carrier *carrier;
    uint16_t session, pings;
    uint32_t newest_tick;
    unsigned greetings, pongs;
} Binary;

static const uint8_t control_bytes[] = {HILT_CONTROL_BYTES};

static bool send_plain(const Binary *binary, uint8_t type, uint16_t tick, const uint8_t *payload,
                       size_t size) {
    hilt_message message;
    hilt_message_set(&message, type, tick, payload, (uint8_t)size);
    return binary->carrier->send(binary->carrier, &message, false);
}

static uint16_t watchdog_ms(const LinkSetup *setup) {
    double milliseconds = 1e3 * (setup->board->timeout + 2 * setup->period);
    return milliseconds < UINT16_MAX ? (uint16_t)(milliseconds + 1) : 0;
}

static bool send_hello(const Link *link) {
    const Binary *binary = link->session;
    const LinkSetup *setup = &link->setup;
    uint8_t hello[HILT_HELLO_SIZE] = {HILT_PROTOCOL_VERSION, (uint8_t)setup->references.count,
                                      (uint8_t)setup->sensors.count,
                                      (uint8_t)setup->commands.count};
    hilt_put_floats(hello + HILT_HELLO_AT_PERIOD, &(float){(float)setup->period}, 1);
    hilt_put_u16(hello + HILT_HELLO_AT_WATCHDOG, watchdog_ms(setup));
    memcpy(hello + HILT_HELLO_AT_CONTROL_BYTES, control_bytes, sizeof control_bytes);
    return send_plain(binary, HILT_HELLO, binary->session, hello, sizeof hello);
}

static bool read_identity(Link *link, hilt_bytes welcome) {
    const uint8_t *bytes = welcome.data;
    if (welcome.size > 0 && bytes[HILT_AT_VERSION] != HILT_PROTOCOL_VERSION) {
        return FAIL(&link->error,
                    "the board speaks version %u of the protocol, and this hilt speaks version %d; "
                    "update hilt, or build the firmware with this hilt's library",
                    bytes[HILT_AT_VERSION], HILT_PROTOCOL_VERSION);
    }
    if (welcome.size <= HILT_WELCOME_AT_NAME ||
        memcmp(bytes + HILT_WELCOME_AT_CONTROL_BYTES, control_bytes, sizeof control_bytes) != 0) {
        return FAIL(
            &link->error,
            "the board's WELCOME is malformed; compare it with the one in the protocol's manual");
    }
    size_t size = welcome.size - (size_t)HILT_WELCOME_AT_NAME;
    const char *name = arena_copy(link->arena, bytes + HILT_WELCOME_AT_NAME, size);
    const char *signals = strlen(name) < size ? name + strlen(name) + 1 : "";
    link->board_name = text_printable(link->arena, name);
    link->board_signals = *signals ? text_printable(link->arena, signals) : NULL;
    link->board_inputs = (size_t)bytes[HILT_AT_REFERENCES] + bytes[HILT_AT_SENSORS];
    link->board_buffer = hilt_get_u16(bytes + HILT_WELCOME_AT_BUFFER);
    return link->board_inputs <= HILT_MAX_VALUES ||
           FAIL(&link->error,
                "the board wants %zu references and sensors, and a sample holds at most %d",
                link->board_inputs, HILT_MAX_VALUES);
}

static bool check_signals(Link *link, const uint8_t *welcome) {
    const LinkSetup *setup = &link->setup;
    const char *wanted = setup->commands.count ? link_signals(link->arena, setup) : "";
    const char *counts = arena_format(link->arena, "%u;%u;%u unnamed", welcome[HILT_AT_REFERENCES],
                                      welcome[HILT_AT_SENSORS], welcome[HILT_AT_COMMANDS]);
    bool same = welcome[HILT_AT_REFERENCES] == setup->references.count &&
                welcome[HILT_AT_SENSORS] == setup->sensors.count &&
                welcome[HILT_AT_COMMANDS] == setup->commands.count;
    if (link->board_signals)
        same = same && text_equal(names_join(link->arena,
                                             text_split(link->arena, link->board_signals, " "), ""),
                                  wanted);
    else
        link->board_signals = counts;
    return same || setup->commands.count == 0 ||
           FAIL(&link->error,
                "the board '%s' has other signals than the scenario. As "
                "references;sensors;commands it has '%s', and the scenario '%s'; list the same "
                "ones in the same order, or flash the firmware for this plant",
                link->board_name, link->board_signals, wanted);
}

static void suspect(Link *link, const hilt_message *message) {
    Binary *binary = link->session;
    if (message->type == HILT_HELLO)
        link->suspicion =
            "hilt's own greeting comes back, so the port echoes or its TX is wired to its RX";
    if (message->type == HILT_PONG && ++binary->pongs > 1) {
        link->suspicion =
            "it answers pings but no greeting gets through, so something alters control bytes; "
            "turn off line-end translation and XON/XOFF on the board's port";
    }
}

static LinkEvent greet(Link *link, float *sample, int64_t deadline_ns) {
    Binary *binary = link->session;
    hilt_message message;
    (void)sample;
    /* With this tick, a PING and its PONG are the frames least likely to hold a control byte. */
    if (!send_hello(link) ||
        (binary->greetings++ > 0 && !send_plain(binary, HILT_PING, 0, NULL, 0)))
        return LINK_LOST;
    for (;;) {
        LinkEvent event = binary->carrier->receive(binary->carrier, deadline_ns, &message);
        if (event != LINK_READY)
            return event;
        if (message.type == HILT_WELCOME && message.tick == binary->session)
            break;
        suspect(link, &message);
    }
    binary->newest_tick = 0;
    bool suits = read_identity(link, message.part[0]) && check_signals(link, message.part[0].data);
    binary->carrier->flush(binary->carrier);
    return suits ? LINK_READY : LINK_MISMATCH;
}

static bool send_sample(Link *link, uint32_t tick, float *sample, bool damaged) {
    Binary *binary = link->session;
    uint8_t payload[HILT_MAX_PAYLOAD];
    uint8_t count = (uint8_t)link_sample_size(link);
    hilt_message message;
    hilt_put_floats(payload, sample, count);
    hilt_message_set(&message, HILT_SAMPLE, (uint16_t)tick, payload, (uint8_t)(4 * count));
    binary->newest_tick = tick;
    return binary->carrier->send(binary->carrier, &message, damaged);
}

static LinkEvent receive(Link *link, int64_t deadline_ns, Answer *answer) {
    Binary *binary = link->session;
    size_t commands = link->setup.commands.count;
    for (;;) {
        hilt_message message;
        LinkEvent event = binary->carrier->receive(binary->carrier, deadline_ns, &message);
        if (event != LINK_READY)
            return event;
        if (message.type != HILT_COMMAND && message.type != HILT_NO_SESSION)
            continue;
        uint16_t age = (uint16_t)(binary->newest_tick - message.tick);
        answer->tick = binary->newest_tick - age;
        answer->arrived_ns = binary->carrier->arrived_ns;
        if (age <= binary->newest_tick && message.type == HILT_NO_SESSION)
            return LINK_RESTARTED;
        if (age <= binary->newest_tick && message.part[0].size == 4 * commands) {
            hilt_get_floats(message.part[0].data, answer->commands, (uint8_t)commands);
            return LINK_READY;
        }
        link->losses[LOSS_DAMAGED_FRAMES]++;
    }
}

/* As long as a sample, so that it takes as long on the wire. */
static LinkEvent ping(Link *link, int64_t deadline_ns) {
    static const uint8_t padding[HILT_MAX_PAYLOAD];
    Binary *binary = link->session;
    hilt_message message = {0};
    LinkEvent event =
        send_plain(binary, HILT_PING, ++binary->pings, padding, 4 * link_sample_size(link))
            ? LINK_READY
            : LINK_LOST;
    while (event == LINK_READY && (message.type != HILT_PONG || message.tick != binary->pings))
        event = binary->carrier->receive(binary->carrier, deadline_ns, &message);
    return event;
}

static void stop(Link *link) {
    Binary *binary = link->session;
    send_plain(binary, HILT_STOP, binary->session++, NULL, 0);
    binary->carrier->flush(binary->carrier);
    binary->greetings = 0;
}

void binary_attach(Link *link) {
    static const LinkOps ops = {greet, send_sample, receive, ping, stop, .may_resend = true};
    Binary *binary = NEW(link->arena, Binary, 1);
    binary->carrier = link->bus ? can_carrier(link) : stream_carrier(link);
    binary->session = (uint16_t)(monotonic_ns() / MICROSECOND_NS);
    link->ops = &ops;
    link->session = binary;
}
