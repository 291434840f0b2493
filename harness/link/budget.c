#include "harness/link/budget.h"

#include "harness/link/can_interface.h"
#include "harness/link/tty.h"
#include "harness/scenario/bus_map.h"
#include "protocol/hilt_can_frame.h"
#include "protocol/hilt_frame.h"

#include <math.h>

#define BITS_PER_BYTE 10 /* with start and stop bits */
#define TEXT_TICK_BYTES 6
#define TEXT_VALUE_BYTES 13
#define FASTEST_CLASSIC 1e6
#define FASTEST_DATA_PHASE 8e6
#define HEADROOM 1.25

static const uint32_t usual_bauds[] = {19200,  38400,  57600,   115200,
                                       250000, 500000, 1000000, 2000000};

/* To two digits, rounded down. */
static double round_rate(double rate) {
    double unit = pow(10, floor(log10(rate)) - 1);
    return floor(rate / unit) * unit;
}

double safe_rate(double round_trip, uint32_t delay_ticks) {
    return round_rate((delay_ticks + 1) / (HEADROOM * round_trip));
}

static size_t stream_bytes(Protocol protocol, size_t values) {
    return protocol == PROTOCOL_TEXT ? TEXT_TICK_BYTES + TEXT_VALUE_BYTES * values
                                     : HILT_FRAME_SIZE(4 * values);
}

static const char *serial_mends(Arena *arena, const Scenario *s, double longer, double both) {
    double needed = fmax(longer, both / (s->loop.delay_ticks + 1));
    const char *mends = arena_format(arena, "a rate of %g Hz", safe_rate(needed, 0));
    for (size_t i = 0; i < COUNT(usual_bauds); i++) {
        if (needed * HEADROOM * s->board.baud / usual_bauds[i] > s->loop.period)
            continue;
        mends = arena_format(arena, "%s, or --baud %u", mends, usual_bauds[i]);
        break;
    }
    return longer < s->loop.period ? arena_format(arena, "%s, or loop.delay_ticks: %g", mends,
                                                  floor(both * s->loop.rate))
                                   : mends;
}

/* The two directions have a wire each. */
static Budget serial_budget(Arena *arena, const Scenario *s) {
    TtyKind kind = tty_kind(s->board.address.target);
    if (kind == TTY_PSEUDO)
        return (Budget){0};
    size_t out = stream_bytes(s->board.protocol, scenario_sample_size(s));
    size_t back = stream_bytes(s->board.protocol, s->actuators.signals.count);
    double byte_time = (double)BITS_PER_BYTE / s->board.baud;
    double longer = (double)(out > back ? out : back) * byte_time;
    double both = (double)(out + back) * byte_time;
    const char *facts = arena_format(arena, "a tick's %zu bytes take %s at %u baud", out + back,
                                     text_duration(arena, both), s->board.baud);
    if (longer <= s->loop.period && both <= (s->loop.delay_ticks + 1) * s->loop.period)
        return (Budget){arena_format(arena, "%s, so the link can carry %g Hz", facts, s->loop.rate),
                        false};
    if (kind == TTY_USB_MODEM)
        return (Budget){
            arena_format(arena,
                         "%s, so %g Hz needs a native-USB board, which ignores the baud rate",
                         facts, s->loop.rate),
            false};
    return (Budget){arena_format(arena, "%s, so the link cannot carry %g Hz; use %s", facts,
                                 s->loop.rate, serial_mends(arena, s, longer, both)),
                    true};
}

/* Stuffing adds at worst one bit to each four after the first. */
double can_frame_time(bool extended, bool fd, size_t size, double bitrate, double data_bitrate) {
    const size_t tail = 13; /* CRC delimiter, acknowledgement, end of frame and the gap */
    size_t stuffed = (extended ? 54 : 34) + 8 * size;
    size_t classic = stuffed + (stuffed - 1) / 4 + tail;
    if (!fd)
        return (double)classic / bitrate;
    size_t arbitration = extended ? 36 : 17;
    size_t slow = arbitration + (arbitration - 1) / 4 + tail;
    size_t data = 5 + 8 * size;
    size_t check = size <= 16 ? 4 + 17 + 6 : 4 + 21 + 7; /* stuff count, CRC and fixed stuff bits */
    size_t fast = data + (data + 3) / 4 + check;
    return (double)slow / bitrate + (double)fast / data_bitrate;
}

typedef struct {
    const CanSettings *can;
    double bitrate, data_bitrate;
    double bus_time, adapter_time; /* seconds in each tick */
} BusLoad;

static void add_frames(BusLoad *load, CanId id, bool fd, size_t size, double per_tick) {
    load->bus_time +=
        per_tick * can_frame_time(id.extended, fd, size, load->bitrate, load->data_bitrate);
    /* slcan spells a frame out: a letter, the identifier, the length, the data and a CR. */
    if (load->can->adapter_baud)
        load->adapter_time += per_tick * (double)((id.extended ? 11 : 6) + 2 * size) *
                              BITS_PER_BYTE / load->can->adapter_baud;
}

static void count_frame(void *context, const uint8_t *data, uint8_t size) {
    BusLoad *load = context;
    (void)data;
    add_frames(load, (CanId){0, load->can->extended}, load->can->fd, size, 1);
}

static void add_binary_traffic(BusLoad *load, size_t values) {
    static const uint8_t payload[HILT_MAX_PAYLOAD];
    hilt_message message;
    hilt_message_set(&message, HILT_SAMPLE, 0, payload, (uint8_t)(4 * values));
    hilt_can_write(&message, load->can->fd ? HILT_CAN_FD : HILT_CAN_CLASSIC, count_frame, load);
}

static void add_dbc_traffic(BusLoad *load, const BusMap *map, double period) {
    for (size_t i = 0; i < map->outgoing_count; i++) {
        const DbcMessage *message = map->outgoing[i].message;
        add_frames(load, message->id, message->fd, can_bus_size(message->length),
                   1.0 / map->outgoing[i].period_ticks);
    }
    for (size_t i = 0; i < map->command_count; i++) {
        const DbcMessage *message = map->commands[i].message;
        bool counted = false;
        for (size_t j = 0; j < i; j++)
            counted = counted || map->commands[j].message == message;
        if (!counted)
            add_frames(load, message->id, message->fd, can_bus_size(message->length),
                       message->period > 0 ? period / message->period : 1);
    }
}

static Budget judge_bus(Arena *arena, const Scenario *s, const BusLoad *load, bool known) {
    double share = load->bus_time * s->loop.rate;
    const char *facts = arena_format(arena, "the bus load is at worst %.1f %% at %g kbit/s%s",
                                     100 * share, load->bitrate / 1e3,
                                     known ? "" : " (the fastest; set board.can.bitrate to yours)");
    if (load->adapter_time > 0)
        facts = arena_format(arena, "%s, and the slcan adapter's serial line is %.0f %% busy",
                             facts, 100 * load->adapter_time * s->loop.rate);
    double needed = fmax(load->bus_time, load->adapter_time);
    if (needed <= s->loop.period)
        return (Budget){arena_format(arena, "%s, so the bus can carry %g Hz", facts, s->loop.rate),
                        false};
    return (Budget){arena_format(arena,
                                 "%s, so the bus cannot carry %g Hz; use a rate of %g Hz, fewer "
                                 "signals, or a faster bus%s",
                                 facts, s->loop.rate, safe_rate(needed, 0),
                                 s->board.can.fd ? "" : " such as CAN FD"),
                    true};
}

static Budget can_budget(Arena *arena, const Scenario *s) {
    const CanSettings *can = &s->board.can;
    const CanInterface *found = can_interface_find(arena, s->board.address.target);
    BusLoad load = {can, can->bitrate, can->data_bitrate, 0, 0};
    if (found && found->bitrate)
        load = (BusLoad){can, found->bitrate, found->data_bitrate, 0, 0};
    bool known = load.bitrate > 0;
    if (!known && found && text_equal(found->kind, "vcan"))
        return (Budget){0};
    if (!known)
        load.bitrate = FASTEST_CLASSIC;
    if (load.data_bitrate == 0)
        load.data_bitrate = known ? load.bitrate : FASTEST_DATA_PHASE;
    if (s->board.protocol == PROTOCOL_DBC) {
        add_dbc_traffic(&load, s->board.map, s->loop.period);
    } else {
        add_binary_traffic(&load, scenario_sample_size(s));
        add_binary_traffic(&load, s->actuators.signals.count);
    }
    return judge_bus(arena, s, &load, known);
}

Budget link_budget(Arena *arena, const Scenario *scenario) {
    Transport transport = scenario->board.address.transport;
    if (scenario->loop.clock == CLOCK_LOCKSTEP || scenario->loop.rate == 0)
        return (Budget){0};
    if (transport == TRANSPORT_SERIAL)
        return serial_budget(arena, scenario);
    return transport == TRANSPORT_CAN ? can_budget(arena, scenario) : (Budget){0};
}
