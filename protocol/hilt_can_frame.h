/* Messages on CAN. Every frame names its message and its place in it, so frames may come in any
 * order and more than once. See docs/protocol.md. */
#ifndef HILT_CAN_FRAME_H
#define HILT_CAN_FRAME_H

#include "hilt_message.h"

#ifdef __cplusplus
extern "C" {
#endif

#define HILT_CAN_HEADER_SIZE 4

/* The data bytes of a full frame. */
#define HILT_CAN_CLASSIC 8
#define HILT_CAN_FD 64

/* Sends or queues one frame. `size` is always one that the bus has: 4, 8, 12 ... 24, 32, 48, 64. */
typedef void (*hilt_put_frame)(void *context, const uint8_t *data, uint8_t size);

/* Writes `message` as frames of at most `frame_size` bytes: HILT_CAN_CLASSIC or HILT_CAN_FD. */
void hilt_can_write(const hilt_message *message, uint8_t frame_size, hilt_put_frame put,
                    void *context);

/* Joins the frames of one message at a time. All members are private. */
typedef struct hilt_assembler {
    uint8_t *buffer;
    uint8_t capacity;
    uint8_t type;
    uint16_t tick;
    uint8_t words;
    uint8_t missing;
    uint8_t have[(HILT_MAX_VALUES + 7) / 8];
} hilt_assembler;

/* `buffer` must outlive the assembler, and hold the longest payload. */
void hilt_assembler_init(hilt_assembler *assembler, uint8_t *buffer, uint8_t capacity);

/* Takes one frame's data. A frame of another message discards a message that is not yet whole,
 * unless it is of a slightly older tick. With HILT_DECODED_MESSAGE, `message` points into the
 * buffer and is valid until the next call. */
hilt_decoded hilt_assembler_push(hilt_assembler *assembler, const uint8_t *data, uint8_t size,
                                 hilt_message *message);

#ifdef __cplusplus
}
#endif

#endif
