/* A board and a clock that exist only in the test, so that every time is exact. */
#pragma once

#include "harness/loop/loop.h"
#include "harness/loop/row.h"

#define FAKE_TICKS 101
#define NEVER_NS (1000 * SECOND_NS)

typedef struct FakeRig {
    /* What the test sets. Each array has an entry for each tick. */
    int64_t latency_ns[FAKE_TICKS];     /* of the board's answer */
    int64_t early_stall_ns[FAKE_TICKS]; /* of the host, just before it sends */
    int64_t late_stall_ns[FAKE_TICKS];  /* of the host, just after */
    bool stalls_stop_the_board;         /* as they do one on the same machine */
    bool loses_first_try[FAKE_TICKS];
    Host host;

    /* What the run leaves. */
    Outcome outcome;
    Link link;
    int64_t sent_ns[FAKE_TICKS];
    double commands[FAKE_TICKS]; /* the plant's input. The board answers tick k with k + 1 */
} FakeRig;

/* Every answer takes 1 ms, and the host sleeps. */
FakeRig *fake_rig(void);

/* Runs 1 s at 100 Hz. `loop` holds further keys of the loop section. */
void fake_rig_run(FakeRig *fake, const char *loop);
