/* A run's CAN frames, in the format of `candump -L`. */
#pragma once

#include "harness/base/arena.h"
#include "harness/scenario/can_frame.h"

typedef struct CanLog CanLog;

/* Null, with `error` set, on failure. */
CanLog *can_log_start(Arena *arena, const char *path, const char *interface, Error *error);

/* `time_ns` is calendar time. False if the queue to the disk is full. Does not allocate or wait. */
bool can_log_add(CanLog *log, const CanFrame *frame, int64_t time_ns);

bool can_log_finish(CanLog *log, Error *error);
