#include "hilt_frame.h"

#define HEADER_SIZE 3
#define CRC_START 0xFFFFFFFFUL
#define CRC_POLYNOMIAL 0xEDB88320UL
/* What the register holds after any bytes followed by their own checksum. */
#define CRC_RESIDUE 0xDEBB20E3UL

enum { BETWEEN_FRAMES, IN_FRAME, OVERFLOWED };

/* Bit by bit: on an AVR even a constant table would take RAM. */
static uint32_t crc_add(uint32_t crc, uint8_t byte) {
    crc ^= byte;
    for (uint8_t bit = 0; bit < 8; bit++) {
        crc = (crc & 1) ? (uint32_t)((crc >> 1) ^ CRC_POLYNOMIAL) : crc >> 1;
    }
    return crc;
}

/* A frame before stuffing, read in place from the message. */
typedef struct {
    const hilt_message *message;
    uint8_t crc_at;
    uint8_t header[HEADER_SIZE];
    uint8_t crc[4];
} plain_frame;

static uint8_t plain_byte(const plain_frame *frame, uint8_t index) {
    if (index < HEADER_SIZE)
        return frame->header[index];
    if (index >= frame->crc_at)
        return frame->crc[index - frame->crc_at];
    return hilt_message_byte(frame->message, (uint8_t)(index - HEADER_SIZE));
}

static void plain_frame_init(plain_frame *frame, const hilt_message *message) {
    uint32_t crc = CRC_START;
    frame->message = message;
    frame->crc_at = (uint8_t)(HEADER_SIZE + hilt_message_size(message));
    frame->header[0] = message->type;
    hilt_put_u16(frame->header + 1, message->tick);
    for (uint8_t i = 0; i < frame->crc_at; i++)
        crc = crc_add(crc, plain_byte(frame, i));
    crc = ~crc;
    hilt_put_u16(frame->crc, (uint16_t)crc);
    hilt_put_u16(frame->crc + 2, (uint16_t)(crc >> 16));
}

/* Frames are shorter than 254 bytes, so COBS's case of a full block never arises. */
void hilt_frame_write(const hilt_message *message, hilt_put_byte put, void *context) {
    plain_frame frame;
    plain_frame_init(&frame, message);
    uint8_t size = (uint8_t)(frame.crc_at + 4);
    put(context, 0);
    for (uint8_t start = 0; start <= size; start++) {
        uint8_t end = start;
        while (end < size && plain_byte(&frame, end) != 0)
            end++;
        put(context, (uint8_t)(end - start + 1));
        for (; start < end; start++)
            put(context, plain_byte(&frame, start));
    }
    put(context, 0);
}

static void restart(hilt_decoder *decoder) {
    decoder->size = 0;
    decoder->block_left = 0;
    decoder->state = BETWEEN_FRAMES;
}

void hilt_decoder_init(hilt_decoder *decoder, uint8_t *buffer, uint8_t capacity) {
    decoder->buffer = buffer;
    decoder->capacity = capacity;
    restart(decoder);
}

static void store(hilt_decoder *decoder, uint8_t byte) {
    if (decoder->size < decoder->capacity)
        decoder->buffer[decoder->size++] = byte;
    else
        decoder->state = OVERFLOWED;
}

static hilt_decoded finish(const hilt_decoder *decoder, hilt_message *message) {
    uint32_t crc = CRC_START;
    if (decoder->state == BETWEEN_FRAMES)
        return HILT_DECODED_NOTHING;
    if (decoder->state == OVERFLOWED || decoder->block_left != 0 ||
        decoder->size < HILT_FRAME_OVERHEAD)
        return HILT_DECODED_JUNK;
    for (uint8_t i = 0; i < decoder->size; i++)
        crc = crc_add(crc, decoder->buffer[i]);
    if (crc != CRC_RESIDUE)
        return HILT_DECODED_JUNK;
    hilt_message_set(message, decoder->buffer[0], hilt_get_u16(decoder->buffer + 1),
                     decoder->buffer + HEADER_SIZE, (uint8_t)(decoder->size - HILT_FRAME_OVERHEAD));
    return HILT_DECODED_MESSAGE;
}

hilt_decoded hilt_decoder_push(hilt_decoder *decoder, uint8_t byte, hilt_message *message) {
    if (byte == 0) {
        hilt_decoded decoded = finish(decoder, message);
        restart(decoder);
        return decoded;
    }
    if (decoder->block_left > 0) {
        store(decoder, byte);
        decoder->block_left--;
        return HILT_DECODED_NOTHING;
    }
    if (decoder->state == BETWEEN_FRAMES)
        decoder->state = IN_FRAME;
    else
        store(decoder, 0);
    decoder->block_left = (uint8_t)(byte - 1);
    return HILT_DECODED_NOTHING;
}
