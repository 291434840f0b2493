#include "hilt_can.h"

static void send_frames(void *transport, const hilt_message *message) {
    const hilt_can *can = (const hilt_can *)transport;
    hilt_can_write(message, can->frame_size, can->put, can->context);
}

void hilt_can_init(hilt_can *can, const hilt_identity *identity, float *storage, uint8_t frame_size,
                   hilt_put_frame put, void *context) {
    hilt_board_init(&can->board, identity, storage, send_frames, can);
    hilt_assembler_init(&can->assembler, can->board.receive_buffer,
                        (uint8_t)HILT_RECEIVE_SIZE(identity->references + identity->sensors));
    can->put = put;
    can->context = context;
    can->frame_size = frame_size;
}

hilt_event hilt_can_receive(hilt_can *can, const uint8_t *data, uint8_t size, uint32_t now_ms) {
    hilt_message message;
    if (hilt_assembler_push(&can->assembler, data, size, &message) != HILT_DECODED_MESSAGE)
        return HILT_EVENT_NONE;
    return hilt_board_handle(&can->board, &message, now_ms);
}
