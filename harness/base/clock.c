#include "harness/base/clock.h"

static int64_t read_ns(clockid_t id) {
    struct timespec now;
    clock_gettime(id, &now);
    return now.tv_sec * SECOND_NS + now.tv_nsec;
}

int64_t monotonic_ns(void) {
    return read_ns(CLOCK_MONOTONIC);
}

int64_t calendar_ns(void) {
    return read_ns(CLOCK_REALTIME);
}

struct timespec timespec_from_ns(int64_t span_ns) {
    span_ns = later(span_ns, 0);
    return (struct timespec){.tv_sec = span_ns / SECOND_NS, .tv_nsec = span_ns % SECOND_NS};
}

static int64_t now_ns(Clock *clock) {
    (void)clock;
    return monotonic_ns();
}

void sleep_ns(int64_t span_ns) {
    struct timespec span = timespec_from_ns(span_ns);
    nanosleep(&span, NULL);
}

Clock monotonic_clock(void) {
    return (Clock){now_ns};
}
