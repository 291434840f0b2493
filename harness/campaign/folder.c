#include "harness/campaign/folder.h"

#include "harness/base/file.h"
#include "harness/report/html.h"
#include "harness/report/junit.h"
#include "harness/report/result_json.h"

const char *const summary_files[] = {"summary.json", "junit.xml", "index.html", NULL};
const char *const run_files[] = {"result.json", "report.html", "trace.csv", "probe.csv",
                                 "board.log",   "can.log",     NULL};

bool folder_clear(Arena *arena, const char *folder, const char *const *files, Error *error) {
    for (; *files; files++) {
        if (!file_remove(path_join(arena, folder, *files), error))
            return false;
    }
    return true;
}

typedef struct {
    Arena *arena;
    const void *subject;
} Job;

static void run_page(FILE *file, const void *context) {
    const Job *job = context;
    write_run_page((Page){job->arena, file}, job->subject);
}

static void index_page(FILE *file, const void *context) {
    const Job *job = context;
    write_index_page((Page){job->arena, file}, job->subject);
}

static void junit(FILE *file, const void *context) {
    const Job *job = context;
    junit_write(job->arena, file, job->subject);
}

static void spoil(Arena *arena, Result *result, const Error *why) {
    if (result->outcome.ending != ENDED_BY_RIG)
        outcome_spoil(&result->outcome, why);
    result_judge(arena, result);
}

json_t *save_result(Arena *arena, Result *result, const char *folder, bool *saved) {
    const char *page = path_join(arena, folder, "report.html");
    Error why;
    result_judge(arena, result);
    if (!file_write_whole(arena, page, run_page, &(Job){arena, result}, &why))
        spoil(arena, result, &why);
    json_t *document = result_json(arena, result);
    *saved = file_write_whole(arena, path_join(arena, folder, "result.json"), json_print, document,
                              &why);
    if (*saved)
        return document;
    spoil(arena, result, &why);
    file_remove(page, &why); /* it may say "pass" */
    return result_json(arena, result);
}

static bool write_summary(Arena *arena, const Summary *summary, const char *folder, Error *error) {
    Job job = {arena, summary};
    bool ok = file_write_whole(arena, path_join(arena, folder, "junit.xml"), junit, &job, error);
    ok = file_write_whole(arena, path_join(arena, folder, "summary.json"), json_print,
                          summary_json(arena, summary), error) &&
         ok;
    return file_write_whole(arena, path_join(arena, folder, "index.html"), index_page, &job,
                            error) &&
           ok;
}

void save_summary(Arena *arena, Summary *summary, const char *folder) {
    Error why;
    if (write_summary(arena, summary, folder, &why) || summary_verdict(summary) == VERDICT_ERROR)
        return;
    /* Those that were written must not go on saying "pass". */
    summary->problem = arena_format(arena, "%s", why.text);
    folder_clear(arena, folder, summary_files, &why);
    write_summary(arena, summary, folder, &why);
}

FolderNames folder_names_new(Arena *arena) {
    FolderNames names = {arena, json_kept(arena, json_pack("{si si si}", "", 1, ".", 1, "..", 1))};
    for (const char *const *file = summary_files; *file; file++)
        folder_name_claim(&names, *file);
    return names;
}

const char *folder_name_claim(FolderNames *names, const char *wanted) {
    const char *base = text_printable(names->arena, wanted);
    const char *name = base;
    json_t *uses = json_object_get(names->taken, base);
    while (json_object_get(names->taken, name)) {
        json_integer_set(uses, json_integer_value(uses) + 1);
        name = arena_format(names->arena, "%s-%lld", base, json_integer_value(uses));
    }
    json_put(names->taken, name, json_integer(1));
    return name;
}
