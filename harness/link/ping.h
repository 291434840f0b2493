/* Round trips, measured. */
#pragma once

#include "harness/base/histogram.h"
#include "harness/link/link.h"

/* Times up to `count` pings on a started link, for at most `span_ns`. False if it is lost. */
bool link_time_pings(Link *link, unsigned count, int64_t span_ns, Histogram *round_trips,
                     unsigned *unanswered);

/* Pings a started link before a realtime run. False, with what would work, if no answer could be on
 * time through no fault of the controller. */
bool link_check_pace(Link *link);
