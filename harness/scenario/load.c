#include "harness/scenario/load.h"

#include "harness/base/file.h"
#include "harness/scenario/bounds.h"
#include "harness/scenario/sections.h"
#include "harness/scenario/yaml_tree.h"
#include "protocol/hilt_message.h"

#include <string.h>

static bool apply_overrides(Arena *arena, const LoadOptions *options, const Node **root,
                            Error *error) {
    for (size_t i = 0; i < options->override_count; i++) {
        const Override *override = &options->overrides[i];
        const Node *value =
            node_new(arena, NODE_SCALAR, (Origin){override->flag, 0, 0}, override->value);
        TextFile text = {arena_format(arena, "%s", override->value), false};
        if (override->is_yaml && !yaml_tree_parse(arena, override->flag, text, true, &value, error))
            return false;
        if (!node_set(arena, *root, override->path, value, root, error))
            return false;
    }
    return true;
}

static void check_top_level(Reader *reader, const Node *root) {
    const Node *format = node_get(root, "format");
    if (read_whole(reader, format, UINT32_MAX, SCENARIO_FORMAT) != SCENARIO_FORMAT)
        reader_fail(reader, format, "this hilt reads scenario format %d, not %s; update hilt",
                    SCENARIO_FORMAT, format->text);
    Names keys =
        names_from(reader->arena, WORDS("format", "name", "plant", "loop", "board", "sensors",
                                        "actuators", "references", "disturbances", "controller",
                                        "steering", "faults", "probe", "sweep", "require"));
    /* Keys that begin with "x-" are the user's own, as a home for anchors. */
    for (size_t i = 0; root->kind == NODE_MAP && i < root->count; i++) {
        if (text_after(root->entries[i].key->text, "x-"))
            names_add(reader->arena, &keys, root->entries[i].key->text);
    }
    read_keys_among(reader, root, "a scenario", keys);
    read_required(reader, root, "a scenario", "plant");
}

static void check_overrides_hold(Reader *reader, const LoadOptions *options, const Sweep *sweep) {
    for (size_t i = 0; i < options->override_count * sweep->axis_count; i++) {
        const Override *override = &options->overrides[i / sweep->axis_count];
        const Node *swept = sweep->axes[i % sweep->axis_count].path;
        if (text_equal(override->path, swept->text))
            reader_fail(reader, swept,
                        "the sweep would undo '%s'; pick a case with --case, or turn it off with "
                        "--set sweep=",
                        override->flag);
    }
}

/* Shards of one campaign may well run on different boards. */
static uint64_t fingerprint(Arena *arena, const Node *root) {
    Arena scratch = arena_scratch(arena);
    uint64_t hash = HASH_START;
    for (size_t i = 0; i < root->count; i++) {
        Entry entry = root->entries[i];
        if (text_equal(entry.key->text, "board"))
            continue;
        const char *text =
            arena_format(&scratch, "%s: %s\n", entry.key->text, node_text(&scratch, entry.value));
        hash = hash_bytes(hash, text, strlen(text));
    }
    arena_free(&scratch);
    return hash;
}

bool scenario_file_parse(Arena *arena, const char *path, const char *bytes, size_t size,
                         const LoadOptions *options, ScenarioFile *file, Error *error) {
    TextFile text;
    Reader reader = {.arena = arena, .error = error, .folder = path_folder(arena, path)};
    *file = (ScenarioFile){.path = path, .allow_code = options->allow_code};
    if (!text_decode(arena, path, bytes, size, &text, error) ||
        !yaml_tree_parse(arena, path, text, false, &file->root, error))
        return false;
    if (file->root->kind == NODE_EMPTY)
        return FAIL(
            error,
            "%s:1:1: the file is empty; a scenario needs at least 'plant: {model: mass-spring}'",
            path);
    if (file->root->kind == NODE_MAP && !apply_overrides(arena, options, &file->root, error))
        return false;
    check_top_level(&reader, file->root);
    file->sweep = read_sweep(&reader, node_get(file->root, "sweep"));
    check_overrides_hold(&reader, options, &file->sweep);
    file->seed = (uint32_t)read_whole(&reader, node_get(node_get(file->root, "loop"), "seed"),
                                      UINT32_MAX, 1);
    if (!reader.failed)
        file->fingerprint = fingerprint(arena, file->root);
    return !reader.failed;
}

bool scenario_file_read(Arena *arena, const char *path, const LoadOptions *options,
                        ScenarioFile *file, Error *error) {
    char *bytes = NULL;
    size_t size = 0;
    return file_read(arena, path, MAX_SCENARIO_BYTES, &bytes, &size, error) &&
           scenario_file_parse(arena, path, bytes, size, options, file, error);
}

typedef struct {
    const char *key;
    void (*read)(Reader *reader, const Node *node, Scenario *scenario);
} Section;

static const Section sections[] = {
    {"sensors", read_sensors},
    {"actuators", read_actuators},
    {"plant", read_operating_point},
    {"references", read_references},
    {"disturbances", read_disturbances},
    {"loop", read_loop},
    {"board", read_bus_map},
    {"controller", read_controller},
    {"steering", read_steering},
    {"faults", read_faults},
    {"probe", read_probe},
    {"require", read_requirements},
};

/* With `designed`, that scenario's controller is taken over, in place of designing one. */
static bool build(Arena *arena, const ScenarioFile *file, const Node *root,
                  const Scenario *designed, Scenario *scenario, Error *error) {
    Reader reader = {.arena = arena, .error = error, .folder = path_folder(arena, file->path)};
    check_top_level(&reader, root);
    *scenario = (Scenario){
        .path = file->path,
        .name = read_text(&reader, node_get(root, "name"), path_stem(arena, file->path))};
    read_plant(&reader, node_get(root, "plant"), file->allow_code, &scenario->plant);
    read_board(&reader, node_get(root, "board"), file->allow_code, &scenario->board);
    for (size_t i = 0; i < COUNT(sections) && !reader.failed; i++) {
        if (!designed || sections[i].read != read_controller)
            sections[i].read(&reader, node_get(root, sections[i].key), scenario);
    }
    scenario->named_files = reader.paths;
    if (!designed || reader.failed)
        return !reader.failed;
    scenario->request = designed->request;
    scenario->design = designed->design;
    const Controller *controller = &designed->design.controller;
    if (controller->sensors != scenario->sensors.signals.count ||
        controller->commands != scenario->actuators.signals.count) {
        reader_fail(&reader, node_get(root, "sweep"),
                    "the sweep changes the plant's signals, so one controller cannot serve all "
                    "cases; use a file for each plant");
    }
    return !reader.failed;
}

bool scenario_nominal(Arena *arena, const ScenarioFile *file, Scenario *scenario, Error *error) {
    return build(arena, file, file->root, NULL, scenario, error);
}

bool scenario_case(Arena *arena, const ScenarioFile *file, size_t index, Scenario *scenario,
                   Error *error) {
    const Sweep *sweep = &file->sweep;
    const Node *root = file->root;
    bool ok = true;
    for (size_t i = 0; ok && i < sweep->axis_count; i++)
        ok = node_set(arena, root, sweep->axes[i].path->text,
                      sweep_value(arena, sweep, i, index, file->seed), &root, error);

    Scenario *designed = NULL;
    const Node *nominal = node_get(file->root, "plant");
    if (ok && node_get(root, "plant") != nominal && node_get(root, "controller")) {
        designed = NEW(arena, Scenario, 1);
        ok = node_set(arena, root, "plant", nominal, &nominal, error) &&
             build(arena, file, nominal, NULL, designed, error);
    }
    if (!ok || !build(arena, file, root, designed, scenario, error))
        return sweep->present &&
               FAIL(error, "%s (in case %zu of the sweep)", error->text, index + 1);
    scenario->loop.seed = sweep_seed(sweep, index, scenario->loop.seed);
    return true;
}

bool scenario_load(Arena *arena, const char *path, const LoadOptions *options, Scenario *scenario,
                   Error *error) {
    ScenarioFile file;
    return scenario_file_read(arena, path, options, &file, error) &&
           scenario_nominal(arena, &file, scenario, error);
}

bool board_from_options(Arena *arena, const LoadOptions *options, Board *board, Error *error) {
    Reader reader = {.arena = arena, .error = error, .folder = "."};
    const Node *root = node_new(arena, NODE_MAP, (Origin){"the command line", 0, 0}, "");
    if (!apply_overrides(arena, options, &root, error))
        return false;
    read_keys(&reader, root, "the settings", WORDS("board"));
    read_board(&reader, node_get(root, "board"), true, board);
    if (board->protocol == PROTOCOL_DBC)
        reader_fail(&reader, NULL, "the dbc protocol needs a scenario");
    return !reader.failed;
}

bool scenario_check_runnable(const Scenario *s, bool on_this_board, Error *error) {
    bool builtin = on_this_board && s->board.address.transport == TRANSPORT_BUILTIN;
    if (s->loop.ticks == 0)
        return FAIL(
            error,
            "%s: a run needs a rate and a duration; add 'loop: {rate: 100 Hz, duration: 5 s}'",
            s->path);
    if (builtin && s->design.incomplete)
        return FAIL(error, "%s: the builtin board has nothing to run: %s", s->path,
                    s->design.incomplete);
    if (s->board.protocol == PROTOCOL_DBC &&
        (scenario_requires(s, METRIC_LATE_REPLIES) || scenario_requires(s, METRIC_ROUND_TRIP_P99)))
        return FAIL(error,
                    "%s: a DBC board sends on its own timer and answers nothing, so it has no "
                    "late_replies or round_trip_p99; use board.timeout to limit a command's age",
                    s->path);
    if (scenario_sample_size(s) > HILT_MAX_VALUES)
        return FAIL(error,
                    "%s: there are %zu references and sensors, and a run can have at most %d; list "
                    "fewer sensors",
                    s->path, scenario_sample_size(s), HILT_MAX_VALUES);
    return true;
}
