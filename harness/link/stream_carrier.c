#include "harness/link/carrier.h"
#include "harness/link/stream.h"
#include "protocol/hilt_frame.h"

#define MAX_FRAME HILT_FRAME_SIZE(HILT_MAX_PAYLOAD)

typedef struct {
    uint8_t at[MAX_FRAME];
    size_t size;
} Bytes;

typedef struct {
    Carrier carrier;
    Link *link;
    hilt_decoder decoder;
    uint8_t decoded[HILT_MAX_PAYLOAD + HILT_FRAME_OVERHEAD];
    bool in_frame;   /* a zero has come that may have opened one */
    Bytes candidate; /* since that zero, in case it turns out to be text */
    PartialLine line;
} StreamCarrier;

static void put_byte(void *context, uint8_t byte) {
    Bytes *bytes = context;
    bytes->at[bytes->size++] = byte;
}

static bool send_message(Carrier *carrier, const hilt_message *message, bool damaged) {
    Bytes frame;
    frame.size = 0;
    hilt_frame_write(message, put_byte, &frame);
    if (damaged)
        frame.at[frame.size - 2] ^= 0x10;
    return stream_write(((StreamCarrier *)carrier)->link->stream, frame.at, frame.size);
}

static bool looks_like_text(const Bytes *bytes) {
    for (size_t i = 0; i < bytes->size; i++) {
        uint8_t byte = bytes->at[i];
        if (byte < ' ' && byte != '\n' && byte != '\r' && byte != '\t' && byte != '\033')
            return false;
    }
    return true;
}

static void log_candidate(StreamCarrier *self) {
    for (size_t i = 0; i < self->candidate.size; i++)
        board_log_add(&self->link->log, &self->line, self->candidate.at[i]);
    self->candidate.size = 0;
}

static void note_byte(StreamCarrier *self, uint8_t byte) {
    if (self->candidate.size == MAX_FRAME) {
        log_candidate(self);
        self->in_frame = false;
    }
    if (self->in_frame)
        put_byte(&self->candidate, byte);
    else
        board_log_add(&self->link->log, &self->line, byte);
}

/* Until a board has answered, what is not text is boot noise and no loss. */
static void note_zero(StreamCarrier *self, hilt_decoded decoded) {
    if (decoded == HILT_DECODED_JUNK && self->link->board_name &&
        !looks_like_text(&self->candidate))
        self->link->losses[LOSS_DAMAGED_FRAMES]++;
    else if (decoded == HILT_DECODED_JUNK)
        log_candidate(self);
    self->candidate.size = 0;
    self->in_frame = decoded != HILT_DECODED_MESSAGE;
}

static LinkEvent receive(Carrier *carrier, int64_t deadline_ns, hilt_message *message) {
    StreamCarrier *self = (StreamCarrier *)carrier;
    for (;;) {
        uint8_t byte = 0;
        LinkEvent event = stream_read(self->link->stream, deadline_ns, &byte);
        if (event != LINK_READY)
            return event;
        hilt_decoded decoded = hilt_decoder_push(&self->decoder, byte, message);
        if (byte != 0)
            note_byte(self, byte);
        else
            note_zero(self, decoded);
        if (decoded == HILT_DECODED_MESSAGE)
            return LINK_READY;
    }
}

static void flush(Carrier *carrier) {
    StreamCarrier *self = (StreamCarrier *)carrier;
    if (!self->link->board_name || looks_like_text(&self->candidate))
        log_candidate(self);
    board_log_flush(&self->link->log, &self->line);
}

Carrier *stream_carrier(Link *link) {
    StreamCarrier *self = NEW(link->arena, StreamCarrier, 1);
    self->carrier = (Carrier){send_message, receive, flush, 0};
    self->link = link;
    hilt_decoder_init(&self->decoder, self->decoded, sizeof self->decoded);
    return &self->carrier;
}
