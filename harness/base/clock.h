/* Wall time. Values that end in _ns are read from the monotonic clock; simulated time is a double
 * in seconds, or a count of ticks. */
#pragma once

#include <stdint.h>
#include <time.h>

#define MICROSECOND_NS INT64_C(1000)
#define MILLISECOND_NS INT64_C(1000000)
#define SECOND_NS INT64_C(1000000000)

/* The loop reads time through this, so that tests can supply their own. */
typedef struct Clock Clock;
struct Clock {
    int64_t (*now_ns)(Clock *clock);
};

Clock monotonic_clock(void);
int64_t monotonic_ns(void);

/* May return early, on a signal. */
void sleep_ns(int64_t span_ns);

/* Calendar time in nanoseconds since 1970, for logs. */
int64_t calendar_ns(void);

/* A negative span gives zero. */
struct timespec timespec_from_ns(int64_t span_ns);

static inline int64_t ns_from_seconds(double seconds) {
    return (int64_t)(seconds * 1e9 + 0.5);
}

static inline double seconds_from_ns(int64_t span_ns) {
    return (double)span_ns * 1e-9;
}

static inline int64_t earlier(int64_t a_ns, int64_t b_ns) {
    return a_ns < b_ns ? a_ns : b_ns;
}

static inline int64_t later(int64_t a_ns, int64_t b_ns) {
    return a_ns > b_ns ? a_ns : b_ns;
}
