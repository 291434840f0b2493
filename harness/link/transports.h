/* The ways to get a byte stream. Each attaches one to the link, or sets the link's error. */
#pragma once

#include "harness/link/stream.h"

/* A program's standard input and output. Its standard error goes to the board's log. */
bool exec_open(Link *link);

bool tcp_open(Link *link);

/* A port that is missing or forbidden is tried again for `patience_ns`, as udev may be at work. */
bool serial_open(Link *link, int64_t patience_ns);

/* Changes the rate of an open serial port. False for a pty, which has none. */
bool serial_set_baud(Stream *stream, uint32_t baud);

/* Runs the board's reset command to its end, with its output in the board's log. */
bool reset_command_run(Link *link);
