#include "harness/loop/probe.h"

#include "harness/control/identify.h"
#include "harness/control/sampling.h"
#include "harness/loop/excitation.h"
#include "harness/loop/probe_plan.h"
#include "harness/loop/trace.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* Levels are RMS values, as a share of a signal's room. Peaks are up to four times as large. */
#define FIRST_LEVEL 1e-3
#define GENTLE_LEVEL 0.01
#define STRONG_LEVEL 0.2
#define RUNAWAY_ROOMS 1e3

#define MAX_TRIALS 6
#define MAX_WEAKENINGS 2
#define WEAKENING 30
#define STRENGTHENING 8
#define CLEAN 1e-4       /* a share unexplained that a stronger signal would not improve */
#define ENOUGH_VALUES 24 /* that a command must take, to be more than its rounding */
#define FLAT_SHARE 0.03  /* of the ticks at a command's extremes, which shows a limit */
#define MOST_GROWTH 20
#define TIME_ALLOWANCE 3 /* times the forecast */

typedef enum { LINEAR, TOO_STRONG, TOO_WEAK } Finding;

typedef struct {
    Arena *arena;
    const Rig *rig;
    Outcome *outcome;
    Probe *probe;
    ProbePlan plan;
    ExcitationRequest request;
    double *room;
    Experiment experiment;
    Excitation excitation;
    Observation observation;
    bool explained;
    bool adjustable; /* not every amplitude is given */
} Prober;

uint32_t probe_ticks(Arena *arena, const Scenario *scenario) {
    ProbePlan plan = probe_plan(arena, scenario);
    return (uint32_t)(2 * (plan.trial.lead + plan.trial.length) + plan.main.lead +
                      plan.main.length);
}

typedef struct {
    size_t values; /* distinct ones, counted up to ENOUGH_VALUES */
    double span, flat_share;
} Spread;

static Spread spread_of(const Record *record, size_t command) {
    double seen[ENOUGH_VALUES];
    double low = INFINITY;
    double high = -INFINITY;
    Spread spread = {0};
    Matrix u = record->commands;
    for (size_t k = u.rows - record->length; k < u.rows; k++) {
        size_t i = 0;
        while (i < spread.values && seen[i] != AT(u, k, command))
            i++;
        if (i == spread.values && i < ENOUGH_VALUES)
            seen[spread.values++] = AT(u, k, command);
        low = fmin(low, AT(u, k, command));
        high = fmax(high, AT(u, k, command));
    }
    for (size_t k = u.rows - record->length; k < u.rows; k++)
        spread.flat_share +=
            (AT(u, k, command) == low || AT(u, k, command) == high) / (double)record->length;
    spread.span = high - low;
    return spread;
}

/* Rounding grows with the signal, and the fit takes the noise to be the same throughout. */
static bool grows(const Record *record, size_t command) {
    Matrix u = record->commands;
    size_t quarter = record->length / 4;
    double early = gsl_stats_sd(&AT(u, u.rows - record->length, command), u.cols, quarter);
    return early > 0 &&
           gsl_stats_sd(&AT(u, u.rows - quarter, command), u.cols, quarter) > MOST_GROWTH * early;
}

/* Keeps the last explanation from the loop that was tried first. */
static Finding explain(const Prober *p, Finding finding, const char *symptom, size_t signal) {
    const char *name = p->rig->scenario->plant.signals.items[signal];
    if (!p->explained)
        p->probe->failure =
            arena_format(p->arena, "%s %s%s", name, symptom,
                         p->adjustable ? "" : "; change probe.amplitude, or leave it out");
    return finding;
}

static Finding examine(const Prober *p) {
    const Scenario *s = p->rig->scenario;
    const Record *record = &p->observation.record;
    size_t excess = p->observation.excess;
    if (excess != NOT_FOUND)
        return explain(p, TOO_STRONG,
                       excess < plant_first_input(&s->plant)
                           ? "runs away whenever the loop is excited"
                           : "saturates whenever the loop is excited, as under a relay or a "
                             "controller that is itself violently unstable",
                       excess);
    size_t most_values = 0;
    for (size_t i = 0; i < record->commands.cols; i++) {
        Spread spread = spread_of(record, i);
        double room = p->room[record->sensors.cols + i];
        bool only_rounding = spread.values < ENOUGH_VALUES && spread.span < room / 4;
        if (spread.flat_share > FLAT_SHARE && spread.values > 1 && !only_rounding)
            return explain(p, TOO_STRONG,
                           "sits at its extremes, as under a relay or a limit in the firmware",
                           s->actuators.signals.at[i]);
        if (grows(record, i))
            return explain(p, TOO_STRONG, "runs away whenever the loop is excited",
                           s->actuators.signals.at[i]);
        if (spread.values > most_values)
            most_values = spread.values;
    }
    if (most_values >= ENOUGH_VALUES)
        return LINEAR;
    return explain(p, TOO_WEAK,
                   most_values == 1
                       ? "does not respond to the sensors"
                       : "takes only a few values, as under a relay or very coarse rounding",
                   s->actuators.signals.at[0]);
}

static Finding observe(Prober *p, Span span, bool trial) {
    double *bounds = NEW(p->arena, double, p->experiment.plant.C.rows);
    if (p->outcome->ending != ENDED_COMPLETE)
        return TOO_STRONG;
    p->request.length = span.length;
    p->request.trial = trial;
    p->excitation = excitation_design(p->arena, &p->request);
    for (size_t i = 0; i < p->excitation.wave.cols; i++) {
        p->probe->amplitudes[i] = 0;
        for (size_t k = 0; k < span.length; k++)
            p->probe->amplitudes[i] =
                fmax(p->probe->amplitudes[i], fabs(AT(p->excitation.wave, k, i)));
        bounds[i] = RUNAWAY_ROOMS * fmax(p->room[i], p->probe->amplitudes[i]);
    }
    p->experiment = (Experiment){p->experiment.plant, p->experiment.coupling,
                                 p->excitation.wave,  p->excitation.lines,
                                 span.lead,           bounds};
    return experiment_run(p->arena, p->rig, &p->experiment, &p->observation, p->outcome)
               ? examine(p)
               : TOO_STRONG;
}

static void learn_sensitivity(Prober *p) {
    p->request.sensitivity = excitation_sensitivity(
        p->arena, &p->excitation, &p->observation.record, p->experiment.coupling == 0);
}

/* Short trials, until one is neither too strong nor lost in the commands' rounding. */
static bool find_level(Prober *p) {
    int weakenings = 0;
    p->request.sensitivity = (Sensitivity){0};
    p->request.level = FIRST_LEVEL;
    for (int trial = 0; trial < MAX_TRIALS && weakenings <= MAX_WEAKENINGS; trial++) {
        Finding finding = observe(p, p->plan.trial, true);
        if (finding == LINEAR)
            return true;
        if (!p->adjustable)
            break;
        weakenings += finding == TOO_STRONG;
        p->request.level *= finding == TOO_STRONG ? 1.0 / WEAKENING : STRENGTHENING;
    }
    return false;
}

/* A clean controller gets a gentle signal. A noisy one gets a strong signal, unless that makes it
 * less linear. */
static void choose_level(Prober *p) {
    double unexplained = identify_roughly(p->arena, &p->observation.record);
    for (size_t i = 0; i < p->experiment.plant.C.rows; i++)
        p->room[i] *= fmax(1, STRENGTHENING * p->request.level / STRONG_LEVEL);
    learn_sensitivity(p);
    p->request.level = GENTLE_LEVEL;
    if (unexplained < CLEAN)
        return;
    p->request.level = STRONG_LEVEL;
    if (observe(p, p->plan.trial, true) != LINEAR)
        p->request.level = STRONG_LEVEL / 4;
    else if (identify_roughly(p->arena, &p->observation.record) > 3 * unexplained)
        p->request.level = GENTLE_LEVEL;
    else
        learn_sensitivity(p);
}

static bool take_record(Prober *p) {
    if (!find_level(p))
        return false;
    choose_level(p);
    Finding finding = observe(p, p->plan.main, false);
    if (finding == LINEAR || !p->adjustable)
        return finding == LINEAR;
    p->request.level *= finding == TOO_STRONG ? 0.25 : STRENGTHENING;
    return observe(p, p->plan.main, false) == LINEAR;
}

/* For a controller that is unstable with every plant: a record that ends before it has run away. */
static bool take_short_record(Prober *p) {
    p->experiment.coupling = 1;
    p->request.sensitivity = (Sensitivity){0};
    p->request.level = FIRST_LEVEL / WEAKENING;
    for (size_t ticks = p->plan.main.length / 2; ticks >= PROBE_SHORTEST;
         ticks = p->observation.calm * 2 / 3 - IDENTIFY_MAX_DELAY) {
        Finding finding = observe(p, (Span){2 * IDENTIFY_MAX_DELAY, spectrum_length(ticks)}, false);
        if (finding != TOO_STRONG || p->outcome->ending != ENDED_COMPLETE ||
            p->observation.calm < PROBE_SHORTEST)
            return finding == LINEAR;
    }
    return false;
}

/* The plant is only simulated. Where the real loop is unstable, the board is given one that is held
 * still, and a controller that is itself unstable one with another sign or gain. */
static bool search(Prober *p, bool loop_held) {
    static const double couplings[] = {1, 0, -1, 0.3, 3};
    uint32_t allowance = TIME_ALLOWANCE * probe_ticks(p->arena, p->rig->scenario);
    for (size_t i = 0;
         i < COUNT(couplings) && atomic_load(&p->rig->progress->probe_ticks) < allowance; i++) {
        p->experiment.coupling = couplings[i < 2 && !loop_held ? 1 - i : i];
        if (take_record(p))
            return true;
        p->explained = true;
    }
    return take_short_record(p);
}

bool probe_run(Arena *arena, const Rig *rig, const double *swings, Probe *probe, Outcome *outcome) {
    const Scenario *s = rig->scenario;
    Prober p = {.arena = arena,
                .rig = rig,
                .outcome = outcome,
                .probe = probe,
                .plan = probe_plan(arena, s),
                .room = probe_room(arena, s, swings)};
    p.request = (ExcitationRequest){.scenario = s, .highest = p.plan.highest, .room = p.room};
    *probe = (Probe){.amplitudes = NEW(arena, double, s->sensors.signals.count)};
    for (size_t i = 0; i < s->sensors.signals.count; i++)
        p.adjustable = p.adjustable || isnan(s->probe.amplitude[i]);
    for (size_t i = 0; i < s->actuators.signals.count; i++) {
        if (actuator_headroom(s, i) <= 0)
            probe->failure = arena_format(arena,
                                          "at the operating point %s is at its limit; set "
                                          "plant.operating_point to where the loop works",
                                          s->plant.signals.items[s->actuators.signals.at[i]]);
    }
    if (!system_in_loop(
            arena, plant_linear_between(arena, &s->plant, s->sensors.signals, s->actuators.signals),
            s->loop.period, 0, &p.experiment.plant))
        probe->failure = "the linearised plant overflows within one tick";
    if (probe->failure)
        return true;
    probe->failure = "the probe was cut short";
    if (search(&p, swings != NULL))
        probe->failure = NULL;
    probe->record = p.observation.record;
    probe->coupling = p.experiment.coupling;
    probe->missing = p.observation.missing;
    probe->ticks = atomic_load(&rig->progress->probe_ticks);
    return outcome->ending == ENDED_COMPLETE;
}

bool probe_save(Arena *arena, const Scenario *s, const Probe *probe, const char *path,
                Error *error) {
    Matrix signals = mat_beside(arena, probe->record.sensors, probe->record.commands);
    Columns columns = {0};
    for (size_t i = 0; i < s->sensors.signals.count; i++)
        columns_add(arena, &columns, s->plant.signals.items[s->sensors.signals.at[i]], ".sent",
                    columns.count);
    for (size_t i = 0; i < s->actuators.signals.count; i++)
        columns_add(arena, &columns, s->plant.signals.items[s->actuators.signals.at[i]], ".command",
                    columns.count);
    Trace *trace = trace_open(arena, path, columns, s->loop.rate, error);
    if (trace)
        trace_write(trace, (Rows){signals.at, signals.cols, signals.rows, 0});
    return trace && trace_close(trace, error);
}
