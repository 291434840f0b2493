/* Step metrics, from samples that stream past. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Times count from the step, and are interpolated between samples. NAN where there is none. */
typedef struct StepMetrics {
    double overshoot, undershoot; /* percent of the step */
    double rise_time;             /* from 10 to 90 % */
    double peak_time;             /* only with an overshoot */
    double settling_time;
} StepMetrics;

typedef struct StepSample {
    double time, value;
} StepSample;

/* All members are private. */
typedef struct StepTracker {
    double band;
    size_t count;
    StepSample last, before_last, before_peak, peak, after_peak;
    double lowest, time_10, time_90, entered, longest_stay;
} StepTracker;

/* `band` is the settling band as a share of the step. */
StepTracker step_tracker(double band);

/* `value` is scaled so that the step goes from 0 to 1. */
void step_add(StepTracker *tracker, double time, double value);

/* A response that ends in the band has not settled if it may only be swinging through: it has been
 * there for under 5 % of the time, and no longer than on an earlier visit or on course to leave. */
StepMetrics step_metrics(const StepTracker *tracker);

/* The overshoot that a response is heading for, if it ends at its highest and on course to pass
 * beyond the band. Otherwise 0. */
double step_pending_overshoot(const StepTracker *tracker);
