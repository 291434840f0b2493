#include "harness/link/can_bus.h"
#include "harness/link/carrier.h"
#include "protocol/hilt_can_frame.h"

/* Frames of neighbouring ticks can overtake each other. */
#define ASSEMBLERS 4

typedef struct {
    Carrier carrier;
    Link *link;
    bool lost;
    hilt_assembler assemblers[ASSEMBLERS];
    uint8_t payloads[ASSEMBLERS][HILT_MAX_PAYLOAD];
} CanCarrier;

static void put_frame(void *context, const uint8_t *data, uint8_t size) {
    CanCarrier *self = context;
    const CanSettings *can = &self->link->setup.board->can;
    CanFrame frame = can_frame((CanId){can->host_id, can->extended}, can->fd, data, size);
    self->lost = self->lost || !can_bus_send(self->link->bus, &frame);
}

/* CAN's own checksum keeps a damaged frame from every receiver, so it is simply not sent. */
static bool send_message(Carrier *carrier, const hilt_message *message, bool damaged) {
    CanCarrier *self = (CanCarrier *)carrier;
    if (!damaged)
        hilt_can_write(message, self->link->setup.board->can.fd ? HILT_CAN_FD : HILT_CAN_CLASSIC,
                       put_frame, self);
    return !self->lost;
}

static LinkEvent receive(Carrier *carrier, int64_t deadline_ns, hilt_message *message) {
    CanCarrier *self = (CanCarrier *)carrier;
    for (;;) {
        CanFrame frame;
        LinkEvent event =
            can_bus_receive(self->link->bus, deadline_ns, &frame, &carrier->arrived_ns);
        if (event != LINK_READY)
            return event;
        hilt_decoded decoded = hilt_assembler_push(&self->assemblers[frame.data[0] % ASSEMBLERS],
                                                   frame.data, frame.size, message);
        if (decoded == HILT_DECODED_MESSAGE)
            return LINK_READY;
        self->link->losses[LOSS_DAMAGED_FRAMES] += decoded == HILT_DECODED_JUNK;
    }
}

static void flush(Carrier *carrier) {
    CanCarrier *self = (CanCarrier *)carrier;
    for (size_t i = 0; i < ASSEMBLERS; i++)
        hilt_assembler_init(&self->assemblers[i], self->payloads[i], HILT_MAX_PAYLOAD);
}

Carrier *can_carrier(Link *link) {
    CanCarrier *self = NEW(link->arena, CanCarrier, 1);
    self->carrier = (Carrier){send_message, receive, flush, 0};
    self->link = link;
    flush(&self->carrier);
    return &self->carrier;
}
