/* How the thread that runs the ticks waits, and what it asks of the scheduler. */
#pragma once

#include "harness/base/text.h"

#include <sched.h>

typedef enum WaitMode { WAIT_AUTO, WAIT_SLEEP, WAIT_SPIN } WaitMode;

extern const char *const wait_names[];

typedef struct HostOptions {
    WaitMode wait;
    int cpu;      /* to pin the ticks to; -1 for any */
    int priority; /* SCHED_FIFO, 1 to 99; 0 leaves it alone */
    bool lock_memory;
    bool crowded; /* other runs want the cores too */
} HostOptions;

#define SPIN_ALWAYS_NS (INT64_MAX / 4)

/* The host as it was set up for a run. */
typedef struct Host {
    int64_t spin_ns;     /* how long before a deadline to stop sleeping */
    int64_t poll_ns;     /* how long to look for a quick answer before sleeping */
    bool adapts;         /* it sleeps instead while other programs want the core */
    double wake_latency; /* seconds; NAN unless it was measured */

    /* Private. */
    bool pinned, prioritised, locked;
    cpu_set_t cpus_before;
} Host;

/* Applies to the calling thread, so start other threads and programs first. What is not granted
 * goes into `notes`. `period` is 0 where there is no schedule to keep. */
void host_prepare(Arena *arena, HostOptions options, double period, Host *host, Names *notes);

/* Does nothing for a zeroed host. */
void host_restore(const Host *host);

/* "spin", "sleep", or "sleep, then spin". */
const char *host_waiting(const Host *host);
