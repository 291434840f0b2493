#include "harness/control/step.h"

#include <math.h>

/* Less than this is rounding. */
#define NOTICEABLE 1e-9
/* Shares of the time so far, for which the last slope is followed. */
#define PEAK_OUTLOOK 0.25
#define SHORT_STAY 0.05

StepTracker step_tracker(double band) {
    return (StepTracker){
        .band = band, .peak = {NAN, -INFINITY}, .time_10 = NAN, .time_90 = NAN, .entered = NAN};
}

static double crossing(const StepTracker *t, StepSample now, double level) {
    if (t->count == 0)
        return now.time;
    return t->last.time +
           (now.time - t->last.time) * (level - t->last.value) / (now.value - t->last.value);
}

static void track_band(StepTracker *t, StepSample now) {
    bool inside = fabs(now.value - 1) <= t->band;
    if (inside && isnan(t->entered)) {
        t->entered = crossing(t, now, 1 + copysign(t->band, t->last.value - 1));
    } else if (!inside && !isnan(t->entered)) {
        t->longest_stay = fmax(t->longest_stay, now.time - t->entered);
        t->entered = NAN;
    }
}

void step_add(StepTracker *t, double time, double value) {
    StepSample now = {time, value};
    if (value >= 0.1 && isnan(t->time_10))
        t->time_10 = crossing(t, now, 0.1);
    if (value >= 0.9 && isnan(t->time_90))
        t->time_90 = crossing(t, now, 0.9);
    if (value > t->peak.value) {
        t->before_peak = t->count ? t->last : now;
        t->peak = t->after_peak = now;
    } else if (t->after_peak.time == t->peak.time) {
        t->after_peak = now;
    }
    if (value < t->lowest)
        t->lowest = value;
    track_band(t, now);
    t->before_last = t->count ? t->last : now;
    t->last = now;
    t->count++;
}

/* The top of the parabola through the highest sample and its neighbours. */
static double peak_time(const StepTracker *t) {
    StepSample a = t->before_peak;
    StepSample b = t->peak;
    StepSample c = t->after_peak;
    if (c.time == b.time)
        return NAN; /* still rising at the end */
    if (a.time == b.time)
        return b.time;
    double rising = (b.value - a.value) / (b.time - a.time);
    double falling = (c.value - b.value) / (c.time - b.time);
    return (a.time + b.time) / 2 + (c.time - a.time) / 2 * rising / (rising - falling);
}

static double extrapolated(const StepTracker *t, double share) {
    double span = t->last.time - t->before_last.time;
    double slope = span > 0 ? (t->last.value - t->before_last.value) / span : 0;
    return t->last.value + slope * share * t->last.time;
}

static bool is_passing_through(const StepTracker *t) {
    double stay = t->last.time - t->entered;
    return stay < SHORT_STAY * t->last.time &&
           (stay < 1.1 * t->longest_stay || fabs(extrapolated(t, SHORT_STAY) - 1) > t->band);
}

double step_pending_overshoot(const StepTracker *t) {
    double beyond = extrapolated(t, PEAK_OUTLOOK) - 1;
    return t->peak.time == t->last.time && beyond > t->band ? 100 * beyond : 0;
}

StepMetrics step_metrics(const StepTracker *t) {
    if (t->count == 0)
        return (StepMetrics){NAN, NAN, NAN, NAN, NAN};
    bool overshoots = t->peak.value > 1 + NOTICEABLE;
    return (StepMetrics){.overshoot = overshoots ? 100 * (t->peak.value - 1) : 0,
                         .undershoot = t->lowest < -NOTICEABLE ? -100 * t->lowest : 0,
                         .rise_time = t->time_90 - t->time_10,
                         .peak_time = overshoots ? peak_time(t) : NAN,
                         .settling_time = is_passing_through(t) ? NAN : t->entered};
}
