/* The metrics that a requirement can name. harness/judge computes them. */
#pragma once

#include "harness/base/text.h"

typedef enum Metric {
    METRIC_OVERSHOOT,
    METRIC_UNDERSHOOT,
    METRIC_RISE_TIME,
    METRIC_PEAK_TIME,
    METRIC_SETTLING_TIME,
    METRIC_STEADY_STATE_ERROR,
    METRIC_MAX_ERROR,
    METRIC_RMS_ERROR,
    METRIC_IAE,
    METRIC_ISE,
    METRIC_ITAE,
    METRIC_MINIMUM,
    METRIC_MAXIMUM,
    METRIC_PEAK,
    METRIC_RMS,
    METRIC_FINAL,
    METRIC_REGRESSION,
    METRIC_SLOWEST_POLE,
    METRIC_DAMPING,
    METRIC_GAIN_MARGIN,
    METRIC_PHASE_MARGIN,
    METRIC_DELAY_MARGIN,
    METRIC_LATE_REPLIES,
    METRIC_ROUND_TRIP_P99,
    METRIC_COUNT,
} Metric;

typedef enum MetricFamily {
    FAMILY_STEP,
    FAMILY_TRACKING,
    FAMILY_SIGNAL,
    FAMILY_LOOP,
    FAMILY_TIMING
} MetricFamily;

typedef struct MetricInfo {
    const char *name;
    const char *unit; /* after the signal's unit, if that has a power */
    int signal_power;
    MetricFamily family;
} MetricInfo;

extern const MetricInfo metrics[METRIC_COUNT];

Names metric_names(Arena *arena);

/* Null if it depends on `signal_unit`, and that is null. */
const char *metric_unit(Arena *arena, Metric metric, const char *signal_unit);
