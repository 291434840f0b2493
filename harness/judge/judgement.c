#include "harness/judge/judgement.h"

#include <math.h>

/* Commands are float32, so a signal that is held at its limit may lie this far beyond it. */
#define WIRE_ROUNDING 1.2e-7

static Interval exactly(double value) {
    return (Interval){value, value, value};
}

static Interval least_margin(const Scenario *scenario, const Requirement *r,
                             const LoopFigures *figures) {
    Interval least = exactly(INFINITY);
    for (size_t i = 0; i < scenario->actuators.signals.count; i++) {
        const Breakpoint *at = &figures->actuators[i];
        const double choices[][2] = {{at->margins.gain, at->spread.gain},
                                     {at->margins.phase, at->spread.phase},
                                     {at->margins.delay, at->spread.delay}};
        const double *chosen = choices[r->metric - METRIC_GAIN_MARGIN];
        if (r->signal != NOT_FOUND && r->signal != scenario->actuators.signals.at[i])
            continue;
        least = (Interval){fmin(least.value, chosen[0]), fmin(least.low, chosen[0] - chosen[1]),
                           fmin(least.high, chosen[0] + chosen[1])};
    }
    return least;
}

static Interval read_loop(const Result *result, const Requirement *r) {
    const LoopFigures *figures = &result->measurement->figures;
    if (r->metric == METRIC_SLOWEST_POLE)
        return figures_slowest_pole(figures);
    return r->metric == METRIC_DAMPING ? figures_damping(figures)
                                       : least_margin(result->scenario, r, figures);
}

static const char *least_damped(Arena *arena, Roots eigenvalues) {
    size_t least = 0;
    for (size_t i = 1; i < eigenvalues.count; i++) {
        if (root_damping(eigenvalues.at[i]) < root_damping(eigenvalues.at[least]))
            least = i;
    }
    return eigenvalues.count ? arena_format(arena, " at the eigenvalue %s",
                                            root_text(arena, eigenvalues.at[least]))
                             : NULL;
}

/* Lockstep holds no command, so there the answers that would have been late are counted. Those
 * that a stalled host could not time are let pass up to max_overruns, as they are in real time. */
static Interval read_timing(const Result *result, const Requirement *r) {
    const Timing *timing = &result->outcome.timing;
    if (r->metric == METRIC_ROUND_TRIP_P99) {
        double ceiling = histogram_percentile(&timing->round_trip, 0.99);
        return (Interval){ceiling, histogram_percentile_floor(&timing->round_trip_floor, 0.99),
                          ceiling};
    }
    const LoopSettings *loop = &result->scenario->loop;
    bool lockstep = loop->clock == CLOCK_LOCKSTEP;
    double whole = text_equal(r->unit, "%") ? timing->ticks / 100.0 : 1;
    double late = lockstep ? timing->slow_replies : timing->late_replies;
    bool unsure = lockstep && timing->untimed_replies > overruns_allowed(loop) &&
                  result->scenario->board.address.transport != TRANSPORT_BUILTIN;
    return (Interval){late / whole, late / whole,
                      (late + (unsure ? timing->untimed_replies : 0)) / whole};
}

static Judgement without_value(Judgement judgement, Verdict verdict, const char *why) {
    judgement.verdict = verdict;
    judgement.note = why;
    return judgement;
}

static const char *why_undecided(Arena *arena, const Requirement *r, Interval reading) {
    const char *mend =
        metrics[r->metric].family == FAMILY_LOOP
            ? "a longer probe.duration, a larger probe.amplitude or finer commands would narrow it"
            : "the host was too unsteady to time the answers more closely, and a quieter one would "
              "narrow it";
    return arena_format(arena, "the limit lies inside the uncertainty, %s to %s; %s",
                        quantity_text(arena, reading.low, (ShownUnit){"", r->shown.size}),
                        quantity_text(arena, reading.high, r->shown), mend);
}

static Judgement compare(Arena *arena, Judgement j, Interval reading, double slack) {
    const Requirement *r = j.requirement;
    double min = isnan(r->min) ? -INFINITY : r->min - slack * fabs(r->min);
    double max = isnan(r->max) ? INFINITY : r->max + slack * fabs(r->max);
    j.reading = reading;
    j.margin = fmin(reading.value - r->min, r->max - reading.value);
    j.verdict = reading.high < min || reading.low > max ? VERDICT_FAIL : VERDICT_ERROR;
    if (reading.low >= min && reading.high <= max)
        j.verdict = VERDICT_PASS;
    if (j.verdict == VERDICT_PASS)
        j.margin = fmax(j.margin, 0);
    if (j.verdict == VERDICT_ERROR)
        j.note = why_undecided(arena, r, reading);
    return j;
}

Judgement judge_requirement(Arena *arena, const Result *result, size_t index) {
    const Requirement *r = &result->scenario->requirements[index];
    const Measurement *measurement = result->measurement;
    Judgement j = {r, exactly(NAN), NAN, VERDICT_ERROR, NULL, NULL};
    Verdict cut_short = result->outcome.ending == ENDED_BY_RIG ? VERDICT_ERROR : VERDICT_FAIL;
    switch (metrics[r->metric].family) {
    case FAMILY_LOOP:
        if (!measurement)
            return without_value(j, VERDICT_ERROR, "the run ended before the loop was measured");
        if (measurement->failure)
            return without_value(j, VERDICT_ERROR, measurement->failure);
        if (r->metric == METRIC_DAMPING)
            j.source = least_damped(arena, measurement->figures.eigenvalues);
        return compare(arena, j, read_loop(result, r), 0);
    case FAMILY_TIMING:
        if (result->outcome.timing.ticks < result->scenario->loop.ticks)
            return without_value(j, cut_short, "the run ended early");
        return compare(arena, j, read_timing(result, r), 0);
    default:
        if (!meter_is_complete(&result->meters[index]))
            return without_value(j, cut_short, "the run ended before the window did");
        double value = meter_value(&result->meters[index], &j.note);
        return isnan(value) ? without_value(j, VERDICT_FAIL, j.note)
                            : compare(arena, j, exactly(value), WIRE_ROUNDING);
    }
}

const char *quantity_text(Arena *arena, double value, ShownUnit unit) {
    if (isnan(value))
        return "none";
    if (isinf(value))
        return value > 0 ? "unlimited" : "-unlimited";
    value /= unit.size;
    bool whole = fabs(value) >= 1e4 && fabs(value) < 1e7;
    return arena_format(arena, "%.*g%s%s", whole ? 7 : 4, (whole ? round(value) : value) + 0.0,
                        unit.name && *unit.name ? " " : "", unit.name ? unit.name : "");
}

const char *limits_text(Arena *arena, double min, double max, ShownUnit unit) {
    if (isnan(min))
        return arena_format(arena, "at most %s", quantity_text(arena, max, unit));
    if (isnan(max))
        return arena_format(arena, "at least %s", quantity_text(arena, min, unit));
    return arena_format(arena, "%s to %s", quantity_text(arena, min, (ShownUnit){"", unit.size}),
                        quantity_text(arena, max, unit));
}

const char *judgement_text(Arena *arena, const Judgement *j) {
    const Requirement *r = j->requirement;
    if (isnan(j->reading.value))
        return arena_format(arena, "%s has no value: %s", r->name, j->note);
    const char *value = quantity_text(arena, j->reading.value, r->shown);
    if (j->note)
        return arena_format(arena, "%s: %s, but %s", r->name, value, j->note);
    return arena_format(arena, "%s: %s%s, but must be %s", r->name, value,
                        j->source ? j->source : "", limits_text(arena, r->min, r->max, r->shown));
}
