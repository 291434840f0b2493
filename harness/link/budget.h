/* Whether a link has the time for a scenario's rate. */
#pragma once

#include "harness/scenario/scenario.h"

typedef struct Budget {
    const char *summary; /* a sentence about the wire; null if it sets no limit */
    bool too_slow;       /* and then the summary says what would work */
} Budget;

/* From the baud rate, or from the bit rate with worst-case stuffing. Sends nothing. */
Budget link_budget(Arena *arena, const Scenario *scenario);

/* Seconds that a CAN frame of `size` data bytes takes at worst, with the gap after it. */
double can_frame_time(bool extended, bool fd, size_t size, double bitrate, double data_bitrate);

/* The highest round rate at which an answer that takes this long is on time, with room to spare. */
double safe_rate(double round_trip, uint32_t delay_ticks);
