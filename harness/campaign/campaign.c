#include "harness/campaign/campaign.h"

#include "harness/base/file.h"
#include "harness/campaign/folder.h"
#include "harness/campaign/workers.h"

typedef struct {
    Arena *arena;
    const Plan *plan;
    RunOptions options;
    Listener listener;
    bool in_process;
    Summary summary;
} Campaign;

/* Gives {result, saved}, or {reason} if the scenario no longer loads. */
static json_t *perform(void *context, Arena *arena, size_t worker, size_t task) {
    const Campaign *c = context;
    const PlannedRun *run = &c->plan->runs[task];
    size_t board = worker % c->plan->request.board_count;
    const char *folder = path_join(arena, c->plan->request.out, run->directory);
    Scenario *scenario = NEW(arena, Scenario, 1);
    bool saved = false;
    Error why;
    if (!scenario_case(arena, &c->plan->files[run->file].on_board[board], run->case_index, scenario,
                       &why))
        return json_kept(arena, json_pack("{so}", "reason", json_text(arena, why.text)));
    Result *result = result_new(arena, scenario, plan_provenance(arena, c->plan, run, board));
    if (c->in_process)
        c->listener.starting(c->listener.context, arena, result);
    run_scenario(arena, &c->options, folder, result);
    json_t *document = save_result(arena, result, folder, &saved);
    if (c->in_process)
        c->listener.judged(c->listener.context, arena, result);
    return json_kept(arena, json_pack("{sO sb}", "result", document, "saved", saved));
}

static void describe_unrun(Campaign *c, size_t task, const char *reason) {
    const PlannedRun *run = &c->plan->runs[task];
    const PlannedFile *file = &c->plan->files[run->file];
    Digest *digest = &c->summary.runs[task];
    digest->case_number = file->on_board[0].sweep.present ? run->case_index + 1 : 0;
    digest->name = digest->case_number
                       ? arena_format(c->arena, "%s, case %zu", file->name, digest->case_number)
                       : file->name;
    digest->file = file->on_board[0].path;
    digest->command = "";
    digest->reason = reason;
    digest->verdict = VERDICT_ERROR;
}

static void collect(void *context, size_t task, const json_t *answer) {
    Campaign *c = context;
    Arena scratch = arena_scratch(c->arena);
    Digest *digest = &c->summary.runs[task];
    if (!digest_read(c->arena, json_object_get(answer, "result"), digest))
        describe_unrun(c, task, arena_format(c->arena, "%s", json_text_at(answer, "reason", "")));
    if (json_is_true(json_object_get(answer, "saved")))
        digest->directory = c->plan->runs[task].directory;
    c->listener.finished(c->listener.context, &scratch, digest);
    arena_free(&scratch);
}

static bool clear_old_results(Arena *arena, const Plan *plan, Error *error) {
    const char *out = plan->request.out;
    bool ok = folder_make(arena, out, error) && folder_clear(arena, out, summary_files, error);
    for (size_t i = 0; ok && i < plan->count; i++) {
        Arena scratch = arena_scratch(arena);
        ok = folder_clear(&scratch, path_join(&scratch, out, plan->runs[i].directory), run_files,
                          error);
        arena_free(&scratch);
    }
    return ok;
}

static void run_all(Campaign *c, size_t workers) {
    if (!c->in_process)
        workers_run(c->arena,
                    &(Work){c->plan->count, workers, perform, collect, c, c->options.stop});
    for (size_t task = 0; c->in_process && task < c->plan->count && !*c->options.stop; task++) {
        Arena scratch = arena_scratch(c->arena);
        collect(c, task, perform(c, &scratch, 0, task));
        arena_free(&scratch);
    }
}

Summary campaign_run(Arena *arena, const Plan *plan, RunOptions options, size_t workers,
                     Listener listener) {
    Campaign c = {arena,
                  plan,
                  options,
                  listener,
                  workers <= 1,
                  {NEW(arena, Digest, plan->count), plan->count, plan->fingerprint,
                   plan->request.shard, NULL}};
    Error why;
    if (clear_old_results(arena, plan, &why))
        run_all(&c, workers);
    else
        c.summary.problem = arena_format(arena, "%s", why.text);
    const char *unrun = *options.stop ? "not run: interrupted"
                                      : "the process that ran it died; run it alone to see why";
    for (size_t i = 0; i < plan->count; i++) {
        if (!c.summary.runs[i].name)
            describe_unrun(
                &c, i, c.summary.problem ? "not run: the results folder cannot be used" : unrun);
        c.summary.runs[i].position = plan->runs[i].position;
        c.summary.runs[i].group = plan->runs[i].file + 1;
    }
    save_summary(arena, &c.summary, plan->request.out);
    return c.summary;
}
