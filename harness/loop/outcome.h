/* How a run went, apart from its signals. */
#pragma once

#include "harness/base/error.h"
#include "harness/base/histogram.h"

typedef enum Ending {
    ENDED_COMPLETE,
    ENDED_BY_PLANT, /* it left its limits or diverged: the board's fault */
    ENDED_BY_BOARD, /* it fell silent, restarted or sent nonsense */
    ENDED_BY_RIG,   /* nothing can be said about the board */
} Ending;

typedef struct Timing {
    uint32_t ticks;           /* that were recorded */
    uint32_t late_replies;    /* the last command held, as the answer had not come */
    uint32_t slow_replies;    /* in lockstep: those that would have been late */
    uint32_t untimed_replies; /* and those that may have been, for all that the host saw */
    uint32_t host_overruns;
    uint32_t excused_replies; /* first seen after their deadline, because the host had stalled */
    int64_t wall_ns, longest_pause_ns;
    /* An answer came at some time between the last look that did not find it and the one that did.
     */
    Histogram round_trip, round_trip_floor;
    Histogram send_lateness, plant_step;
} Timing;

/* What the scenario's link faults did. */
typedef enum Injection {
    INJECTED_DROPS,
    INJECTED_DELAYS,
    INJECTED_DUPLICATES,
    INJECTED_CORRUPTIONS,
    INJECTED_SILENCES,
    INJECTION_COUNT
} Injection;

extern const char *const injection_names[INJECTION_COUNT];

typedef struct Outcome {
    Ending ending;
    Error reason; /* unless complete */
    Timing timing;
    uint64_t injected[INJECTION_COUNT];
} Outcome;

/* Ends it as the rig's fault, whatever ended it before: its results could not be kept. */
void outcome_spoil(Outcome *outcome, const Error *reason);

/* Records the first ending, with the reason. Gives false. */
bool outcome_end(Outcome *outcome, Ending ending, const char *format, ...) PRINTF_LIKE(3, 4);
