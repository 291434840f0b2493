#include "harness/scenario/bounds.h"
#include "harness/scenario/sections.h"
#include "harness/scenario/units.h"

#include <math.h>
#include <string.h>

static void check_keys(Reader *reader, const Node *node, Metric metric) {
    MetricFamily family = metrics[metric].family;
    Names keys = names_from(reader->arena, WORDS("metric", "name", "min", "max"));
    bool margin = metric == METRIC_GAIN_MARGIN || metric == METRIC_PHASE_MARGIN ||
                  metric == METRIC_DELAY_MARGIN;
    if (family <= FAMILY_SIGNAL || margin)
        names_add(reader->arena, &keys, "signal");
    for (const char *const *key = WORDS("from", "to"); family <= FAMILY_SIGNAL && *key; key++)
        names_add(reader->arena, &keys, *key);
    for (const char *const *key = WORDS("file", "column", "time_tolerance");
         metric == METRIC_REGRESSION && *key; key++)
        names_add(reader->arena, &keys, *key);
    if (metric == METRIC_SETTLING_TIME)
        names_add(reader->arena, &keys, "band");
    read_keys_among(reader, node,
                    arena_format(reader->arena, "a requirement on %s", metrics[metric].name), keys);
}

static void read_subject(Reader *reader, const Node *node, const Scenario *s, Requirement *r) {
    const Plant *plant = &s->plant;
    MetricFamily family = metrics[r->metric].family;
    const Node *signal = node_get(node, "signal");
    r->signal = r->reference = NOT_FOUND;
    if (family == FAMILY_LOOP)
        require_equilibrium(reader, node, plant);
    if (family > FAMILY_SIGNAL) {
        if (signal)
            r->signal = s->actuators.signals
                            .at[read_signal(reader, signal, plant, s->actuators.signals,
                                            "one of the actuators, where margins are taken")];
        return;
    }
    bool implied = !signal && family != FAMILY_SIGNAL && s->references.signals.count == 1;
    r->signal =
        implied ? s->references.signals.at[0]
                : read_name(reader, read_required(reader, node, metrics[r->metric].name, "signal"),
                            "a signal of the plant", plant->signals, 0);
    r->reference = indices_find(s->references.signals, r->signal);
    if (family != FAMILY_SIGNAL && r->reference == NOT_FOUND) {
        reader_fail(reader, signal,
                    "%s compares a signal with its reference, and %s has none; add one under "
                    "'references' (0 will do)",
                    metrics[r->metric].name, plant->signals.items[r->signal]);
    }
}

static void read_limits(Reader *reader, const Node *node, Requirement *r) {
    const Node *min = node_get(node, "min");
    const Node *max = node_get(node, "max");
    if (r->metric == METRIC_LATE_REPLIES && (node_is_percent(min) || node_is_percent(max)))
        r->unit = "%";
    r->min = read_number(reader, min, r->unit, NAN);
    r->max = read_number(reader, max, r->unit, NAN);
    if (!min && !max)
        reader_fail(reader, node, "a requirement needs 'min', 'max' or both");
    const char *stated =
        min || max ? number_scan(plain_signs(reader->arena, (max ? max : min)->text), &(double){0})
                   : NULL;
    r->shown = unit_to_show(r->unit, stated ? stated + strspn(stated, " ") : NULL);
    if (r->min > r->max)
        reader_fail(reader, min, "'min' is above 'max', so nothing could pass");
}

static void read_window(Reader *reader, const Node *node, const LoopSettings *loop,
                        Requirement *r) {
    const Node *to = node_get(node, "to");
    double end = tick_time(loop, loop->ticks - 1);
    double until = read_non_negative(reader, to, "s", end);
    if (until + TIME_SLACK >= end + loop->period)
        reader_fail(
            reader, to,
            "the window ends after the run does, at %g s; shorten it, or lengthen loop.duration",
            end);
    r->first = tick_at(loop, read_non_negative(reader, node_get(node, "from"), "s", 0));
    uint32_t after = tick_at(loop, until + 2 * TIME_SLACK);
    r->last = after - 1;
    if (r->first >= after)
        reader_fail(reader, node,
                    "the window holds no tick; 'from' must come before 'to' and before the run's "
                    "end at %g s",
                    end);
}

/* The first tick from `first` on at which the reference jumps; past `last` if there is none. */
static uint32_t next_step_tick(const Waveform *reference, const LoopSettings *loop, uint32_t first,
                               uint32_t last) {
    for (uint32_t tick = first; tick <= last; tick++) {
        uint32_t jump =
            tick_at(loop, waveform_next_jump(reference, (tick - 1.0) / loop->rate + TIME_SLACK));
        tick = jump > tick ? jump : tick;
        if (tick <= last && waveform_value(reference, tick_time(loop, tick)) !=
                                waveform_value(reference, (tick - 1.0) / loop->rate))
            return tick;
    }
    return last + 1;
}

static double initial_value(Arena *arena, const Plant *plant, size_t signal) {
    if (signal < plant->states)
        return plant->initial[signal];
    Matrix point =
        mat_beside(arena, (Matrix){1, plant->states, plant->initial},
                   (Matrix){1, plant->inputs, plant->operating_point + plant_first_input(plant)});
    double *values = NEW(arena, double, plant_first_input(plant));
    plant_dynamics(plant).evaluate(plant, point.at, values);
    return values[signal];
}

/* Judged from some ticks of the window, at uneven distances that no period fits. */
static bool is_level(const Waveform *reference, const LoopSettings *loop, const Requirement *r) {
    for (uint32_t offset = r->last - r->first; offset > 0; offset -= offset / 7 + 1) {
        if (waveform_value(reference, tick_time(loop, r->first + offset)) != r->step_to)
            return false;
    }
    return true;
}

/* Narrows the window to the first step in it. A step at the run's start goes from where the plant
 * is, and a run that starts away from a level reference begins with one. */
static void find_step(Reader *reader, const Node *node, const Scenario *s, Requirement *r) {
    const Waveform *reference = &s->references.at[r->reference];
    uint32_t tick = next_step_tick(reference, &s->loop, r->first, r->last);
    bool found = tick <= r->last;
    if (found)
        r->first = tick;
    r->last = next_step_tick(reference, &s->loop, r->first + 1, r->last) - 1;
    r->step_from = r->step_to = waveform_value(reference, tick_time(&s->loop, r->first));
    if (r->first > 0 && found)
        r->step_from = waveform_value(reference, (tick - 1.0) / s->loop.rate);
    else if (r->first == 0 && (found || is_level(reference, &s->loop, r)))
        r->step_from = initial_value(reader->arena, &s->plant, r->signal);
    if (r->step_from == r->step_to) {
        reader_fail(reader, node,
                    "%s needs a step in the reference of %s, and this window has none; move the "
                    "window, or use a tracking metric such as max_error",
                    metrics[r->metric].name, s->plant.signals.items[r->signal]);
    }
}

static void check_span(Reader *reader, const Node *node, const Requirement *r) {
    bool integral = r->metric == METRIC_IAE || r->metric == METRIC_ISE || r->metric == METRIC_ITAE;
    if (r->first == r->last && (integral || metrics[r->metric].family == FAMILY_STEP))
        reader_fail(reader, node,
                    "%s needs time to pass, and has only one tick%s; widen the window",
                    metrics[r->metric].name, integral ? "" : " from the step on");
}

/* A share of the step, or with the signal's unit an absolute width. */
static double read_band(Reader *reader, const Node *node, const char *unit, double step) {
    double share = 0;
    Error ignored;
    if (node && node->kind == NODE_SCALAR &&
        !quantity_parse(reader->arena, node->text, "", &share, &ignored))
        share = read_positive(reader, node, unit, 0) / fabs(step);
    else
        share = read_positive(reader, node, "", 0.02);
    if (share >= 1)
        reader_fail(reader, node,
                    "this band is as wide as the step; write a share such as 5 %%, or a width with "
                    "its unit");
    return share;
}

static void read_baseline(Reader *reader, const Node *node, const Scenario *s, Requirement *r) {
    const Node *file = read_required(reader, node, "regression", "file");
    const char *path = read_path(reader, file);
    TableQuery query = {read_text(reader, node_get(node, "column"), NULL),
                        s->plant.signals.items[r->signal], r->unit};
    Error why;
    r->time_tolerance = read_non_negative(reader, node_get(node, "time_tolerance"), "s", 0);
    if (reader->failed)
        return;
    if (!table_read(reader->arena, path, query, &r->baseline, &why)) {
        reader_fail(reader, file, "%s", why.text);
        return;
    }
    double start = r->baseline.points[0].time;
    double end = r->baseline.points[r->baseline.count - 1].time;
    if (start > tick_time(&s->loop, r->first) + TIME_SLACK ||
        end * (1 + 1e-9) < tick_time(&s->loop, r->last)) {
        reader_fail(reader, file,
                    "the saved trace covers only %g to %g s; narrow the window with 'from' and "
                    "'to', or save a longer run",
                    start, end);
    }
}

static const char *default_name(Arena *arena, const Node *node, const Scenario *s,
                                const Requirement *r) {
    const char *name = metrics[r->metric].name;
    if (r->signal != NOT_FOUND)
        name = arena_format(arena, "%s of %s", name, s->plant.signals.items[r->signal]);
    for (const char *const *key = WORDS("from", "to"); *key; key++) {
        if (node_get(node, *key))
            name = arena_format(arena, "%s %s %s", name, *key, node_get(node, *key)->text);
    }
    return name;
}

static Requirement read_requirement(Reader *reader, const Node *node, const Scenario *s) {
    read_keys(reader, node, "a requirement",
              WORDS("metric", "signal", "from", "to", "min", "max", "name", "band", "file",
                    "column", "time_tolerance"));
    Requirement r = {
        .metric = (Metric)read_name(reader, read_required(reader, node, "a requirement", "metric"),
                                    "a metric", metric_names(reader->arena), 0)};
    check_keys(reader, node, r.metric);
    read_subject(reader, node, s, &r);
    const char *signal_unit = r.signal == NOT_FOUND ? NULL : s->plant.units.items[r.signal];
    r.unit = metric_unit(reader->arena, r.metric, signal_unit);
    r.name = read_text(reader, node_get(node, "name"), default_name(reader->arena, node, s, &r));
    read_limits(reader, node, &r);
    if (s->loop.ticks == 0)
        return r;
    read_window(reader, node, &s->loop, &r);
    if (!reader->failed && metrics[r.metric].family == FAMILY_STEP)
        find_step(reader, node, s, &r);
    check_span(reader, node, &r);
    r.band = read_band(reader, node_get(node, "band"), signal_unit, r.step_to - r.step_from);
    if (r.metric == METRIC_REGRESSION)
        read_baseline(reader, node, s, &r);
    return r;
}

void read_requirements(Reader *reader, const Node *node, Scenario *scenario) {
    size_t count = read_list(reader, node, "require", MAX_KEYS);
    for (size_t i = 0; i < count && !reader->failed; i++) {
        Requirement requirement = read_requirement(reader, node->entries[i].value, scenario);
        *APPEND(reader->arena, scenario->requirements, scenario->requirement_count) = requirement;
        scenario->probe.wanted =
            scenario->probe.wanted || metrics[requirement.metric].family == FAMILY_LOOP;
    }
}
