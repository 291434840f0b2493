#include "harness/campaign/plan.h"

#include "harness/base/file.h"
#include "harness/campaign/folder.h"
#include "harness/link/budget.h"
#include "harness/link/tty.h"

#include <fts.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static int by_name(const FTSENT **a, const FTSENT **b) {
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static void add_folder(Arena *arena, const char *folder, Names *files, Names *errors) {
    size_t before = files->count;
    FTS *tree = fts_open((char *[]){arena_format(arena, "%s", folder), NULL},
                         FTS_LOGICAL | FTS_NOCHDIR, by_name);
    for (FTSENT *entry = tree ? fts_read(tree) : NULL; entry; entry = fts_read(tree)) {
        const char *extension = strrchr(entry->fts_name, '.');
        bool is_scenario = extension && (strcasecmp(extension, ".yaml") == 0 ||
                                         strcasecmp(extension, ".yml") == 0);
        if (entry->fts_level > 0 && entry->fts_name[0] == '.')
            fts_set(tree, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_DNR)
            names_add(arena, errors,
                      arena_format(arena, "cannot read the folder %s: %s", entry->fts_path,
                                   strerror(entry->fts_errno)));
        else if (is_scenario && entry->fts_info != FTS_D && entry->fts_info != FTS_DP)
            names_add(arena, files, arena_format(arena, "%s", entry->fts_path));
    }
    if (tree)
        fts_close(tree);
    if (files->count == before)
        names_add(arena, errors,
                  arena_format(
                      arena, "the folder %s has no .yaml or .yml file; name one that has scenarios",
                      folder));
}

/* Keeps the files that the scenario reads and that have the name of a result. */
static void note_reread(Arena *arena, Plan *plan, const Scenario *s) {
    char real[PATH_MAX];
    for (size_t i = 0; i < s->named_files.count; i++) {
        if (!realpath(s->named_files.items[i], real) || names_find(plan->reread, real) != NOT_FOUND)
            continue;
        for (const char *const *name = run_files; *name; name++) {
            if (text_equal(strrchr(real, '/') + 1, *name))
                names_add(arena, &plan->reread, arena_format(arena, "%s", real));
        }
    }
}

static void check_nothing_read_is_replaced(Arena *arena, Plan *plan) {
    for (size_t i = 0; i < plan->reread.count * plan->count; i++) {
        Arena scratch = arena_scratch(arena);
        const char *path = plan->reread.items[i / plan->count];
        if (path_same_file(
                path_folder(&scratch, path),
                path_join(&scratch, plan->request.out, plan->runs[i % plan->count].directory)))
            names_add(arena, &plan->errors,
                      arena_format(arena,
                                   "a scenario reads %s, and this campaign would overwrite it; "
                                   "copy it elsewhere, or choose another --out",
                                   path));
        arena_free(&scratch);
    }
}

/* Before a run, a port that is not there yet may turn out to be a pty, which has no baud rate. */
static bool check_link(Arena *arena, const Plan *plan, const Scenario *s, Error *error) {
    bool unknown = plan->request.out && s->board.address.transport == TRANSPORT_SERIAL &&
                   tty_kind(s->board.address.target) == TTY_MISSING;
    Budget budget = unknown ? (Budget){0} : link_budget(arena, s);
    if (plan->request.out && s->board.forbidden)
        return FAIL(error, "%s", s->board.forbidden);
    return !budget.too_slow || FAIL(error, "%s: %s", s->path, budget.summary);
}

static bool check_case(Arena *arena, Plan *plan, PlannedFile *file, size_t board,
                       const PlannedRun *run, Error *error) {
    Arena scratch = arena_scratch(arena);
    Scenario s;
    bool ok = scenario_case(&scratch, &file->on_board[board], run->case_index, &s, error);
    if (ok) {
        /* `hilt check` also takes a file that is meant only for analysis or design. */
        ok = (!plan->request.out && s.loop.ticks == 0) ||
             (scenario_check_runnable(&s, plan->request.out != NULL, error) &&
              check_link(&scratch, plan, &s, error));
        note_reread(arena, plan, &s);
        file->simulated = s.board.address.transport == TRANSPORT_BUILTIN ||
                          s.board.address.transport == TRANSPORT_EXEC;
        if (!file->name)
            file->name = arena_format(arena, "%s", s.name);
    }
    arena_free(&scratch);
    return ok;
}

typedef struct {
    FolderNames directories;
    size_t runs; /* in all shards */
    uint64_t hash;
} Numbering;

static bool add_runs(Arena *arena, Plan *plan, PlannedFile *file, Numbering *numbering,
                     Error *error) {
    const PlanRequest *request = &plan->request;
    const ScenarioFile *source = &file->on_board[0];
    const char *stem = folder_name_claim(&numbering->directories, path_stem(arena, source->path));
    size_t first = plan->count;
    if (request->only_case > source->sweep.cases)
        return FAIL(error, "%s has %zu case%s, so there is no --case %zu", source->path,
                    source->sweep.cases, plural(source->sweep.cases), request->only_case);
    numbering->hash =
        hash_bytes(hash_bytes(numbering->hash, &source->fingerprint, sizeof source->fingerprint),
                   stem, strlen(stem));
    for (size_t i = 0; i < source->sweep.cases; i++) {
        if (request->only_case && i + 1 != request->only_case)
            continue;
        PlannedRun run = {plan->file_count - 1, i, ++numbering->runs,
                          source->sweep.present
                              ? folder_name_claim(&numbering->directories,
                                                  arena_format(arena, "%s-%04zu", stem, i + 1))
                              : stem};
        bool ours = (run.position - 1) % request->shard.count + 1 == request->shard.index;
        size_t boards = plan->count == first ? request->board_count : 1;
        for (size_t board = 0; (ours || !file->name) && board < boards; board++) {
            if (!check_case(arena, plan, file, board, &run, error))
                return false;
        }
        if (ours)
            *APPEND(arena, plan->runs, plan->count) = run;
    }
    return true;
}

static bool add_file(Arena *arena, Plan *plan, const char *path, Numbering *numbering,
                     Error *error) {
    PlannedFile *file = APPEND(arena, plan->files, plan->file_count);
    file->on_board = NEW(arena, ScenarioFile, plan->request.board_count);
    for (size_t i = 0; i < plan->request.board_count; i++) {
        if (!scenario_file_read(arena, path, &plan->request.boards[i].load, &file->on_board[i],
                                error))
            return false;
    }
    if (add_runs(arena, plan, file, numbering, error))
        return true;
    file->name = NULL;
    return false;
}

Plan plan_make(Arena *arena, PlanRequest request) {
    Plan plan = {.request = request};
    Numbering numbering = {folder_names_new(arena), 0, HASH_START};
    Names paths = {0};
    Error error;
    for (size_t i = 0; i < request.paths.count; i++) {
        if (path_is_folder(request.paths.items[i]))
            add_folder(arena, request.paths.items[i], &paths, &plan.errors);
        else
            names_add(arena, &paths, request.paths.items[i]);
    }
    for (size_t i = 0; i < paths.count; i++) {
        if (!add_file(arena, &plan, paths.items[i], &numbering, &error))
            names_add(arena, &plan.errors, arena_format(arena, "%s", error.text));
    }
    if (request.out)
        check_nothing_read_is_replaced(arena, &plan);
    plan.fingerprint = arena_format(
        arena, "%016" PRIx64, hash_bytes(numbering.hash, &numbering.runs, sizeof numbering.runs));
    return plan;
}

static const char *now_text(Arena *arena) {
    char text[sizeof "2000-01-01T00:00:00Z"];
    struct tm parts;
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    return arena_format(arena, "%s", text);
}

Provenance plan_provenance(Arena *arena, const Plan *plan, const PlannedRun *run, size_t board) {
    const PlannedFile *file = &plan->files[run->file];
    const ScenarioFile *source = &file->on_board[board];
    const Sweep *sweep = &source->sweep;
    Provenance from = {.name = file->name,
                       .command = arena_format(arena, "hilt run %s%s",
                                               text_shell_word(arena, source->path),
                                               plan->request.boards[board].flags),
                       .started = now_text(arena),
                       .seed = source->seed};
    if (!sweep->present)
        return from;
    from.case_number = run->case_index + 1;
    from.name = arena_format(arena, "%s, case %zu", from.name, from.case_number);
    from.command = arena_format(arena, "%s --case %zu", from.command, from.case_number);
    for (size_t i = 0; i < sweep->axis_count; i++) {
        const Node *value = sweep_value(arena, sweep, i, run->case_index, source->seed);
        names_add(arena, &from.swept, sweep->axes[i].path->text);
        names_add(arena, &from.values,
                  value->kind == NODE_SCALAR ? value->text : node_text(arena, value));
    }
    return from;
}
