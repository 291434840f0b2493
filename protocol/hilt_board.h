/* The board's side of a session: handshake, duplicates, restarts and the watchdog.
 *
 * Firmware uses it through hilt_serial.h or hilt_can.h. There is no heap, no I/O and no global
 * state. Call all functions of one board from one context, not from interrupts. */
#ifndef HILT_BOARD_H
#define HILT_BOARD_H

#include "hilt_message.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What a board says about itself. The strings must outlive the board. */
typedef struct hilt_identity {
    const char *name; /* shown in reports; the first 32 bytes are sent */
    /* "references;sensors;commands", each a list of names with commas, such as
     * "angle;angle,speed;voltage". hilt refuses a scenario with other signals. Null, or more than
     * 196 bytes, leaves only the counts to be checked. */
    const char *signals;
    uint8_t references; /* references + sensors is at most HILT_MAX_VALUES */
    uint8_t sensors;
    uint8_t commands; /* at most HILT_MAX_VALUES */
    uint16_t buffer;  /* bytes that the port holds while the firmware is busy; 0 for no limit */
} hilt_identity;

typedef enum hilt_event {
    HILT_EVENT_NONE,
    HILT_EVENT_START,  /* a run begins: reset the controller. `period` is set */
    HILT_EVENT_SAMPLE, /* compute from `references` and `sensors`, then call hilt_board_answer */
    HILT_EVENT_STOP    /* the host stopped or fell silent: go to a safe state. After a silence,
                          samples may resume with no new start */
} hilt_event;

typedef void (*hilt_send_message)(void *transport, const hilt_message *message);

typedef struct hilt_board {
    /* For the firmware to read. */
    float *references;
    float *sensors;
    float period;  /* seconds */
    uint32_t tick; /* of the newest sample. It skips where samples were lost */

    /* Private. */
    hilt_identity identity;
    hilt_send_message send;
    void *transport;
    uint8_t *answer;
    uint8_t *receive_buffer;
    uint32_t heard_ms;
    uint16_t watchdog_ms;
    uint16_t session;
    uint8_t state;
    uint8_t watching;
} hilt_board;

/* Bytes of the buffer that a transport receives into: the longest message and its framing. */
#define HILT_RECEIVE_SIZE(inputs) (4 * ((inputs) > 6 ? (inputs) : 6) + 8)

/* The length of the float array that a board needs: `float storage[HILT_STORAGE(1, 2, 1)];` */
#define HILT_STORAGE(references, sensors, commands)                                                \
    ((references) + (sensors) + (commands) + HILT_RECEIVE_SIZE((references) + (sensors)) / 4)

/* Answers the newest sample with `identity.commands` values. Once for each HILT_EVENT_SAMPLE. */
void hilt_board_answer(hilt_board *board, const float *commands);

/* Gives HILT_EVENT_STOP, once, when the host has been silent for longer than it promised. Call it
 * often. `now_ms` is any millisecond counter, and may wrap. */
hilt_event hilt_board_check(hilt_board *board, uint32_t now_ms);

/* For transports. `storage` has HILT_STORAGE elements and must outlive the board. */
void hilt_board_init(hilt_board *board, const hilt_identity *identity, float *storage,
                     hilt_send_message send, void *transport);

/* For transports: acts on one whole message, and sends any reply that needs no controller. */
hilt_event hilt_board_handle(hilt_board *board, const hilt_message *message, uint32_t now_ms);

#ifdef __cplusplus
}
#endif

#endif
