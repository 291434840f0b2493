/* The `board.dbc` section. */
#include "harness/scenario/bounds.h"
#include "harness/scenario/bus_pages.h"
#include "harness/scenario/sections.h"
#include "harness/scenario/units.h"

#include <math.h>
#include <string.h>

typedef struct {
    Reader *reader;
    const Scenario *scenario;
    const char *path;
    Database database;
    Assignment *assignments;
    size_t count;
} Mapper;

static const DbcMessage *find_message(const Mapper *m, const Node *node, const char *name) {
    const DbcMessage *message = dbc_message_named(&m->database, name);
    Names names = {0};
    for (size_t i = 0; !message && i < m->database.count; i++)
        names_add(m->reader->arena, &names, m->database.messages[i].name);
    const char *warning =
        m->database.warnings.count
            ? arena_format(m->reader->arena, " (but see %s)", m->database.warnings.items[0])
            : "";
    if (!message)
        reader_fail(m->reader, node, "%s has no message '%s'%s; %s", m->path, name, warning,
                    names_suggest(m->reader->arena, names, name));
    else if (message->defect)
        reader_fail(m->reader, node, "%s cannot be used: %s (%s:%u)", name, message->defect,
                    m->path, message->line);
    return m->reader->failed ? NULL : message;
}

/* "Message.Signal". False on error. */
static bool find_signal(const Mapper *m, const Node *node, Assignment *found) {
    Names parts = text_split(m->reader->arena, read_text(m->reader, node, ""), ".");
    if (parts.count != 2)
        reader_fail(m->reader, node, "write a signal as Message.Signal; 'hilt dbc %s' lists them",
                    m->path);
    const DbcMessage *message = m->reader->failed ? NULL : find_message(m, node, parts.items[0]);
    if (!message)
        return false;
    const DbcSignal *signal = dbc_signal_named(message, parts.items[1]);
    Names names = {0};
    for (size_t i = 0; !signal && i < message->signal_count; i++)
        names_add(m->reader->arena, &names, message->signals[i].name);
    if (!signal)
        reader_fail(m->reader, node, "%s has no signal '%s'; %s", message->name, parts.items[1],
                    names_suggest(m->reader->arena, names, parts.items[1]));
    else if (signal->defect)
        reader_fail(m->reader, node, "%s cannot be used: %s (%s:%u)", node->text, signal->defect,
                    m->path, signal->line);
    *found = (Assignment){message, {.signal = signal}, node};
    return signal && !m->reader->failed;
}

static bool read_mapping(const Mapper *m, const Node *node, const char *plant_unit,
                         Assignment *found) {
    Reader *reader = m->reader;
    if (!node)
        return false;
    if (node->kind == NODE_MAP)
        read_keys(reader, node, "a mapping", WORDS("signal", "unit"));
    if (!find_signal(
            m, node->kind == NODE_MAP ? read_required(reader, node, "a mapping", "signal") : node,
            found))
        return false;
    const char *unit = plain_signs(
        reader->arena, read_text(reader, node_get(node, "unit"), found->field.signal->unit));
    found->field.unit = 1;
    if (*unit && !text_equal(unit, plant_unit) &&
        !unit_factor(unit, plant_unit, &found->field.unit) && plant_unit) {
        reader_fail(reader, node,
                    "%s is in '%s', which hilt cannot turn into %s; write {signal: %s, unit: ...} "
                    "with its real unit",
                    found->node->text, unit, plant_unit, found->node->text);
    }
    return !reader->failed;
}

static void assign(Mapper *m, Assignment assignment) {
    if (assignment.field.signal->is_selector && assignment.field.source != FIELD_CONSTANT)
        reader_fail(m->reader, assignment.node,
                    "%s selects the message's page, so it can only be a constant",
                    assignment.node->text);
    *APPEND(m->reader->arena, m->assignments, m->count) = assignment;
}

/* Gives one assignment for each of `signals`, or null on error. */
static Assignment *read_group(const Mapper *m, const Node *section, const char *key,
                              Indices signals) {
    const Plant *plant = &m->scenario->plant;
    const char *what = arena_format(m->reader->arena, "board.dbc.%s", key);
    const Node *group = node_get(section, key);
    Names names = plant_names(m->reader->arena, plant, signals);
    Assignment *found = NEW(m->reader->arena, Assignment, signals.count);
    read_keys_among(m->reader, group, what, names);
    for (size_t i = 0; i < signals.count; i++) {
        const Node *node = node_get(group, names.items[i]);
        if (!node)
            reader_fail(m->reader, group ? group : section, "%s needs '%s: Message.Signal'; add it",
                        what, names.items[i]);
        if (!read_mapping(m, node, plant->units.items[signals.at[i]], &found[i]))
            return NULL;
    }
    return found;
}

static void read_inputs(Mapper *m, const Node *section, const char *key, Indices signals) {
    Assignment *found = read_group(m, section, key, signals);
    for (size_t i = 0; found && i < signals.count; i++) {
        found[i].field.source = FIELD_SAMPLE;
        found[i].field.index = m->count;
        assign(m, found[i]);
    }
}

static size_t map_size(Reader *reader, const Node *node, const char *what) {
    if (node && node->kind != NODE_MAP && node->kind != NODE_EMPTY)
        reader_fail(reader, node, "%s must be a map of 'key: value' pairs", what);
    return node && !reader->failed ? node->count : 0;
}

static void read_constants(Mapper *m, const Node *node) {
    Assignment found;
    for (size_t i = 0, count = map_size(m->reader, node, "constants");
         i < count && find_signal(m, node->entries[i].key, &found); i++) {
        const Node *value = node->entries[i].value;
        if (!dbc_to_raw(found.field.signal, read_number(m->reader, value, "", 0), &found.field.raw))
            reader_fail(m->reader, value, "%s is outside the range of %s", value->text,
                        found.node->text);
        assign(m, found);
    }
}

static void read_counters(Mapper *m, const Node *node) {
    Assignment found;
    for (size_t i = 0, count = read_list(m->reader, node, "counters", MAX_KEYS);
         i < count && find_signal(m, node->entries[i].value, &found); i++) {
        const DbcSignal *signal = found.field.signal;
        uint64_t last = 0;
        found.field.source = FIELD_COUNTER;
        if (signal->is_float)
            reader_fail(m->reader, found.node,
                        "%s is a float, and a counter must be a whole number", found.node->text);
        if (signal->min < signal->max) {
            dbc_to_raw(signal, signal->min, &found.field.raw);
            dbc_to_raw(signal, signal->max, &last);
            found.field.modulus = last > found.field.raw ? last - found.field.raw + 1 : 0;
        }
        assign(m, found);
    }
}

static void set_period(BusMap *map, const DbcMessage *message, double ticks) {
    for (size_t i = 0; i < map->outgoing_count; i++) {
        if (map->outgoing[i].message == message)
            map->outgoing[i].period_ticks = (uint32_t)fmin(fmax(1, round(ticks)), MAX_TICKS);
    }
}

static bool is_sent(const BusMap *map, const DbcMessage *message) {
    for (size_t i = 0; i < map->outgoing_count; i++) {
        if (can_id_equal(map->outgoing[i].message->id, message->id))
            return true;
    }
    return false;
}

static void read_periods(const Mapper *m, const Node *node, BusMap *map) {
    double rate = m->scenario->loop.rate;
    for (size_t i = 0; i < map->outgoing_count; i++)
        set_period(map, map->outgoing[i].message, map->outgoing[i].message->period * rate);
    for (size_t i = 0, count = map_size(m->reader, node, "periods"); i < count; i++) {
        Entry entry = node->entries[i];
        const DbcMessage *message = find_message(m, entry.key, entry.key->text);
        double ticks = read_positive(m->reader, entry.value, "s", 1) * rate;
        if (!message)
            return;
        if (!is_sent(map, message))
            reader_fail(m->reader, entry.key,
                        "hilt does not send %s; map a signal or a constant to it first",
                        message->name);
        if (rate > 0 && (round(ticks) < 1 || fabs(ticks - round(ticks)) > 1e-6))
            reader_fail(m->reader, entry.value,
                        "a period must be a whole number of ticks, and this is %.4g", ticks);
        set_period(map, message, ticks);
    }
}

static void read_commands(const Mapper *m, const Node *section, BusMap *map) {
    Indices actuators = m->scenario->actuators.signals;
    const Assignment *found = read_group(m, section, "actuators", actuators);
    for (size_t i = 0; found && i < actuators.count; i++) {
        if (is_sent(map, found[i].message))
            reader_fail(m->reader, found[i].node,
                        "hilt sends %s, so the board cannot send its commands in it too",
                        found[i].message->name);
        *APPEND(m->reader->arena, map->commands, map->command_count) =
            (BusCommand){found[i].message, found[i].field.signal, found[i].field.unit};
        map->needs_fd = map->needs_fd || found[i].message->fd;
    }
}

void read_bus_map(Reader *reader, const Node *node, Scenario *scenario) {
    const Node *section = node_get(node, "dbc");
    if (!section)
        return;
    Error why;
    read_keys(
        reader, section, "board.dbc",
        WORDS("file", "references", "sensors", "actuators", "constants", "counters", "periods"));
    const Node *file = read_required(reader, section, "board.dbc", "file");
    Mapper m = {.reader = reader, .scenario = scenario, .path = read_path(reader, file)};
    if (!reader->failed && !dbc_read(reader->arena, m.path, &m.database, &why))
        reader_fail(reader, file, "%s", why.text);
    if (reader->failed)
        return;

    BusMap *map = NEW(reader->arena, BusMap, 1);
    read_inputs(&m, section, "references", scenario->references.signals);
    read_inputs(&m, section, "sensors", scenario->sensors.signals);
    read_constants(&m, node_get(section, "constants"));
    read_counters(&m, node_get(section, "counters"));
    bus_pages_add(reader, m.assignments, m.count, map);
    read_periods(&m, node_get(section, "periods"), map);
    read_commands(&m, section, map);
    for (size_t i = 0; i < map->outgoing_count; i++)
        map->needs_fd = map->needs_fd || map->outgoing[i].message->fd;
    scenario->board.map = map;
}
