/* The messages of hilt's binary protocol, whatever carries them. See docs/protocol.md. */
#ifndef HILT_MESSAGE_H
#define HILT_MESSAGE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HILT_PROTOCOL_VERSION 1

/* The longest payload, in bytes and in float32 values. */
#define HILT_MAX_PAYLOAD 240
#define HILT_MAX_VALUES 60

/* A tick at most this far behind the newest one is a delayed copy, and is ignored. */
#define HILT_STALE_TICKS 255

/* Bytes that a port in the wrong mode swallows or rewrites. Both greetings carry them, so such a
 * port fails at the handshake and not on some later, unlucky sample. */
#define HILT_CONTROL_BYTES 0x0A, 0x0D, 0x11, 0x13, 0x03

/* Message types. Bit 3 is set in those that the board sends. */
enum {
    HILT_HELLO = 0x01,
    HILT_SAMPLE = 0x02,
    HILT_PING = 0x03,
    HILT_STOP = 0x04,
    HILT_FROM_BOARD = 0x08,
    HILT_WELCOME = 0x09,
    HILT_COMMAND = 0x0A,
    HILT_PONG = 0x0B,
    HILT_NO_SESSION = 0x0C
};

/* Byte offsets in the payloads of HELLO and WELCOME. The first four are common to both. */
enum {
    HILT_AT_VERSION = 0,
    HILT_AT_REFERENCES = 1,
    HILT_AT_SENSORS = 2,
    HILT_AT_COMMANDS = 3,

    HILT_HELLO_AT_PERIOD = 4,
    HILT_HELLO_AT_WATCHDOG = 8,
    HILT_HELLO_AT_CONTROL_BYTES = 10,
    HILT_HELLO_SIZE = 15,

    HILT_WELCOME_AT_BUFFER = 4,
    HILT_WELCOME_AT_CONTROL_BYTES = 6,
    HILT_WELCOME_AT_NAME = 11
};

/* Bytes that someone else owns. */
typedef struct hilt_bytes {
    const uint8_t *data;
    uint8_t size;
} hilt_bytes;

#define HILT_MESSAGE_PARTS 2

/* One message. Its payload is the parts joined, at most HILT_MAX_PAYLOAD bytes, so that a small
 * board sends from where the data already lies. A received message has all of it in part 0. */
typedef struct hilt_message {
    uint8_t type;
    uint16_t tick; /* HELLO, WELCOME and STOP carry the session number here */
    hilt_bytes part[HILT_MESSAGE_PARTS];
} hilt_message;

/* What a byte or a CAN frame did to the message that is being received. */
typedef enum hilt_decoded {
    HILT_DECODED_NOTHING, /* it ended nothing */
    HILT_DECODED_MESSAGE,
    HILT_DECODED_JUNK /* what ended here was text, a damaged frame, or too long for the buffer */
} hilt_decoded;

/* Fills in a message whose payload is one piece. `payload` may be null when `size` is 0. */
void hilt_message_set(hilt_message *message, uint8_t type, uint16_t tick, const uint8_t *payload,
                      uint8_t size);

/* The size of the whole payload. */
uint8_t hilt_message_size(const hilt_message *message);

/* Byte `index` of the whole payload; 0 past its end. */
uint8_t hilt_message_byte(const hilt_message *message, uint8_t index);

/* Whether `tick` lies 1 to HILT_STALE_TICKS ticks before `newest`, modulo 65536. */
int hilt_tick_is_stale(uint16_t tick, uint16_t newest);

/* Little-endian fields, at any alignment. */
void hilt_put_u16(uint8_t *bytes, uint16_t value);
uint16_t hilt_get_u16(const uint8_t *bytes);
void hilt_put_floats(uint8_t *bytes, const float *values, uint8_t count);
void hilt_get_floats(const uint8_t *bytes, float *values, uint8_t count);

#ifdef __cplusplus
}
#endif

#endif
