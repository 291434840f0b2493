#include "hilt_message.h"

typedef union {
    float value;
    uint32_t bits;
} float_bits;

typedef char float_must_have_32_bits[sizeof(float) == 4 ? 1 : -1];

void hilt_message_set(hilt_message *message, uint8_t type, uint16_t tick, const uint8_t *payload,
                      uint8_t size) {
    message->type = type;
    message->tick = tick;
    for (uint8_t i = 0; i < HILT_MESSAGE_PARTS; i++) {
        message->part[i].data = payload;
        message->part[i].size = i == 0 ? size : 0;
    }
}

uint8_t hilt_message_size(const hilt_message *message) {
    return (uint8_t)(message->part[0].size + message->part[1].size);
}

uint8_t hilt_message_byte(const hilt_message *message, uint8_t index) {
    for (uint8_t i = 0; i < HILT_MESSAGE_PARTS; i++) {
        if (index < message->part[i].size)
            return message->part[i].data[index];
        index = (uint8_t)(index - message->part[i].size);
    }
    return 0;
}

int hilt_tick_is_stale(uint16_t tick, uint16_t newest) {
    uint16_t age = (uint16_t)(newest - tick);
    return age >= 1 && age <= HILT_STALE_TICKS;
}

void hilt_put_u16(uint8_t *bytes, uint16_t value) {
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)(value >> 8);
}

uint16_t hilt_get_u16(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] | (unsigned)bytes[1] << 8);
}

void hilt_put_floats(uint8_t *bytes, const float *values, uint8_t count) {
    for (uint8_t i = 0; i < count; i++, bytes += 4) {
        float_bits word;
        word.value = values[i];
        hilt_put_u16(bytes, (uint16_t)word.bits);
        hilt_put_u16(bytes + 2, (uint16_t)(word.bits >> 16));
    }
}

void hilt_get_floats(const uint8_t *bytes, float *values, uint8_t count) {
    for (uint8_t i = 0; i < count; i++, bytes += 4) {
        float_bits word;
        word.bits = hilt_get_u16(bytes) | (uint32_t)hilt_get_u16(bytes + 2) << 16;
        values[i] = word.value;
    }
}
