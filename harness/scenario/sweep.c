#include "harness/scenario/sweep.h"

#include "harness/base/random.h"
#include "harness/scenario/bounds.h"
#include "harness/scenario/units.h"

#include <gsl/gsl_randist.h>
#include <string.h>

static size_t read_paths(Reader *reader, const Node *map, const char *what) {
    if (!map)
        return 0;
    if (map->kind != NODE_MAP || map->count == 0)
        reader_fail(reader, map, "%s must be a map from key paths, such as plant.parameters.mass",
                    what);
    for (size_t i = 0; i < map->count && !reader->failed; i++) {
        const Node *path = map->entries[i].key;
        if (text_after(path->text, "sweep") || text_after(path->text, "board.address"))
            reader_fail(reader, path, "'%s' cannot be swept", path->text);
    }
    return reader->failed ? 0 : map->count;
}

static void multiply_cases(Reader *reader, const Node *node, Sweep *sweep, size_t factor) {
    if (factor == 0)
        reader_fail(reader, node, "this gives no runs; it needs at least one");
    else if (sweep->cases * factor > MAX_SWEEP_RUNS)
        reader_fail(reader, node, "the sweep has more than the limit of %d runs; make it smaller",
                    MAX_SWEEP_RUNS);
    else
        sweep->cases *= factor;
}

/* Both numbers in the unit of the first that has one, which the drawn value then carries. */
static void read_distribution(Reader *reader, const Node *node, SweepAxis *axis) {
    const Node *pair = NULL;
    read_keys(reader, node, "a distribution", WORDS("uniform", "normal"));
    axis->normal =
        read_one_of(reader, node, "a distribution", WORDS("uniform", "normal"), &pair) == 1;
    if (read_list(reader, pair, "a distribution", MAX_NODES) != 2)
        reader_fail(reader, pair, "this needs two numbers: %s",
                    axis->normal ? "[mean, standard deviation]" : "[low, high]");
    if (reader->failed)
        return;
    const char *units[2];
    for (size_t i = 0; i < 2; i++) {
        const char *rest =
            number_scan(plain_signs(reader->arena, pair->entries[i].value->text), &axis->first);
        units[i] = rest ? rest + strspn(rest, " ") : "";
        if (!*units[i] && axis->first == 0)
            units[i] = NULL; /* zero is zero in any unit */
    }
    if (units[0] && units[1] && !*units[0] != !*units[1])
        reader_fail(reader, pair, "give both numbers a unit, or neither");
    axis->unit = units[0] ? units[0] : units[1];
    if (!axis->unit)
        axis->unit = "";
    axis->first = read_number(reader, pair->entries[0].value, axis->unit, 0);
    axis->second = read_number(reader, pair->entries[1].value, axis->unit, 0);
    if (axis->second < (axis->normal ? 0 : axis->first))
        reader_fail(reader, pair, "%s",
                    axis->normal ? "a standard deviation cannot be negative"
                                 : "the lower bound must come first");
}

Sweep read_sweep(Reader *reader, const Node *node) {
    Sweep sweep = {.cases = 1, .present = node && node->kind != NODE_EMPTY};
    const Node *grid = node_get(node, "grid");
    const Node *random = node_get(node, "random");
    read_keys(reader, node, "sweep", WORDS("grid", "random"));
    read_keys(reader, random, "sweep.random", WORDS("runs", "values"));
    for (size_t i = 0, count = read_paths(reader, grid, "sweep.grid"); i < count; i++) {
        Entry entry = grid->entries[i];
        multiply_cases(reader, entry.value, &sweep,
                       read_list(reader, entry.value, "a grid's values", MAX_SWEEP_RUNS));
        *APPEND(reader->arena, sweep.axes, sweep.axis_count) =
            (SweepAxis){.path = entry.key, .values = entry.value};
    }
    if (!random)
        return sweep;
    const Node *runs = read_required(reader, random, "sweep.random", "runs");
    const Node *values = node_get(random, "values");
    sweep.random_runs = read_whole(reader, runs, MAX_SWEEP_RUNS, 1);
    multiply_cases(reader, runs, &sweep, sweep.random_runs);
    for (size_t i = 0, count = read_paths(reader, values, "sweep.random.values"); i < count; i++) {
        SweepAxis *axis = APPEND(reader->arena, sweep.axes, sweep.axis_count);
        axis->path = values->entries[i].key;
        if (node_entry(grid, axis->path->text))
            reader_fail(reader, axis->path, "'%s' is in the grid too; keep one", axis->path->text);
        read_distribution(reader, values->entries[i].value, axis);
    }
    return sweep;
}

const Node *sweep_value(Arena *arena, const Sweep *sweep, size_t axis, size_t index,
                        uint32_t seed) {
    const SweepAxis *own = &sweep->axes[axis];
    if (!own->values) {
        gsl_rng *random = random_stream(arena, seed, own->path->text, index % sweep->random_runs);
        double value = own->normal ? own->first + gsl_ran_gaussian(random, own->second)
                                   : gsl_ran_flat(random, own->first, own->second);
        return node_new(arena, NODE_SCALAR, own->path->origin,
                        arena_format(arena, "%.6g%s%s", value, *own->unit ? " " : "", own->unit));
    }
    if (sweep->random_runs)
        index /= sweep->random_runs;
    for (size_t i = axis + 1; i < sweep->axis_count && sweep->axes[i].values; i++)
        index /= sweep->axes[i].values->count;
    return own->values->entries[index % own->values->count].value;
}

uint32_t sweep_seed(const Sweep *sweep, size_t index, uint32_t seed) {
    return sweep->random_runs ? random_seed(seed, "run", index % sweep->random_runs) : seed;
}
