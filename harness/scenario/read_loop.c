/* The `board`, `loop` and `probe` sections. */
#include "harness/scenario/bounds.h"
#include "harness/scenario/can_frame.h"
#include "harness/scenario/sections.h"
#include "protocol/hilt_can.h"

#include <math.h>

#define MAX_BAUD 100000000
#define MAX_TIMEOUT 3600

static CanSettings read_can(Reader *reader, const Node *node) {
    read_keys(
        reader, node, "board.can",
        WORDS("host_id", "board_id", "extended", "fd", "bitrate", "data_bitrate", "adapter_baud"));
    CanSettings can = {
        .host_id = (uint32_t)read_whole(reader, node_get(node, "host_id"), CAN_MAX_EXTENDED_ID,
                                        HILT_CAN_HOST_ID),
        .board_id = (uint32_t)read_whole(reader, node_get(node, "board_id"), CAN_MAX_EXTENDED_ID,
                                         HILT_CAN_BOARD_ID),
        .extended = read_flag(reader, node_get(node, "extended"), false),
        .fd = read_flag(reader, node_get(node, "fd"), false),
        .bitrate = (uint32_t)read_whole(reader, node_get(node, "bitrate"), MAX_BAUD, 0),
        .data_bitrate = (uint32_t)read_whole(reader, node_get(node, "data_bitrate"), MAX_BAUD, 0),
        .adapter_baud = (uint32_t)read_whole(reader, node_get(node, "adapter_baud"), MAX_BAUD, 0),
    };
    if (can.host_id == can.board_id)
        reader_fail(reader, node,
                    "host_id and board_id are both 0x%X; each direction needs its own",
                    can.host_id);
    if (!can.extended && (can.host_id > CAN_MAX_STANDARD_ID || can.board_id > CAN_MAX_STANDARD_ID))
        reader_fail(reader, node, "a standard identifier is at most 0x7FF; add 'extended: true'");
    return can;
}

static double read_timeout(Reader *reader, const Node *node, double fallback) {
    double seconds = read_positive(reader, node, "s", fallback);
    if (seconds > MAX_TIMEOUT)
        reader_fail(reader, node, "a time-out can be at most %d s", MAX_TIMEOUT);
    return seconds;
}

static void forbid_program(Reader *reader, const Node *node, Board *board) {
    Error why;
    if (!node || node->origin.line == 0)
        return;
    error_set(&why,
              "'%s' starts a program, which a scenario file alone may not do; if you trust it, add "
              "--allow-exec",
              node->text);
    error_at(&why, node->origin);
    board->forbidden = arena_format(reader->arena, "%s", why.text);
}

void read_board(Reader *reader, const Node *node, bool allow_code, Board *board) {
    read_keys(reader, node, "board",
              WORDS("address", "protocol", "baud", "dtr", "rts", "hangup", "connect_timeout",
                    "timeout", "reset", "can", "dbc"));
    const Node *address = node_get(node, "address");
    const Node *protocol = node_get(node, "protocol");
    Error why;
    *board = (Board){
        .protocol =
            (Protocol)read_choice(reader, protocol, "a protocol", protocol_names, PROTOCOL_BINARY),
        .baud = (uint32_t)read_whole(reader, node_get(node, "baud"), MAX_BAUD, 115200),
        .dtr = read_flag(reader, node_get(node, "dtr"), true),
        .rts = read_flag(reader, node_get(node, "rts"), true),
        .hangup = read_flag(reader, node_get(node, "hangup"), true),
        .connect_timeout = read_timeout(reader, node_get(node, "connect_timeout"), 10),
        .timeout = read_timeout(reader, node_get(node, "timeout"), 1),
        .reset = read_text(reader, node_get(node, "reset"), NULL),
        .can = read_can(reader, node_get(node, "can")),
    };
    if (board->baud == 0)
        reader_fail(reader, node_get(node, "baud"),
                    "the baud rate must be above zero, such as 115200");
    if (!address_parse(reader->arena, read_text(reader, address, "builtin"), &board->address, &why))
        reader_fail(reader, address, "%s", why.text);

    Transport transport = board->address.transport;
    if (transport == TRANSPORT_BUILTIN)
        board->reset = NULL;
    if (transport == TRANSPORT_CAN && !protocol && node_get(node, "dbc"))
        board->protocol = PROTOCOL_DBC;
    if (transport == TRANSPORT_CAN && board->protocol == PROTOCOL_TEXT)
        reader_fail(reader, protocol, "the text protocol does not run on CAN; use binary");
    if (board->protocol == PROTOCOL_DBC && transport == TRANSPORT_BUILTIN)
        board->protocol = PROTOCOL_BINARY;
    if (board->protocol == PROTOCOL_DBC && (transport != TRANSPORT_CAN || !node_get(node, "dbc")))
        reader_fail(reader, protocol,
                    "the dbc protocol needs a can: address and a board.dbc section");
    if (!allow_code && board->reset)
        forbid_program(reader, node_get(node, "reset"), board);
    if (!allow_code && transport == TRANSPORT_EXEC)
        forbid_program(reader, address, board);
}

static void read_pace(Reader *reader, const Node *node, LoopSettings *loop) {
    const Node *rate = node_get(node, "rate");
    const Node *duration = node_get(node, "duration");
    loop->rate = read_positive(
        reader, duration ? read_required(reader, node, "loop", "rate") : rate, "Hz", 0);
    if (loop->rate == 0)
        return;
    if (loop->rate < MIN_RATE || loop->rate > MAX_RATE)
        reader_fail(reader, rate, "the rate must lie between %g Hz and %g MHz", MIN_RATE,
                    MAX_RATE / 1e6);
    loop->period = 1 / loop->rate;
    double periods = floor((read_positive(reader, duration, "s", 0) + TIME_SLACK) * loop->rate);
    if (duration && periods < 1)
        reader_fail(reader, duration,
                    "the run is shorter than one tick; lengthen it, or raise the rate");
    if (periods >= MAX_TICKS)
        reader_fail(reader, duration,
                    "this is %.3g ticks, and the limit is %.3g; shorten the run, or lower the rate",
                    periods, (double)MAX_TICKS);
    if (duration && !reader->failed)
        loop->ticks = (uint32_t)periods + 1;
}

void read_loop(Reader *reader, const Node *node, Scenario *scenario) {
    LoopSettings *loop = &scenario->loop;
    read_keys(reader, node, "loop",
              WORDS("rate", "duration", "clock", "delay_ticks", "max_overruns", "seed"));
    read_pace(reader, node, loop);
    const Node *clock = node_get(node, "clock");
    const Node *delay = node_get(node, "delay_ticks");
    const Node *overruns = node_get(node, "max_overruns");
    bool builtin = scenario->board.address.transport == TRANSPORT_BUILTIN;
    loop->clock = (ClockKind)read_choice(reader, clock, "a clock", clock_names,
                                         builtin ? CLOCK_LOCKSTEP : CLOCK_PACED);
    loop->delay_ticks = (uint32_t)read_whole(reader, delay, MAX_DELAY_TICKS, 0);
    loop->seed = (uint32_t)read_whole(reader, node_get(node, "seed"), UINT32_MAX, 1);
    loop->overruns_as_share = !overruns || node_is_percent(overruns);
    loop->max_overruns = loop->overruns_as_share
                             ? read_non_negative(reader, overruns, "", 0.05)
                             : (double)read_whole(reader, overruns, MAX_TICKS, 0);
    if (loop->delay_ticks * scenario->actuators.signals.count > MAX_DELAY_STATES)
        reader_fail(reader, delay, "delay_ticks times the number of actuators can be at most %d",
                    MAX_DELAY_STATES);
    if (scenario->board.protocol == PROTOCOL_DBC && loop->clock == CLOCK_LOCKSTEP)
        reader_fail(reader, clock,
                    "a DBC board runs on its own timer, so it cannot go in lockstep; use realtime");
}

void read_probe(Reader *reader, const Node *node, Scenario *scenario) {
    ProbeSettings *probe = &scenario->probe;
    Indices sensors = scenario->sensors.signals;
    bool flag = node && node->kind == NODE_SCALAR;
    if (!flag)
        read_keys(reader, node, "probe", WORDS("amplitude", "duration"));
    const Node *amplitude = node_get(node, "amplitude");
    bool common = amplitude && amplitude->kind == NODE_SCALAR;
    probe->wanted = flag ? read_flag(reader, node, false) : node != NULL;
    probe->duration = read_positive(reader, node_get(node, "duration"), "s", NAN);
    probe->amplitude = NEW(reader->arena, double, sensors.count);
    for (size_t i = 0; i < sensors.count; i++)
        probe->amplitude[i] =
            common
                ? read_positive(reader, amplitude, scenario->plant.units.items[sensors.at[i]], NAN)
                : NAN;
    if (!common)
        read_signal_values(reader, amplitude, "probe.amplitude (the sensors)", &scenario->plant,
                           sensors, probe->amplitude);
    for (size_t i = 0; i < sensors.count; i++) {
        if (probe->amplitude[i] <= 0)
            reader_fail(reader, amplitude, "each amplitude must be above zero");
    }
    if (probe->wanted)
        require_equilibrium(reader, node, &scenario->plant);
}
