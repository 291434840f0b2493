/* A shell command, in a process group of its own so that all of it can be ended. */
#pragma once

#include "harness/base/error.h"

#include <stdint.h>
#include <sys/types.h>

typedef struct Child {
    pid_t pid;
    bool ended;
    int exit_code, signal; /* once it has ended; one of them is 0 */
} Child;

/* Gives it these three descriptors. It is killed if this process dies. */
bool child_start(Child *child, const char *command, const int descriptors[3], Error *error);

/* Whether it has ended, after waiting at most `span_ns` for that. */
bool child_wait(Child *child, int64_t span_ns);

/* Gives it a moment to end by itself, and then ends its whole group, within half a second. */
void child_end(Child *child);

/* Such as "exited with status 1". */
void child_describe_end(const Child *child, Error *text);
