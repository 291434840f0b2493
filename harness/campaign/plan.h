/* From files and folders to a list of runs, all of them checked. */
#pragma once

#include "harness/report/summary.h"
#include "harness/scenario/load.h"

/* The settings from the command line, for one board of the rack. */
typedef struct BoardChoice {
    LoadOptions load;
    const char *flags; /* as words of a shell command, each after a space */
} BoardChoice;

typedef struct PlanRequest {
    Names paths;
    const BoardChoice *boards; /* at least one */
    size_t board_count;
    Shard shard;
    size_t only_case; /* from 1; 0 for all */
    const char *out;  /* null where nothing will run */
} PlanRequest;

typedef struct PlannedFile {
    ScenarioFile *on_board; /* for each board */
    const char *name;       /* null if the file is bad */
    bool simulated;         /* its board can run several times at once */
} PlannedFile;

typedef struct PlannedRun {
    size_t file, case_index;
    size_t position; /* from 1, over all shards */
    const char *directory;
} PlannedRun;

typedef struct Plan {
    PlanRequest request;
    PlannedFile *files;
    size_t file_count;
    PlannedRun *runs; /* of this shard */
    size_t count;
    const char *fingerprint;
    Names reread; /* earlier results that the scenarios read */
    Names errors; /* one for each bad file; with any, nothing may run */
} Plan;

/* Folders give their .yaml and .yml files, at any depth, sorted by name. */
Plan plan_make(Arena *arena, PlanRequest request);

Provenance plan_provenance(Arena *arena, const Plan *plan, const PlannedRun *run, size_t board);
