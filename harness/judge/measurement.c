#include "harness/judge/measurement.h"

#include "harness/judge/difference.h"

#include <math.h>

const char *const loop_stability_names[] = {"stable", "undecided", "unstable"};

static const char *why_unexplained(Arena *arena, const Probe *probe, double unexplained) {
    const char *cause =
        probe->missing ? arena_format(arena, "%u answer%s did not come, so mend the link first",
                                      probe->missing, plural(probe->missing))
                       : "the controller is nonlinear, noisy or time-varying at this amplitude, so "
                         "try another probe.amplitude; or its order and delay together exceed 16";
    return arena_format(arena,
                        "the best linear model leaves %.0f %% of the commands unexplained; %s",
                        100 * unexplained, cause);
}

static LoopStability stability_of(const LoopFigures *figures) {
    Interval slowest = figures_slowest_pole(figures);
    if (slowest.high < 0)
        return LOOP_STABLE;
    return slowest.low > 0 ? LOOP_UNSTABLE : LOOP_UNDECIDED;
}

static const char *measure(Arena *arena, const Scenario *scenario, Measurement *m) {
    const Record *record = &m->probe.record;
    System plant;
    if (m->probe.failure)
        return m->probe.failure;
    m->identified = identify(arena, record);
    if (m->identified.unexplained > IDENTIFY_MAX_UNEXPLAINED)
        return why_unexplained(arena, &m->probe, m->identified.unexplained);
    if (!scenario_loop_plant(arena, scenario, record->period, &plant) ||
        !loop_figures(arena, plant, m->identified.controller, m->identified.variants,
                      m->identified.variant_count, &m->figures))
        return "its loop's eigenvalues cannot be computed";
    m->stability = stability_of(&m->figures);
    m->lowest = 2 * M_PI / ((double)record->length * record->period);
    m->highest = m->lowest * (double)record->lines.at[record->lines.count - 1];
    if (scenario->design.incomplete)
        return NULL;
    System declared = controller_feedback_law(arena, &scenario->design.controller);
    m->compared = loop_figures(arena, plant, declared, NULL, 0, &m->designed);
    m->differences =
        controller_differences(arena, scenario, declared, &m->identified, m->lowest, m->highest);
    return NULL;
}

Measurement measurement_from(Arena *arena, const Scenario *scenario, Probe probe) {
    Measurement measurement = {.probe = probe};
    const char *failure = measure(arena, scenario, &measurement);
    if (failure)
        measurement.failure =
            arena_format(arena, "the controller could not be identified: %s", failure);
    return measurement;
}

double *measurement_frequencies(Arena *arena, const Measurement *measurement, size_t count) {
    double *frequencies = NEW(arena, double, count);
    double top = 0.999 * M_PI / measurement->probe.record.period;
    for (size_t i = 0; i < count; i++)
        frequencies[i] =
            measurement->lowest * pow(top / measurement->lowest, (double)i / (double)(count - 1));
    return frequencies;
}
