/* Messages on a byte stream: 00, COBS(type, tick, payload, CRC-32), 00. */
#ifndef HILT_FRAME_H
#define HILT_FRAME_H

#include "hilt_message.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Type, tick and checksum: what a decoder's buffer holds beside the payload. */
#define HILT_FRAME_OVERHEAD 7

/* Bytes on the wire for a payload of this size. */
#define HILT_FRAME_SIZE(payload) ((payload) + HILT_FRAME_OVERHEAD + 3)

/* Sends or queues one byte. It may block; it must not drop the byte. */
typedef void (*hilt_put_byte)(void *context, uint8_t byte);

/* Writes `message` as one frame, through `put`. Needs no buffer. */
void hilt_frame_write(const hilt_message *message, hilt_put_byte put, void *context);

/* Finds frames in a stream. All members are private. */
typedef struct hilt_decoder {
    uint8_t *buffer;
    uint8_t capacity;
    uint8_t size;
    uint8_t block_left;
    uint8_t state;
} hilt_decoder;

/* `buffer` must outlive the decoder, and hold the longest payload plus HILT_FRAME_OVERHEAD. */
void hilt_decoder_init(hilt_decoder *decoder, uint8_t *buffer, uint8_t capacity);

/* Takes the stream's next byte. With HILT_DECODED_MESSAGE, `message` points into the buffer and
 * is valid until the next call. Whatever came before, the next whole frame is decoded. */
hilt_decoded hilt_decoder_push(hilt_decoder *decoder, uint8_t byte, hilt_message *message);

#ifdef __cplusplus
}
#endif

#endif
