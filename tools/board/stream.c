#include "harness/link/text_line.h"
#include "protocol/hilt_serial.h"
#include "tools/board/firmware.h"

#include <unistd.h>

#define BUFFER_BYTES 4096

void firmware_handle(Firmware *firmware, hilt_board *board, hilt_event event) {
    float commands[MAX_INPUTS];
    if (event == HILT_EVENT_START)
        controller_reset(&firmware->controller);
    if (event != HILT_EVENT_SAMPLE)
        return;
    controller_step(&firmware->controller, board->references,
                    commands); /* the sensors follow them */
    hilt_board_answer(board, commands);
}

typedef struct {
    uint8_t bytes[HILT_FRAME_SIZE(HILT_MAX_PAYLOAD)];
    size_t size;
} Reply;

static void put_byte(void *context, uint8_t byte) {
    Reply *reply = context;
    reply->bytes[reply->size++] = byte;
}

void serve_binary(Firmware *firmware, int in, int out) {
    uint8_t received[BUFFER_BYTES];
    Reply reply = {0};
    hilt_serial serial;
    hilt_serial_init(&serial, &firmware->identity, firmware->storage, put_byte, &reply);
    for (ssize_t size = 1; size > 0 && !*firmware->stop;) {
        size = read(in, received, sizeof received);
        for (ssize_t i = 0; i < size; i++) {
            /* This board drives nothing, so it needs no watchdog and no clock. */
            firmware_handle(firmware, &serial.board, hilt_serial_receive(&serial, received[i], 0));
            if (reply.size && write(out, reply.bytes, reply.size) < 0)
                return;
            reply.size = 0;
        }
    }
}

static bool answer_line(Firmware *firmware, const char *line, int out) {
    const hilt_identity *identity = &firmware->identity;
    float inputs[HILT_MAX_VALUES];
    float commands[MAX_INPUTS];
    char answer[TEXT_LINE_ROOM(MAX_INPUTS)];
    uint32_t tick = 0;
    size_t count = 0;
    if (!text_line_parse(line, &tick, inputs, HILT_MAX_VALUES, &count))
        return true;
    if (count != (size_t)identity->references + identity->sensors)
        return dprintf(out, "this board has the signals %s\n", identity->signals) > 0;
    if (tick == 0)
        controller_reset(&firmware->controller);
    controller_step(&firmware->controller, inputs, commands);
    return write(out, answer, text_line_write(answer, tick, commands, identity->commands)) > 0;
}

void serve_text(Firmware *firmware, int in, int out) {
    char received[BUFFER_BYTES];
    char line[BUFFER_BYTES];
    size_t length = 0;
    for (ssize_t size = 1; size > 0 && !*firmware->stop;) {
        size = read(in, received, sizeof received);
        for (ssize_t i = 0; i < size; i++) {
            bool ends = received[i] == '\n' || length + 1 == sizeof line;
            line[length++] = (char)(ends ? 0 : received[i]);
            if (ends && !answer_line(firmware, line, out))
                return;
            if (ends)
                length = 0;
        }
    }
}
