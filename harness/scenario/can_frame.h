/* CAN frames, and their text as candump prints it and cansend reads it. */
#pragma once

#include "harness/base/error.h"

#include <stddef.h>
#include <stdint.h>

#define CAN_MAX_SIZE 64
#define CAN_MAX_STANDARD_ID 0x7FFU
#define CAN_MAX_EXTENDED_ID 0x1FFFFFFFU
#define CAN_FRAME_TEXT_ROOM (12 + 2 * CAN_MAX_SIZE)

typedef struct CanId {
    uint32_t number;
    bool extended;
} CanId;

static inline bool can_id_equal(CanId a, CanId b) {
    return a.number == b.number && a.extended == b.extended;
}

typedef struct CanFrame {
    CanId id; /* of an error frame: its classes */
    bool fd, error;
    uint8_t size;
    uint8_t data[CAN_MAX_SIZE];
} CanFrame;

CanFrame can_frame(CanId id, bool fd, const uint8_t *data, uint8_t size);

/* The least size that a frame can have and that holds `size` bytes, of which there are at most 64.
 */
uint8_t can_bus_size(size_t size);

/* Such as "123#DEADBEEF" or "00000123##1DEAD". Gives `text`. */
const char *can_frame_text(const CanFrame *frame, char text[CAN_FRAME_TEXT_ROOM]);

/* An identifier of more than three digits is an extended one. */
bool can_frame_parse(const char *text, CanFrame *frame, Error *error);
