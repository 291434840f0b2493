/* A board on a byte stream: a UART, USB serial, TCP or a pipe.
 *
 *     static float storage[HILT_STORAGE(1, 1, 1)];
 *     static const hilt_identity me = {"my-pid", "position;position;force", 1, 1, 1, 0};
 *     hilt_serial rig;
 *     hilt_serial_init(&rig, &me, storage, uart_put, NULL);
 *     for (;;) {
 *         hilt_event event = uart_ready() ? hilt_serial_receive(&rig, uart_get(), millis())
 *                                         : hilt_board_check(&rig.board, millis());
 *         if (event == HILT_EVENT_START) pid_reset();
 *         if (event == HILT_EVENT_STOP) outputs_off();
 *         if (event == HILT_EVENT_SAMPLE) {
 *             float force = pid_step(rig.board.references[0], rig.board.sensors[0]);
 *             hilt_board_answer(&rig.board, &force);
 *         }
 *     }
 *
 * The firmware may print text on the same port between these calls; hilt keeps it as its log. */
#ifndef HILT_SERIAL_H
#define HILT_SERIAL_H

#include "hilt_board.h"
#include "hilt_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hilt_serial {
    hilt_board board;

    /* Private. */
    hilt_decoder decoder;
    hilt_put_byte put;
    void *context;
} hilt_serial;

/* `storage` has HILT_STORAGE elements. Neither it nor `serial` may move afterwards. */
void hilt_serial_init(hilt_serial *serial, const hilt_identity *identity, float *storage,
                      hilt_put_byte put, void *context);

/* Takes one received byte. Act on the event before passing the next. */
hilt_event hilt_serial_receive(hilt_serial *serial, uint8_t byte, uint32_t now_ms);

#ifdef __cplusplus
}
#endif

#endif
