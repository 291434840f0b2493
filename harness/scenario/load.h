/* From a scenario file to checked scenarios. Errors begin with "file:line:column: ". */
#pragma once

#include "harness/scenario/scenario.h"
#include "harness/scenario/sweep.h"

/* A value from the command line that replaces one in the file. */
typedef struct Override {
    const char *flag; /* as typed, for messages */
    const char *path, *value;
    bool is_yaml; /* otherwise the value is plain text */
} Override;

typedef struct LoadOptions {
    Override *overrides;
    size_t override_count;
    bool allow_code; /* the file may name programs and libraries */
} LoadOptions;

/* A file, parsed and overridden, from which its cases are made. */
typedef struct ScenarioFile {
    const char *path;
    const Node *root;
    bool allow_code;
    Sweep sweep;
    uint32_t seed;
    uint64_t fingerprint; /* of what it describes, apart from the board */
} ScenarioFile;

bool scenario_file_read(Arena *arena, const char *path, const LoadOptions *options,
                        ScenarioFile *file, Error *error);

/* The same from memory; `path` is for messages and for the files that it names. */
bool scenario_file_parse(Arena *arena, const char *path, const char *bytes, size_t size,
                         const LoadOptions *options, ScenarioFile *file, Error *error);

/* The scenario as written, leaving out any sweep. `scenario` must not move afterwards. */
bool scenario_nominal(Arena *arena, const ScenarioFile *file, Scenario *scenario, Error *error);

/* Case `index` of the sweep, from 0. Its controller is designed on the nominal plant. */
bool scenario_case(Arena *arena, const ScenarioFile *file, size_t index, Scenario *scenario,
                   Error *error);

/* scenario_file_read, then scenario_nominal. */
bool scenario_load(Arena *arena, const char *path, const LoadOptions *options, Scenario *scenario,
                   Error *error);

/* Only the `board` section, from the command line alone. */
bool board_from_options(Arena *arena, const LoadOptions *options, Board *board, Error *error);

/* Checks what only a run needs: a duration and room on the wire, and `on_this_board`, a controller
 * if that is `builtin`. */
bool scenario_check_runnable(const Scenario *scenario, bool on_this_board, Error *error);
