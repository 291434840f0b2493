#include "harness/scenario/metric.h"

#include <string.h>

const MetricInfo metrics[METRIC_COUNT] = {
    [METRIC_OVERSHOOT] = {"overshoot", "%", 0, FAMILY_STEP},
    [METRIC_UNDERSHOOT] = {"undershoot", "%", 0, FAMILY_STEP},
    [METRIC_RISE_TIME] = {"rise_time", "s", 0, FAMILY_STEP},
    [METRIC_PEAK_TIME] = {"peak_time", "s", 0, FAMILY_STEP},
    [METRIC_SETTLING_TIME] = {"settling_time", "s", 0, FAMILY_STEP},
    [METRIC_STEADY_STATE_ERROR] = {"steady_state_error", "", 1, FAMILY_TRACKING},
    [METRIC_MAX_ERROR] = {"max_error", "", 1, FAMILY_TRACKING},
    [METRIC_RMS_ERROR] = {"rms_error", "", 1, FAMILY_TRACKING},
    [METRIC_IAE] = {"iae", " s", 1, FAMILY_TRACKING},
    [METRIC_ISE] = {"ise", " s", 2, FAMILY_TRACKING},
    [METRIC_ITAE] = {"itae", " s^2", 1, FAMILY_TRACKING},
    [METRIC_MINIMUM] = {"minimum", "", 1, FAMILY_SIGNAL},
    [METRIC_MAXIMUM] = {"maximum", "", 1, FAMILY_SIGNAL},
    [METRIC_PEAK] = {"peak", "", 1, FAMILY_SIGNAL},
    [METRIC_RMS] = {"rms", "", 1, FAMILY_SIGNAL},
    [METRIC_FINAL] = {"final", "", 1, FAMILY_SIGNAL},
    [METRIC_REGRESSION] = {"regression", "", 1, FAMILY_SIGNAL},
    [METRIC_SLOWEST_POLE] = {"slowest_pole", "1/s", 0, FAMILY_LOOP},
    [METRIC_DAMPING] = {"damping", "", 0, FAMILY_LOOP},
    [METRIC_GAIN_MARGIN] = {"gain_margin", "dB", 0, FAMILY_LOOP},
    [METRIC_PHASE_MARGIN] = {"phase_margin", "deg", 0, FAMILY_LOOP},
    [METRIC_DELAY_MARGIN] = {"delay_margin", "s", 0, FAMILY_LOOP},
    [METRIC_LATE_REPLIES] = {"late_replies", "", 0, FAMILY_TIMING},
    [METRIC_ROUND_TRIP_P99] = {"round_trip_p99", "s", 0, FAMILY_TIMING},
};

Names metric_names(Arena *arena) {
    Names names = {0};
    for (size_t i = 0; i < METRIC_COUNT; i++)
        names_add(arena, &names, metrics[i].name);
    return names;
}

const char *metric_unit(Arena *arena, Metric metric, const char *signal_unit) {
    const MetricInfo *info = &metrics[metric];
    if (info->signal_power == 0)
        return info->unit;
    if (!signal_unit)
        return NULL;
    if (!*signal_unit)
        return info->unit + (*info->unit == ' ');
    if (info->signal_power == 2)
        signal_unit = strpbrk(signal_unit, " /^") ? arena_format(arena, "(%s)^2", signal_unit)
                                                  : arena_format(arena, "%s^2", signal_unit);
    return arena_format(arena, "%s%s", signal_unit, info->unit);
}
