#include "harness/scenario/metric.h"

#include <string.h>

const MetricInfo metrics[METRIC_COUNT] = {
    [METRIC_OVERSHOOT] = {"overshoot", FAMILY_STEP, "%", 0},
    [METRIC_UNDERSHOOT] = {"undershoot", FAMILY_STEP, "%", 0},
    [METRIC_RISE_TIME] = {"rise_time", FAMILY_STEP, "s", 0},
    [METRIC_PEAK_TIME] = {"peak_time", FAMILY_STEP, "s", 0},
    [METRIC_SETTLING_TIME] = {"settling_time", FAMILY_STEP, "s", 0},
    [METRIC_STEADY_STATE_ERROR] = {"steady_state_error", FAMILY_TRACKING, "", 1},
    [METRIC_MAX_ERROR] = {"max_error", FAMILY_TRACKING, "", 1},
    [METRIC_RMS_ERROR] = {"rms_error", FAMILY_TRACKING, "", 1},
    [METRIC_IAE] = {"iae", FAMILY_TRACKING, " s", 1},
    [METRIC_ISE] = {"ise", FAMILY_TRACKING, " s", 2},
    [METRIC_ITAE] = {"itae", FAMILY_TRACKING, " s^2", 1},
    [METRIC_MINIMUM] = {"minimum", FAMILY_SIGNAL, "", 1},
    [METRIC_MAXIMUM] = {"maximum", FAMILY_SIGNAL, "", 1},
    [METRIC_PEAK] = {"peak", FAMILY_SIGNAL, "", 1},
    [METRIC_RMS] = {"rms", FAMILY_SIGNAL, "", 1},
    [METRIC_FINAL] = {"final", FAMILY_SIGNAL, "", 1},
    [METRIC_REGRESSION] = {"regression", FAMILY_SIGNAL, "", 1},
    [METRIC_SLOWEST_POLE] = {"slowest_pole", FAMILY_LOOP, "1/s", 0},
    [METRIC_DAMPING] = {"damping", FAMILY_LOOP, "", 0},
    [METRIC_GAIN_MARGIN] = {"gain_margin", FAMILY_LOOP, "dB", 0},
    [METRIC_PHASE_MARGIN] = {"phase_margin", FAMILY_LOOP, "deg", 0},
    [METRIC_DELAY_MARGIN] = {"delay_margin", FAMILY_LOOP, "s", 0},
    [METRIC_LATE_REPLIES] = {"late_replies", FAMILY_TIMING, "", 0},
    [METRIC_ROUND_TRIP_P99] = {"round_trip_p99", FAMILY_TIMING, "s", 0},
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
