#include "harness/scenario/bounds.h"
#include "harness/scenario/sections.h"

#include <math.h>

static const char *const shape_names[] = {"step", "ramp",  "pulse", "square",
                                          "sine", "chirp", "table", NULL};

/* The body of one wave, and the signal that it is for. */
typedef struct {
    Reader *reader;
    const Node *node;
    const char *shape, *signal, *unit;
} Body;

static const Node *needed(const Body *b, const char *key) {
    return read_required(b->reader, b->node, b->shape, key);
}

static void read_step(const Body *b, Wave *wave) {
    read_keys(b->reader, b->node, "step", WORDS("at", "from", "to"));
    wave->base = read_number(b->reader, node_get(b->node, "from"), b->unit, 0);
    wave->amplitude = read_number(b->reader, needed(b, "to"), b->unit, 0) - wave->base;
}

static void read_ramp(const Body *b, Wave *wave) {
    const Node *pace = NULL;
    read_keys(b->reader, b->node, "ramp", WORDS("at", "from", "to", "duration", "slope"));
    wave->base = read_number(b->reader, node_get(b->node, "from"), b->unit, 0);
    double rise = read_number(b->reader, node_get(b->node, "to"), b->unit, NAN) - wave->base;
    if (read_one_of(b->reader, b->node, "ramp", WORDS("duration", "slope"), &pace) == 0) {
        needed(b, "to");
        wave->length = read_positive(b->reader, pace, "s", 1);
        wave->amplitude = rise / wave->length;
        return;
    }
    wave->amplitude = read_number(
        b->reader, pace, b->unit ? arena_format(b->reader->arena, "%s/s", b->unit) : NULL, 1);
    if (!isnan(rise))
        wave->length = rise / wave->amplitude;
    if (!(wave->length >= 0))
        reader_fail(b->reader, pace,
                    "with this slope the ramp never gets to 'to'; change its sign");
}

static void read_swing(const Body *b, Wave *wave) {
    wave->base = read_number(b->reader, node_get(b->node, "offset"), b->unit, 0);
    wave->amplitude = read_number(b->reader, needed(b, "amplitude"), b->unit, 0);
}

static void read_pulse(const Body *b, Wave *wave) {
    read_keys(b->reader, b->node, "pulse", WORDS("at", "duration", "amplitude", "offset"));
    read_swing(b, wave);
    wave->length = read_positive(b->reader, needed(b, "duration"), "s", 1);
}

static void read_periodic(const Body *b, Wave *wave) {
    const Node *pace = NULL;
    const Node *duty = node_get(b->node, "duty");
    read_keys(b->reader, b->node, b->shape,
              WORDS("at", "amplitude", "offset", "frequency", "period",
                    wave->shape == SHAPE_SINE ? "phase" : "duty"));
    read_swing(b, wave);
    bool by_period =
        read_one_of(b->reader, b->node, b->shape, WORDS("frequency", "period"), &pace) == 1;
    wave->frequency = by_period ? 1 / read_positive(b->reader, pace, "s", 1)
                                : read_positive(b->reader, pace, "Hz", 1);
    wave->phase = read_number(b->reader, node_get(b->node, "phase"), "rad", 0);
    wave->duty = read_positive(b->reader, duty, "", 0.5);
    if (wave->duty >= 1)
        reader_fail(b->reader, duty, "the duty must be below 1; write 0.25 or 25 %%");
    if (wave->frequency > MAX_RATE)
        reader_fail(b->reader, pace, "this is faster than any loop; the limit is %g Hz", MAX_RATE);
}

static void read_chirp(const Body *b, Wave *wave) {
    read_keys(b->reader, b->node, "chirp",
              WORDS("at", "amplitude", "offset", "from", "to", "duration", "spacing"));
    read_swing(b, wave);
    wave->logarithmic = read_choice(b->reader, node_get(b->node, "spacing"), "a spacing",
                                    WORDS("linear", "logarithmic"), 0) == 1;
    wave->frequency = (wave->logarithmic ? read_positive : read_non_negative)(
        b->reader, needed(b, "from"), "Hz", 1);
    wave->end_frequency = read_positive(b->reader, needed(b, "to"), "Hz", 1);
    wave->length = read_positive(b->reader, needed(b, "duration"), "s", 1);
}

static Table read_points(const Body *b, const Node *list) {
    Table table = {0};
    size_t count = read_list(b->reader, list, "points", MAX_NODES);
    if (count == 0)
        reader_fail(b->reader, list, "a table needs points, as in [[0, 0], [1 s, 0.5]]");
    for (size_t i = 0; i < count && !b->reader->failed; i++) {
        const Node *pair = list->entries[i].value;
        if (pair->kind != NODE_LIST || pair->count != 2) {
            reader_fail(b->reader, pair, "a point is [time, value]; write decimals with a point");
            break;
        }
        Point point = {read_number(b->reader, pair->entries[0].value, "s", 0),
                       read_number(b->reader, pair->entries[1].value, b->unit, 0)};
        if (i > 0 && point.time < table.points[i - 1].time)
            reader_fail(b->reader, pair, "the time goes back here; sort the points by time");
        *APPEND(b->reader->arena, table.points, table.count) = point;
    }
    return table;
}

static void read_table(const Body *b, Wave *wave) {
    const Node *source = b->node;
    bool from_file = source->kind == NODE_SCALAR;
    Error why;
    if (source->kind == NODE_MAP) {
        read_keys(b->reader, b->node, "table", WORDS("points", "file", "column", "interpolation"));
        from_file = read_one_of(b->reader, b->node, "table", WORDS("points", "file"), &source) == 1;
    }
    wave->hold = read_choice(b->reader, node_get(b->node, "interpolation"), "an interpolation",
                             WORDS("linear", "hold"), 0) == 1;
    TableQuery query = {read_text(b->reader, node_get(b->node, "column"), NULL), b->signal,
                        b->unit};
    const char *path = from_file ? read_path(b->reader, source) : NULL;
    if (b->reader->failed)
        return;
    if (!from_file)
        wave->table = read_points(b, source);
    else if (!table_read(b->reader->arena, path, query, &wave->table, &why))
        reader_fail(b->reader, source, "%s", why.text);
}

static Wave read_wave(Body b) {
    static void (*const readers[])(const Body *, Wave *) = {
        read_step, read_ramp, read_pulse, read_periodic, read_periodic, read_chirp, read_table};
    Wave wave = {.shape = SHAPE_CONSTANT, .length = INFINITY};
    if (b.node->kind != NODE_MAP) {
        wave.base = read_number(b.reader, b.node, b.unit, 0);
        return wave;
    }
    read_keys(b.reader, b.node, "a waveform", shape_names);
    size_t shape =
        read_one_of(b.reader, b.node, "a waveform (a list sums several)", shape_names, &b.node);
    if (shape == NOT_FOUND)
        return wave;
    wave.shape = (Shape)shape;
    b.shape = shape_names[shape];
    readers[shape](&b, &wave);
    wave.start = read_non_negative(b.reader, node_get(b.node, "at"), "s", 0);
    return wave;
}

static Waveforms read_waveforms(Reader *reader, const Node *node, const char *section,
                                const Plant *plant, Indices candidates) {
    Names names = plant_names(reader->arena, plant, candidates);
    read_keys_among(reader, node, section, names);
    Waveforms all = {.at = NEW(reader->arena, Waveform, candidates.count)};
    for (size_t i = 0; node && i < node->count && !reader->failed; i++) {
        const Node *value = node->entries[i].value;
        size_t signal = candidates.at[names_find(names, node->entries[i].key->text)];
        size_t count =
            value->kind == NODE_LIST ? read_list(reader, value, "a sum of waveforms", MAX_KEYS) : 1;
        *APPEND(reader->arena, all.signals.at, all.signals.count) = signal;
        all.at[i] = (Waveform){signal, NEW(reader->arena, Wave, count), count};
        for (size_t j = 0; j < count; j++) {
            const Node *body = value->kind == NODE_LIST ? value->entries[j].value : value;
            all.at[i].waves[j] = read_wave((Body){reader, body, NULL, plant->signals.items[signal],
                                                  plant->units.items[signal]});
        }
    }
    return all;
}

void read_references(Reader *reader, const Node *node, Scenario *scenario) {
    const Plant *plant = &scenario->plant;
    scenario->references =
        read_waveforms(reader, node, "references (the plant's outputs)", plant,
                       indices_range(reader->arena, 0, plant_first_input(plant)));
}

void read_disturbances(Reader *reader, const Node *node, Scenario *scenario) {
    const Plant *plant = &scenario->plant;
    scenario->disturbances =
        read_waveforms(reader, node, "disturbances (the plant's inputs)", plant,
                       indices_range(reader->arena, plant_first_input(plant), plant->inputs));
}
