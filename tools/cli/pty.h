/* A pseudo-terminal that stands in for a board's serial port. */
#pragma once

#include "harness/base/error.h"

typedef struct Pty {
    int board_end, port_end;
    const char *link;
} Pty;

/* Makes a raw one, and a symbolic link to its port. An older link there is replaced; any other file
 * is left alone. */
bool pty_open(const char *link, Pty *pty, Error *error);

/* Removes the link too. */
void pty_close(const Pty *pty);
