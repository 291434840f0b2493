/* What every part of a run that talks to the board is given. */
#pragma once

#include "harness/loop/exchange.h"

#include <stdatomic.h>

/* Written by the run, and read by whoever shows it. */
typedef struct Progress {
    atomic_uint ticks, probe_ticks;
} Progress;

typedef struct Rig {
    const Scenario *scenario;
    Link *link;
    Clock *clock;
    const Host *host;
    Progress *progress;
} Rig;
