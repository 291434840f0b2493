#include "harness/scenario/sections.h"

#include <math.h>
#include <string.h>

void require_equilibrium(Reader *reader, const Node *node, const Plant *plant) {
    if (plant->no_equilibrium)
        reader_fail(reader, node, "%s", plant->no_equilibrium);
}

static const char *describe_miss(Arena *arena, const Plant *plant, size_t worst, double miss) {
    const char *name = plant->signals.items[worst];
    const char *how = worst < plant->states
                          ? arena_format(arena, "%s keeps changing, by %.3g a second", name, miss)
                          : arena_format(arena, "%s stays off by %.3g", name, miss);
    if (!isfinite(miss))
        how = arena_format(arena, "the equation of %s has no finite value", name);
    return arena_format(arena,
                        "the plant has no equilibrium at this operating_point: at best, %s. Fix "
                        "other or fewer values there, or list more actuators",
                        how);
}

/* States and actuators that the file leaves open are solved for; other inputs rest at zero. */
static void trim(Arena *arena, Scenario *scenario, const double *given) {
    Plant *plant = &scenario->plant;
    size_t n = plant->states;
    Dynamics dynamics = plant_dynamics(plant);
    double *point = NEW(arena, double, n + plant->inputs);
    Indices free = {0};
    for (size_t i = 0; i < n + plant->inputs; i++) {
        size_t signal = i < n ? i : i + plant->outputs;
        if (!isnan(given[signal]))
            point[i] = given[signal];
        else if (i < n || indices_find(scenario->actuators.signals, signal) != NOT_FOUND)
            *APPEND(arena, free.at, free.count) = i;
    }
    size_t worst = 0;
    double miss = 0;
    if (!dynamics_trim(arena, &dynamics, free, given + n, point, &worst, &miss))
        plant->no_equilibrium = describe_miss(arena, plant, worst, miss);

    plant->operating_point = NEW(arena, double, plant->signals.count);
    dynamics.evaluate(plant, point, plant->operating_point);
    memcpy(plant->operating_point, point, n * sizeof *point);
    memcpy(plant->operating_point + plant_first_input(plant), point + n,
           plant->inputs * sizeof *point);
    plant->linear = dynamics_linearise(arena, &dynamics, point);
    plant->linear.C = mat_above(arena, mat_identity(arena, n), plant->linear.C);
    plant->linear.D = mat_above(arena, mat_zeros(arena, n, plant->inputs), plant->linear.D);
}

static void check_within_limits(Reader *reader, const Node *node, const Plant *plant,
                                const double *state) {
    const char *breach = plant->equations && plant->equations->limit
                             ? plant->equations->limit(plant->parameters, state)
                             : NULL;
    if (breach)
        reader_fail(reader, node,
                    "this state is outside the plant's limits (%s); choose one inside them",
                    breach);
}

void read_operating_point(Reader *reader, const Node *node, Scenario *scenario) {
    Plant *plant = &scenario->plant;
    const Node *point = node_get(node, "operating_point");
    const Node *initial = node_get(node, "initial");
    Indices states = indices_range(reader->arena, 0, plant->states);
    double *given = NEW(reader->arena, double, plant->signals.count);
    for (size_t i = 0; i < plant->signals.count; i++)
        given[i] = NAN;
    read_signal_values(reader, point, "operating_point", plant,
                       point && point->kind == NODE_MAP
                           ? indices_range(reader->arena, 0, plant->signals.count)
                           : states,
                       given);
    if (reader->failed)
        return;

    trim(reader->arena, scenario, given);
    if (point)
        require_equilibrium(reader, point, plant);
    if (point)
        check_within_limits(reader, point, plant, plant->operating_point);
    if (!system_is_finite(plant->linear) && (plant_is_linear(plant) || !plant->no_equilibrium))
        reader_fail(reader, node,
                    "the plant's equations overflow with these values; check its parameters");
    plant->initial =
        arena_copy(reader->arena, plant->operating_point, plant->states * sizeof(double));
    read_signal_values(reader, initial, "initial", plant, states, plant->initial);
    check_within_limits(reader, initial ? initial : node, plant, plant->initial);
}
