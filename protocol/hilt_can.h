/* A board on CAN. Use it as hilt_serial.h shows, with frames in place of bytes.
 *
 * The firmware owns the identifiers: it passes in the data frames that come under the host's, and
 * sends under its own. */
#ifndef HILT_CAN_H
#define HILT_CAN_H

#include "hilt_board.h"
#include "hilt_can_frame.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The identifiers that hilt uses unless a scenario sets others. */
#define HILT_CAN_HOST_ID 0x100
#define HILT_CAN_BOARD_ID 0x101

typedef struct hilt_can {
    hilt_board board;

    /* Private. */
    hilt_assembler assembler;
    hilt_put_frame put;
    void *context;
    uint8_t frame_size;
} hilt_can;

/* `frame_size` is HILT_CAN_CLASSIC or HILT_CAN_FD. `storage` has HILT_STORAGE elements. Neither it
 * nor `can` may move afterwards. `put` is called for up to 60 frames in a row, and should wait for
 * a free mailbox. */
void hilt_can_init(hilt_can *can, const hilt_identity *identity, float *storage, uint8_t frame_size,
                   hilt_put_frame put, void *context);

/* Takes the data of one received frame. Act on the event before passing the next. */
hilt_event hilt_can_receive(hilt_can *can, const uint8_t *data, uint8_t size, uint32_t now_ms);

#ifdef __cplusplus
}
#endif

#endif
