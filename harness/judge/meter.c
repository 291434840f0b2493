#include "harness/judge/meter.h"

#include <math.h>

#define STEADY_SHARE 0.05
/* A saved trace has ten digits. */
#define SAVED_PRECISION 1e-9

static uint32_t window_ticks(const Meter *meter) {
    return meter->requirement->last - meter->requirement->first + 1;
}

static uint32_t steady_ticks(const Meter *meter) {
    return (uint32_t)(STEADY_SHARE * (window_ticks(meter) - 1) + 1e-9) + 1;
}

static double elapsed(const Meter *meter) {
    return tick_time(meter->loop, meter->seen);
}

static void add_step(Meter *meter, double value) {
    const Requirement *r = meter->requirement;
    step_add(&meter->step, elapsed(meter), (value - r->step_from) / (r->step_to - r->step_from));
}

static void add_tail(Meter *meter, double value) {
    if (meter->seen + steady_ticks(meter) >= window_ticks(meter))
        meter->total += value;
}

static void keep_least(Meter *meter, double value) {
    if (meter->seen == 0 || value < meter->total || isnan(value))
        meter->total = value;
}

static void keep_greatest(Meter *meter, double value) {
    if (meter->seen == 0 || value > meter->total || isnan(value))
        meter->total = value;
}

static void keep_largest(Meter *meter, double value) {
    keep_greatest(meter, fabs(value));
}

static void keep_last(Meter *meter, double value) {
    meter->total = value;
}

static void add_square(Meter *meter, double value) {
    meter->total += value * value;
}

static void integrate(Meter *meter, double value) {
    if (meter->seen > 0)
        meter->total += (meter->previous + value) / 2 * meter->loop->period;
    meter->previous = value;
}

static void integrate_size(Meter *meter, double value) {
    integrate(meter, fabs(value));
}

static void integrate_square(Meter *meter, double value) {
    integrate(meter, value * value);
}

static void integrate_timed_size(Meter *meter, double value) {
    integrate(meter, elapsed(meter) * fabs(value));
}

/* The distance to the nearest value that the saved trace takes within the tolerance in time. */
static void keep_deviation(Meter *meter, double value) {
    const Requirement *r = meter->requirement;
    double time = tick_time(meter->loop, r->first + meter->seen);
    double reach = r->time_tolerance + SAVED_PRECISION * time;
    double early = table_value(r->baseline, time - reach, false);
    double late = table_value(r->baseline, time + reach, false);
    double low = fmin(early, late);
    double high = fmax(early, late);
    for (size_t i = table_count_until(r->baseline, time - reach);
         i < r->baseline.count && r->baseline.points[i].time < time + reach &&
         (value < low || value > high);
         i++) {
        low = fmin(low, r->baseline.points[i].value);
        high = fmax(high, r->baseline.points[i].value);
    }
    double distance = value > high ? value - high : low - value;
    keep_greatest(meter, distance <= SAVED_PRECISION * fabs(value) ? 0 : distance);
}

static double total(const Meter *meter) {
    return meter->total;
}

static double tail_mean(const Meter *meter) {
    return fabs(meter->total) / steady_ticks(meter);
}

static double root_mean(const Meter *meter) {
    return sqrt(meter->total / meter->seen);
}

static double step_figure(const Meter *meter) {
    StepMetrics step = step_metrics(&meter->step);
    const double figures[] = {[METRIC_OVERSHOOT] = step.overshoot,
                              [METRIC_UNDERSHOOT] = step.undershoot,
                              [METRIC_RISE_TIME] = step.rise_time,
                              [METRIC_PEAK_TIME] = step.peak_time,
                              [METRIC_SETTLING_TIME] = step.settling_time};
    return figures[meter->requirement->metric];
}

/* An overshoot that keeps its limit only because the window cuts the peak off was not measured. */
static double overshoot(const Meter *meter) {
    double seen = step_figure(meter);
    double limit = meter->requirement->max;
    return seen <= limit && step_pending_overshoot(&meter->step) > limit ? NAN : seen;
}

static const struct {
    void (*add)(Meter *meter, double value);
    double (*result)(const Meter *meter);
    const char *why_none;
} methods[METRIC_COUNT] = {
    [METRIC_OVERSHOOT] = {add_step, overshoot, "the window ends before the response has peaked"},
    [METRIC_UNDERSHOOT] = {add_step, step_figure, NULL},
    [METRIC_RISE_TIME] = {add_step, step_figure, "the response never reaches 90 % of the step"},
    [METRIC_PEAK_TIME] = {add_step, step_figure, "the response has no peak beyond its target"},
    [METRIC_SETTLING_TIME] = {add_step, step_figure, "the response never settles"},
    [METRIC_STEADY_STATE_ERROR] = {add_tail, tail_mean, NULL},
    [METRIC_MAX_ERROR] = {keep_largest, total, NULL},
    [METRIC_RMS_ERROR] = {add_square, root_mean, NULL},
    [METRIC_IAE] = {integrate_size, total, NULL},
    [METRIC_ISE] = {integrate_square, total, NULL},
    [METRIC_ITAE] = {integrate_timed_size, total, NULL},
    [METRIC_MINIMUM] = {keep_least, total, NULL},
    [METRIC_MAXIMUM] = {keep_greatest, total, NULL},
    [METRIC_PEAK] = {keep_largest, total, NULL},
    [METRIC_RMS] = {add_square, root_mean, NULL},
    [METRIC_FINAL] = {keep_last, total, NULL},
    [METRIC_REGRESSION] = {keep_deviation, total, NULL},
};

Meter meter_new(const Scenario *scenario, const Requirement *requirement) {
    Meter meter = {.requirement = requirement,
                   .loop = &scenario->loop,
                   .column = {"", requirement->signal, NOT_FOUND},
                   .step = step_tracker(requirement->band)};
    if (metrics[requirement->metric].family == FAMILY_TRACKING)
        meter.column = (Column){"", row_layout(scenario).references + requirement->reference,
                                requirement->signal};
    return meter;
}

/* On a copy, since the meter may share its cache line with what the tick's thread writes. */
void meter_see(Meter *meter, Rows rows) {
    Meter own = *meter;
    void (*add)(Meter *, double) = methods[own.requirement->metric].add;
    uint32_t window = window_ticks(&own);
    for (size_t i = own.requirement->first + own.seen - rows.first_tick;
         i < rows.count && own.seen < window; i++, own.seen++)
        add(&own, column_value(&own.column, rows_at(rows, i)));
    *meter = own;
}

bool meter_is_complete(const Meter *meter) {
    return meter->seen == window_ticks(meter);
}

double meter_value(const Meter *meter, const char **why_none) {
    Metric metric = meter->requirement->metric;
    double value = methods[metric].result(meter);
    if (!isfinite(value))
        *why_none =
            methods[metric].why_none ? methods[metric].why_none : "the signal is not finite";
    return isfinite(value) ? value : NAN;
}
