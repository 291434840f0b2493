/* Sensors, actuators, and the values that a file gives to the plant's signals. */
#include "harness/scenario/bounds.h"
#include "harness/scenario/read_matrix.h"
#include "harness/scenario/sections.h"

#include <math.h>
#include <string.h>

size_t read_signal(Reader *reader, const Node *node, const Plant *plant, Indices signals,
                   const char *what) {
    return read_name(reader, node, what, plant_names(reader->arena, plant, signals), 0);
}

void read_signal_values(Reader *reader, const Node *node, const char *what, const Plant *plant,
                        Indices signals, double *values) {
    if (!node || node->kind == NODE_EMPTY)
        return;
    if (node->kind != NODE_MAP) {
        memcpy(values, read_matrix(reader, node, what, 1, signals.count).at,
               signals.count * sizeof *values);
        return;
    }
    Names names = plant_names(reader->arena, plant, signals);
    read_keys_among(reader, node, what, names);
    for (size_t i = 0; i < signals.count; i++)
        values[i] = read_number(reader, node_get(node, names.items[i]),
                                plant->units.items[signals.at[i]], values[i]);
}

static Flaws read_flaws(Reader *reader, const Node *node, const char *unit) {
    Flaws flaws = {
        .min = read_number(reader, node_get(node, "min"), unit, -INFINITY),
        .max = read_number(reader, node_get(node, "max"), unit, INFINITY),
        .resolution = read_non_negative(reader, node_get(node, "resolution"), unit, 0),
        .noise = read_non_negative(reader, node_get(node, "noise"), unit, 0),
        .bias = read_number(reader, node_get(node, "bias"), unit, 0),
        .rate_limit =
            read_positive(reader, node_get(node, "rate_limit"),
                          unit ? arena_format(reader->arena, "%s/s", unit) : NULL, INFINITY),
        .dead_zone = read_non_negative(reader, node_get(node, "dead_zone"), unit, 0),
    };
    if (flaws.min >= flaws.max)
        reader_fail(reader, node, "'min' (%g) must be below 'max' (%g)", flaws.min, flaws.max);
    return flaws;
}

typedef struct {
    const char *section, *member;
    const char *const *keys;
    Indices candidates, defaults;
} ChannelRules;

static Channels read_channels(Reader *reader, const Node *node, const Plant *plant,
                              ChannelRules rules) {
    bool given = node && node->kind != NODE_EMPTY;
    size_t count = rules.defaults.count;
    if (given)
        count =
            node->kind == NODE_MAP ? node->count : read_list(reader, node, rules.section, MAX_KEYS);
    Channels channels = {.flaws = NEW(reader->arena, Flaws, count)};
    if (count == 0)
        reader_fail(reader, node,
                    "'%s' is empty; name at least one, or leave the section out for the default",
                    rules.section);
    for (size_t i = 0; i < count && !reader->failed; i++) {
        Entry entry = given ? node->entries[i] : (Entry){0};
        if (given && !entry.key)
            entry = entry.value->kind == NODE_MAP && entry.value->count == 1
                        ? entry.value->entries[0]
                        : (Entry){entry.value, NULL};
        size_t signal =
            given ? rules.candidates
                        .at[read_signal(reader, entry.key, plant, rules.candidates, rules.member)]
                  : rules.defaults.at[i];
        if (indices_find(channels.signals, signal) != NOT_FOUND)
            reader_fail(reader, entry.key, "'%s' is listed twice; keep one",
                        plant->signals.items[signal]);
        *APPEND(reader->arena, channels.signals.at, channels.signals.count) = signal;
        read_keys(reader, entry.value,
                  arena_format(reader->arena, "%s.%s", rules.section, plant->signals.items[signal]),
                  rules.keys);
        channels.flaws[i] = read_flaws(reader, entry.value, plant->units.items[signal]);
    }
    return channels;
}

void read_sensors(Reader *reader, const Node *node, Scenario *scenario) {
    const Plant *plant = &scenario->plant;
    scenario->sensors =
        read_channels(reader, node, plant,
                      (ChannelRules){"sensors", "an output of the plant",
                                     WORDS("noise", "bias", "resolution", "min", "max"),
                                     indices_range(reader->arena, 0, plant_first_input(plant)),
                                     plant->default_sensors});
}

void read_actuators(Reader *reader, const Node *node, Scenario *scenario) {
    const Plant *plant = &scenario->plant;
    scenario->actuators = read_channels(
        reader, node, plant,
        (ChannelRules){"actuators", "an input of the plant",
                       WORDS("min", "max", "rate_limit", "dead_zone", "resolution"),
                       indices_range(reader->arena, plant_first_input(plant), plant->inputs),
                       plant->default_actuators});
}
