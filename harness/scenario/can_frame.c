#include "harness/scenario/can_frame.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ERROR_FLAG 0x20000000U

CanFrame can_frame(CanId id, bool fd, const uint8_t *data, uint8_t size) {
    CanFrame frame = {.id = id, .fd = fd, .size = size < CAN_MAX_SIZE ? size : CAN_MAX_SIZE};
    memcpy(frame.data, data, frame.size);
    return frame;
}

uint8_t can_bus_size(size_t size) {
    size_t step = size <= 24 ? 4 : 16;
    return (uint8_t)(size <= 8 ? size : (size + step - 1) / step * step);
}

const char *can_frame_text(const CanFrame *frame, char text[CAN_FRAME_TEXT_ROOM]) {
    char *end =
        text + sprintf(text, "%0*X#%s", frame->id.extended || frame->error ? 8 : 3,
                       frame->id.number | (frame->error ? ERROR_FLAG : 0), frame->fd ? "#1" : "");
    for (size_t i = 0; i < frame->size; i++)
        end += sprintf(end, "%02X", frame->data[i]);
    return text;
}

bool can_frame_parse(const char *text, CanFrame *frame, Error *error) {
    size_t digits = strspn(text, "0123456789abcdefABCDEF");
    const char *data = text + digits;
    *frame = (CanFrame){.id = {(uint32_t)strtoul(text, NULL, 16), digits > 3}};
    if (digits == 0 || digits > 8 || *data++ != '#' ||
        frame->id.number > (frame->id.extended ? CAN_MAX_EXTENDED_ID : CAN_MAX_STANDARD_ID)) {
        return FAIL(error,
                    "'%s' is not a frame; write ID#DATA in hex, with three digits for a standard "
                    "identifier and eight for an extended one, as in 1F0#C006E0",
                    text);
    }
    frame->fd = data[0] == '#' && isxdigit((unsigned char)data[1]);
    for (data += frame->fd ? 2 : 0; *(data += *data == '.'); data += 2) {
        if (frame->size == CAN_MAX_SIZE || !isxdigit((unsigned char)data[0]) ||
            !isxdigit((unsigned char)data[1]))
            return FAIL(error, "the data of '%s' must be at most %d bytes, of two hex digits each",
                        text, CAN_MAX_SIZE);
        frame->data[frame->size++] = (uint8_t)strtoul((char[]){data[0], data[1], '\0'}, NULL, 16);
    }
    return true;
}
