#include "hilt_can_frame.h"

#define TYPE_SHIFT 12
#define FIRST_SHIFT 6
#define WORDS_MASK 0x3F

static uint8_t bus_size(uint8_t size) {
    return size <= 24 ? size : (uint8_t)((size + 15) & ~15);
}

void hilt_can_write(const hilt_message *message, uint8_t frame_size, hilt_put_frame put,
                    void *context) {
    uint8_t words = (uint8_t)((hilt_message_size(message) + 3) / 4);
    uint8_t room = (uint8_t)((frame_size - HILT_CAN_HEADER_SIZE) / 4);
    uint8_t first = 0;
    do {
        uint8_t data[HILT_CAN_FD] = {0};
        uint8_t count = words - first < room ? (uint8_t)(words - first) : room;
        hilt_put_u16(data, message->tick);
        hilt_put_u16(data + 2, (uint16_t)((unsigned)message->type << TYPE_SHIFT |
                                          (unsigned)first << FIRST_SHIFT | words));
        for (uint8_t i = 0; i < 4 * count; i++)
            data[HILT_CAN_HEADER_SIZE + i] = hilt_message_byte(message, (uint8_t)(4 * first + i));
        put(context, data, bus_size((uint8_t)(HILT_CAN_HEADER_SIZE + 4 * count)));
        first = (uint8_t)(first + count);
    } while (first < words);
}

static void begin(hilt_assembler *assembler, uint8_t type, uint16_t tick, uint8_t words) {
    assembler->type = type;
    assembler->tick = tick;
    assembler->words = words;
    assembler->missing = words;
    for (unsigned i = 0; i < sizeof assembler->have; i++)
        assembler->have[i] = 0;
}

void hilt_assembler_init(hilt_assembler *assembler, uint8_t *buffer, uint8_t capacity) {
    assembler->buffer = buffer;
    assembler->capacity = capacity;
    begin(assembler, 0, 0, 0);
}

static void store(hilt_assembler *assembler, uint8_t word, const uint8_t *bytes) {
    uint8_t bit = (uint8_t)(1U << (word % 8));
    if (!(assembler->have[word / 8] & bit))
        assembler->missing--;
    assembler->have[word / 8] |= bit;
    for (uint8_t i = 0; i < 4; i++)
        assembler->buffer[4 * word + i] = bytes[i];
}

hilt_decoded hilt_assembler_push(hilt_assembler *assembler, const uint8_t *data, uint8_t size,
                                 hilt_message *message) {
    if (size < HILT_CAN_HEADER_SIZE)
        return HILT_DECODED_JUNK;
    uint16_t tick = hilt_get_u16(data);
    uint16_t place = hilt_get_u16(data + 2);
    uint8_t type = (uint8_t)(place >> TYPE_SHIFT);
    uint8_t word = (uint8_t)(place >> FIRST_SHIFT & WORDS_MASK);
    uint8_t words = (uint8_t)(place & WORDS_MASK);
    if (words > HILT_MAX_VALUES || 4 * words > assembler->capacity || word > words)
        return HILT_DECODED_JUNK;

    int counts_ticks = type == HILT_SAMPLE || type == HILT_COMMAND;
    if (counts_ticks && type == assembler->type && hilt_tick_is_stale(tick, assembler->tick))
        return HILT_DECODED_NOTHING;
    if (type != assembler->type || tick != assembler->tick || words != assembler->words)
        begin(assembler, type, tick, words);
    for (unsigned at = HILT_CAN_HEADER_SIZE; at + 4 <= size && word < words; at += 4)
        store(assembler, word++, data + at);
    if (assembler->missing > 0)
        return HILT_DECODED_NOTHING;

    /* A message that is sent again must be joined again, so that it is answered again. */
    begin(assembler, type, tick, words);
    hilt_message_set(message, type, tick, assembler->buffer, (uint8_t)(4 * words));
    return HILT_DECODED_MESSAGE;
}
