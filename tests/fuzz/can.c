#include "protocol/hilt_can.h"
#include "tests/fuzz/fuzz.h"

static void check_frame(void *context, const uint8_t *data, uint8_t size) {
    (void)context;
    (void)data;
    require(size >= HILT_CAN_HEADER_SIZE && size <= HILT_CAN_CLASSIC);
}

/* Each frame is its size and then its data. A board and a host's assembler both get them. */
void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size) {
    float storage[HILT_STORAGE(1, 2, 1)];
    uint8_t payload[HILT_MAX_PAYLOAD];
    hilt_assembler assembler;
    hilt_message message;
    hilt_can can;
    (void)arena;
    hilt_assembler_init(&assembler, payload, sizeof payload);
    hilt_can_init(&can, &(hilt_identity){"fuzz", "a;b,c;d", 1, 2, 1, 0}, storage, HILT_CAN_CLASSIC,
                  check_frame, NULL);
    for (size_t at = 0; at < size && bytes[at] <= HILT_CAN_FD && at + bytes[at] < size;
         at += 1 + (size_t)bytes[at]) {
        if (hilt_can_receive(&can, bytes + at + 1, bytes[at], 0) == HILT_EVENT_SAMPLE)
            hilt_board_answer(&can.board, can.board.sensors);
        if (hilt_assembler_push(&assembler, bytes + at + 1, bytes[at], &message) ==
            HILT_DECODED_MESSAGE)
            require(message.part[0].size <= sizeof payload);
    }
}
