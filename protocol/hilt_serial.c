#include "hilt_serial.h"

static void send_frame(void *transport, const hilt_message *message) {
    const hilt_serial *serial = (const hilt_serial *)transport;
    hilt_frame_write(message, serial->put, serial->context);
}

void hilt_serial_init(hilt_serial *serial, const hilt_identity *identity, float *storage,
                      hilt_put_byte put, void *context) {
    hilt_board_init(&serial->board, identity, storage, send_frame, serial);
    hilt_decoder_init(&serial->decoder, serial->board.receive_buffer,
                      (uint8_t)HILT_RECEIVE_SIZE(identity->references + identity->sensors));
    serial->put = put;
    serial->context = context;
}

hilt_event hilt_serial_receive(hilt_serial *serial, uint8_t byte, uint32_t now_ms) {
    hilt_message message;
    if (hilt_decoder_push(&serial->decoder, byte, &message) != HILT_DECODED_MESSAGE)
        return HILT_EVENT_NONE;
    return hilt_board_handle(&serial->board, &message, now_ms);
}
