#include "harness/report/tables.h"

#include "harness/judge/judgement.h"

#include <math.h>
#include <string.h>

/* A share unexplained, well above that of float32. */
#define NOISY_COMMANDS 1e-4

const char *setup_text(Arena *arena, const Scenario *s) {
    const char *delay = s->loop.delay_ticks
                            ? arena_format(arena, ", %u tick%s of delay", s->loop.delay_ticks,
                                           plural(s->loop.delay_ticks))
                            : "";
    return arena_format(arena, "%s on %s, %g Hz for %g s, %s%s", s->plant.model,
                        s->board.address.text, s->loop.rate, tick_time(&s->loop, s->loop.ticks - 1),
                        clock_names[s->loop.clock], delay);
}

Grid requirements_table(Arena *arena, const Result *result) {
    Grid grid = {.arena = arena, .headed = true, .has_verdicts = true};
    GRID_ROW(&grid, "", "requirement", "value", "limit", "margin");
    for (size_t i = 0; i < result->scenario->requirement_count; i++) {
        const Judgement *j = &result->judgements[i];
        const Requirement *r = j->requirement;
        bool own_note = j->note && !strstr(result->reason, j->note);
        GRID_ROW(&grid, verdict_names[j->verdict], r->name,
                 quantity_text(arena, j->reading.value, r->shown),
                 limits_text(arena, r->min, r->max, r->shown),
                 isnan(j->margin) ? "" : quantity_text(arena, j->margin, r->shown),
                 own_note ? j->note : NULL);
    }
    return grid;
}

void add_root_rows(Grid *grid, const char *label, Roots roots, const double *uncertainty) {
    Arena *arena = grid->arena;
    for (size_t i = 0; i < roots.count; i++) {
        Complex root = root_tidied(roots.at[i]);
        if (cimag(root) < 0)
            continue;
        GRID_ROW(grid, label, root_text(arena, root),
                 root == 0 ? "-" : arena_format(arena, "%.3f", root_damping(root)),
                 quantity_text(arena, cabs(root), IN("rad/s")),
                 uncertainty ? arena_format(arena, "%.2g", uncertainty[i]) : NULL);
        label = "";
    }
}

Grid eigenvalues_table(Arena *arena, const Result *result) {
    const Measurement *m = result->measurement;
    bool measured = m && !m->failure;
    Grid grid = {.arena = arena, .headed = true};
    GRID_ROW(&grid, "eigenvalues", "1/s", "damping", "frequency",
             measured ? "uncertainty (95 %)" : NULL);
    add_root_rows(&grid, "open loop", result->open_loop, NULL);
    if (result->has_designed)
        add_root_rows(&grid, "designed", result->designed, NULL);
    if (measured)
        add_root_rows(&grid, "measured", m->figures.eigenvalues, m->figures.uncertainty);
    return grid;
}

/* The uncertainty is left out where it is smaller than the last digit. */
static const char *margin_text(Arena *arena, double value, double spread, const char *unit) {
    return spread > 5e-4 * fabs(value)
               ? arena_format(arena, "%.4g +/- %.2g %s", value, spread, unit)
               : quantity_text(arena, value, IN(unit));
}

static void add_margin_row(Grid *grid, const char *kind, const char *actuator,
                           const Breakpoint *point) {
    Arena *arena = grid->arena;
    GRID_ROW(grid, kind, actuator,
             margin_text(arena, point->margins.gain, point->spread.gain, "dB"),
             margin_text(arena, point->margins.phase, point->spread.phase, "deg"),
             margin_text(arena, 1e3 * point->margins.delay, 1e3 * point->spread.delay, "ms"));
}

Grid margins_table(Arena *arena, const Result *result) {
    const Measurement *m = result->measurement;
    Names actuators =
        plant_names(arena, &result->scenario->plant, result->scenario->actuators.signals);
    Grid grid = {.arena = arena, .headed = true};
    GRID_ROW(&grid, "margins", "at", "gain", "phase", "delay");
    for (size_t i = 0; i < actuators.count; i++) {
        if (m->compared)
            add_margin_row(&grid, "designed", actuators.items[i], &m->designed.actuators[i]);
        add_margin_row(&grid, "measured", actuators.items[i], &m->figures.actuators[i]);
    }
    return grid;
}

static void add_caveats(Arena *arena, const Result *result, Names *sentences) {
    const Measurement *m = result->measurement;
    if (m->compared && m->figures.eigenvalues.count < m->designed.eigenvalues.count &&
        m->identified.unexplained > NOISY_COMMANDS)
        names_add(
            arena, sentences,
            "fewer eigenvalues were found than designed: the board lacks a mode, or it is too "
            "faint for its commands' rounding, and a longer probe.duration may show it");
    if (result->scenario->fault_count)
        names_add(arena, sentences, "the probe leaves the scenario's faults out");
}

Names probe_sentences(Arena *arena, const Result *result) {
    const Measurement *m = result->measurement;
    Names sentences = {0};
    if (m && m->failure)
        names_add(arena, &sentences, m->failure);
    if (!m || m->failure)
        return sentences;
    const char *slowest =
        m->figures.eigenvalues.count ? root_text(arena, m->figures.eigenvalues.at[0]) : "";
    if (m->stability == LOOP_UNSTABLE)
        names_add(arena, &sentences,
                  arena_format(arena, "the measured loop is UNSTABLE, with an eigenvalue at %s",
                               slowest));
    if (m->stability == LOOP_UNDECIDED)
        names_add(arena, &sentences,
                  "the measured loop is not shown to be stable: an eigenvalue lies within its "
                  "uncertainty of the axis");
    names_add(arena, &sentences,
              arena_format(arena,
                           "the board's controller has order %zu and %zu tick%s of delay; the fit "
                           "leaves %.2g %% unexplained",
                           m->identified.order, m->identified.delay, plural(m->identified.delay),
                           100 * m->identified.unexplained));
    if (m->compared && m->differences.count == 0)
        names_add(arena, &sentences, "it agrees with the declared controller");
    for (size_t i = 0; i < m->differences.count; i++)
        names_add(arena, &sentences, m->differences.items[i]);
    add_caveats(arena, result, &sentences);
    return sentences;
}

const char *timing_text(Arena *arena, const Result *result) {
    const Timing *t = &result->outcome.timing;
    const char *ticks = arena_format(arena, "%u tick%s in %s", t->ticks, plural(t->ticks),
                                     text_duration(arena, seconds_from_ns(t->wall_ns)));
    if (result->scenario->loop.clock == CLOCK_LOCKSTEP)
        return ticks;
    return arena_format(arena, "%s, %u late repl%s, %u host overrun%s", ticks, t->late_replies,
                        t->late_replies == 1 ? "y" : "ies", t->host_overruns,
                        plural(t->host_overruns));
}

static void add_percentiles(Grid *grid, const char *label, const Histogram *histogram) {
    static const double fractions[] = {0.5, 0.99, 0.999, 1};
    if (histogram->count == 0)
        return;
    GridRow *row = GRID_ROW(grid, label);
    for (size_t i = 0; i < COUNT(fractions); i++)
        names_add(grid->arena, &row->cells,
                  text_duration(grid->arena, histogram_percentile(histogram, fractions[i])));
}

Grid timing_table(Arena *arena, const Result *result) {
    Grid grid = {.arena = arena, .headed = true};
    GRID_ROW(&grid, "timing", "median", "99 %", "99.9 %", "worst");
    add_percentiles(&grid, "send lateness", &result->outcome.timing.send_lateness);
    add_percentiles(&grid, "round trip", &result->outcome.timing.round_trip);
    add_percentiles(&grid, "plant step", &result->outcome.timing.plant_step);
    return grid;
}

static void add_loss(Grid *grid, const char *prefix, const char *name, uint64_t count) {
    char *label = arena_format(grid->arena, "%s%s", prefix, name);
    for (char *gap = strchr(label, '_'); gap; gap = strchr(gap, '_'))
        *gap = ' ';
    if (count)
        GRID_ROW(grid, label, arena_format(grid->arena, "%llu", (unsigned long long)count));
}

Grid losses_table(Arena *arena, const Result *result) {
    Grid grid = {.arena = arena, .headed = true};
    GRID_ROW(&grid, "link losses", "count");
    for (size_t i = 0; i < LOSS_COUNT; i++)
        add_loss(&grid, "", loss_names[i], result->link.losses[i]);
    for (size_t i = 0; i < INJECTION_COUNT; i++)
        add_loss(&grid, "injected ", injection_names[i], result->outcome.injected[i]);
    return grid;
}

const char *pass_rate_text(Arena *arena, const SweepRuns *sweep) {
    return arena_format(arena, "%zu of %zu passed (%g %%)", sweep->passed, sweep->count,
                        floor(1e3 * (double)sweep->passed / (double)sweep->count) / 10);
}

Grid worst_cases_table(Arena *arena, const SweepRuns *sweep) {
    Grid grid = {.arena = arena, .headed = true, .has_verdicts = true};
    GRID_ROW(&grid, "", "worst case of", "value", "limit", "repeat it with");
    for (size_t i = 0; i < sweep->check_count; i++) {
        const Digest *run = sweep_worst(sweep, i);
        if (!run)
            continue;
        const Check *c = &run->checks[i];
        GRID_ROW(&grid, verdict_names[c->verdict], c->name, quantity_text(arena, c->value, c->unit),
                 limits_text(arena, c->min, c->max, c->unit), run->command)
            ->link = run->directory;
    }
    return grid;
}
