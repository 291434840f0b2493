/* The reference firmware for a bare STM32F405. Its controller comes from
 *   hilt design SCENARIO --header controller.h */
#include "chip.h"
#include "controller.h"
#include "hilt_serial.h"

#include <stddef.h>

static void put(void *context, uint8_t byte) {
    (void)context;
    chip_write(byte);
}

int main(void) {
    static const hilt_identity identity = {"hilt-stm32f405",      CONTROLLER_SIGNALS,
                                           CONTROLLER_REFERENCES, CONTROLLER_SENSORS,
                                           CONTROLLER_COMMANDS,   255};
    static float
        storage[HILT_STORAGE(CONTROLLER_REFERENCES, CONTROLLER_SENSORS, CONTROLLER_COMMANDS)];
    static hilt_serial rig;
    static controller_state controller;
    chip_start(115200);
    hilt_serial_init(&rig, &identity, storage, put, NULL);
    for (;;) {
        uint8_t byte = 0;
        float commands[CONTROLLER_COMMANDS];
        hilt_event event = chip_read(&byte) ? hilt_serial_receive(&rig, byte, chip_milliseconds())
                                            : hilt_board_check(&rig.board, chip_milliseconds());
        if (event == HILT_EVENT_START)
            controller_reset(&controller);
        if (event != HILT_EVENT_SAMPLE)
            continue; /* with a real motor, HILT_EVENT_STOP turns it off */
        controller_step(&controller, rig.board.references, rig.board.sensors, commands);
        hilt_board_answer(&rig.board, commands);
    }
}
