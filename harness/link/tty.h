/* What Linux knows of a serial port, beyond what libserialport tells. */
#pragma once

#include "harness/base/arena.h"

#include <stdint.h>

typedef enum TtyKind {
    TTY_MISSING,
    TTY_PSEUDO,    /* has no baud rate and no modem lines */
    TTY_USB_MODEM, /* ttyACM: a bridge keeps to the baud rate, and native USB ignores it */
    TTY_UART,
} TtyKind;

TtyKind tty_kind(const char *path);

/* The rate that the driver really chose; 0 if it does not say. */
uint32_t tty_actual_baud(int descriptor);

/* Asks the driver to pass on short messages at once. Gives the milliseconds for which an FTDI chip
 * still holds them; 0 for other ports. `device` is the path with links resolved. */
unsigned tty_lower_latency(Arena *arena, int descriptor, const char *device);

/* Another process that has the device open, as "screen (process 123)"; null if none is seen. */
const char *tty_holder(Arena *arena, const char *device);
