#include "protocol/hilt_serial.h"
#include "tests/fuzz/fuzz.h"

static void discard(void *context, uint8_t byte) {
    (void)context;
    (void)byte;
}

static void feed(void *context, uint8_t byte) {
    hilt_serial *serial = context;
    hilt_event event = hilt_serial_receive(serial, byte, 0);
    if (event == HILT_EVENT_SAMPLE)
        hilt_board_answer(&serial->board, serial->board.sensors);
}

/* The bytes as they are, and then cut into messages with good checksums, which chance never finds.
 */
void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size) {
    float storage[HILT_STORAGE(1, 2, 1)];
    hilt_serial serial;
    hilt_message message;
    (void)arena;
    hilt_serial_init(&serial, &(hilt_identity){"fuzz", "a;b,c;d", 1, 2, 1, 0}, storage, discard,
                     NULL);
    for (size_t i = 0; i < size; i++)
        feed(&serial, bytes[i]);
    for (size_t at = 0;
         at + 4 <= size && at + 4 + bytes[at] <= size && bytes[at] <= HILT_MAX_PAYLOAD;
         at += 4 + (size_t)bytes[at]) {
        hilt_message_set(&message, bytes[at + 1], hilt_get_u16(bytes + at + 2), bytes + at + 4,
                         bytes[at]);
        hilt_frame_write(&message, feed, &serial);
    }
    hilt_message_set(&message, HILT_HELLO, (uint16_t)(serial.board.session + 1),
                     (const uint8_t[HILT_HELLO_SIZE]){1, 1, 2, 1}, HILT_HELLO_SIZE);
    serial.board.tick = 1;
    hilt_frame_write(&message, feed, &serial);
    require(serial.board.tick == 0); /* it is back in step */
}
