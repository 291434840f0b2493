/* The reference board's controller, and the loops that serve it on each kind of wire. */
#pragma once

#include "harness/link/link.h"
#include "protocol/hilt_board.h"

typedef struct Firmware {
    hilt_identity identity;
    ControllerState controller;
    float storage[HILT_STORAGE(0, HILT_MAX_VALUES, MAX_INPUTS)];
    StopFlag *stop;
} Firmware;

/* Resets the controller, or steps it and answers. */
void firmware_handle(Firmware *firmware, hilt_board *board, hilt_event event);

/* Each serves until its input ends or the process is told to stop. */
void serve_binary(Firmware *firmware, int in, int out);
void serve_text(Firmware *firmware, int in, int out);
bool serve_can(Firmware *firmware, const char *interface, const CanSettings *can, Error *error);
