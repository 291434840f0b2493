/* A free-running controller, reached through the messages that it already speaks. */
#include "harness/base/clock.h"
#include "harness/link/can_bus.h"
#include "harness/link/protocols.h"
#include "harness/scenario/bus_map.h"
#include "protocol/hilt_message.h"

#include <math.h>

#define NEVER UINT32_MAX

typedef struct {
    const BusMap *map;
    uint64_t *counts; /* of each outgoing message */
    Answer newest;
    uint32_t heard[MAX_INPUTS]; /* the tick in which each command last came */
    uint32_t tick;
    float sent[HILT_MAX_VALUES];
} Dbc;

static void fill(Link *link, const BusField *field, uint64_t count, const float *sample,
                 uint8_t *data) {
    Dbc *dbc = link->session;
    if (field->source == FIELD_COUNTER) {
        dbc_put_raw(field->signal, field->raw + (field->modulus ? count % field->modulus : count),
                    data);
    } else if (field->source == FIELD_CONSTANT) {
        dbc_put_raw(field->signal, field->raw, data);
    } else {
        uint64_t raw = 0;
        link->losses[LOSS_SATURATED_SIGNALS] +=
            !dbc_to_raw(field->signal, sample[field->index] / field->unit, &raw);
        dbc_put_raw(field->signal, raw, data);
        dbc->sent[field->index] = (float)(dbc_from_raw(field->signal, raw) * field->unit);
    }
}

static bool send_due(Link *link, uint32_t tick, float *sample) {
    Dbc *dbc = link->session;
    for (size_t i = 0; i < dbc->map->outgoing_count; i++) {
        const BusOutput *output = &dbc->map->outgoing[i];
        if (tick % output->period_ticks != 0)
            continue;
        CanFrame frame = {.id = output->message->id,
                          .fd = output->message->fd,
                          .size = can_bus_size(output->message->length)};
        for (size_t j = 0; j < output->field_count; j++)
            fill(link, &output->fields[j], dbc->counts[output->counted_with], sample, frame.data);
        dbc->counts[output->counted_with]++;
        if (!can_bus_send(link->bus, &frame))
            return false;
    }
    for (size_t i = 0; i < link_sample_size(link); i++)
        sample[i] = dbc->sent[i];
    return true;
}

static bool send_sample(Link *link, uint32_t tick, float *sample, bool damaged) {
    ((Dbc *)link->session)->tick = tick;
    return damaged || send_due(link, tick, sample);
}

static bool take_commands(Link *link, const CanFrame *frame) {
    Dbc *dbc = link->session;
    bool any = false;
    for (size_t i = 0; i < dbc->map->command_count; i++) {
        const BusCommand *command = &dbc->map->commands[i];
        if (!can_id_equal(frame->id, command->message->id))
            continue;
        link->losses[LOSS_DAMAGED_FRAMES] += !dbc_fits(command->signal, frame->size);
        if (!dbc_is_present(command->signal, frame->data, frame->size))
            continue;
        dbc->newest.commands[i] =
            (float)(dbc_from_raw(command->signal, dbc_get_raw(command->signal, frame->data)) *
                    command->unit);
        dbc->heard[i] = dbc->tick;
        any = true;
    }
    return any;
}

/* The command that has not been heard of for longest, or never. */
static size_t stalest(const Dbc *dbc) {
    size_t found = 0;
    for (size_t i = 0; i < dbc->map->command_count && dbc->heard[found] != NEVER; i++) {
        if (dbc->heard[i] == NEVER || dbc->heard[i] < dbc->heard[found])
            found = i;
    }
    return found;
}

static LinkEvent receive(Link *link, int64_t deadline_ns, Answer *answer) {
    Dbc *dbc = link->session;
    for (;;) {
        CanFrame frame;
        LinkEvent event = can_bus_receive(link->bus, deadline_ns, &frame, &dbc->newest.arrived_ns);
        if (event != LINK_READY)
            return event;
        if (!take_commands(link, &frame) || dbc->heard[stalest(dbc)] == NEVER)
            continue;
        *answer = dbc->newest;
        answer->tick = dbc->heard[stalest(dbc)];
        return LINK_READY;
    }
}

/* Many controllers speak only while their inputs come on time, so the greeting keeps to the rate.
 */
static LinkEvent greet(Link *link, float *sample, int64_t deadline_ns) {
    Dbc *dbc = link->session;
    Answer answer;
    LinkEvent event = LINK_READY;
    for (int64_t now_ns = monotonic_ns(); event == LINK_READY;)
        event = receive(link, now_ns, &answer);
    dbc->tick = 0;
    for (size_t i = 0; i < dbc->map->command_count; i++)
        dbc->heard[i] = NEVER;
    for (uint32_t tick = 0; event == LINK_EMPTY && (tick == 0 || monotonic_ns() < deadline_ns);
         tick++) {
        event = send_due(link, tick, sample)
                    ? receive(link,
                              earlier(deadline_ns,
                                      monotonic_ns() + ns_from_seconds(link->setup.period)),
                              &answer)
                    : LINK_LOST;
    }
    const BusCommand *missing = &dbc->map->commands[stalest(dbc)];
    link->suspicion =
        arena_format(link->arena,
                     "%s.%s (0x%X) never came; check with candump that the controller sends it, "
                     "and whether it needs an enable signal or a counter in board.dbc",
                     missing->message->name, missing->signal->name, missing->message->id.number);
    return event;
}

void dbc_attach(Link *link) {
    static const LinkOps ops = {
        .greet = greet, .send = send_sample, .receive = receive, .free_running = true};
    Dbc *dbc = NEW(link->arena, Dbc, 1);
    dbc->map = link->setup.board->map;
    dbc->counts = NEW(link->arena, uint64_t, dbc->map->outgoing_count);
    link->ops = &ops;
    link->session = dbc;
}
