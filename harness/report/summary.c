#include "harness/report/summary.h"

#include <math.h>
#include <string.h>

static const char *own_text(Arena *arena, const json_t *object, const char *key,
                            const char *fallback) {
    const char *text = json_text_at(object, key, NULL);
    return text ? arena_copy(arena, text, strlen(text)) : fallback;
}

static bool read_verdict(const json_t *object, Verdict *verdict) {
    for (*verdict = VERDICT_UNCHECKED;
         *verdict < VERDICT_ERROR &&
         !text_equal(json_text_at(object, "verdict", ""), verdict_names[*verdict]);)
        ++*verdict;
    return text_equal(json_text_at(object, "verdict", ""), verdict_names[*verdict]);
}

static Check read_check(Arena *arena, const json_t *item) {
    Check check = {own_text(arena, item, "name", ""),
                   own_text(arena, item, "note", NULL),
                   unit_to_show(own_text(arena, item, "unit", NULL),
                                own_text(arena, item, "stated_unit", NULL)),
                   json_figure_at(item, "value"),
                   json_figure_at(item, "min"),
                   json_figure_at(item, "max"),
                   json_figure_at(item, "margin"),
                   VERDICT_ERROR};
    read_verdict(item, &check.verdict);
    if (json_is_true(json_object_get(item, "unlimited")))
        check.value = INFINITY;
    if (isnan(check.margin))
        check.margin = check.verdict == VERDICT_PASS ? INFINITY : NAN;
    return check;
}

static void read_sweep_values(Arena *arena, json_t *values, Digest *digest) {
    for (void *item = json_object_iter(values); item; item = json_object_iter_next(values, item)) {
        const char *key = json_object_iter_key(item);
        double number = json_figure_at(values, key);
        names_add(arena, &digest->swept, arena_copy(arena, key, strlen(key)));
        names_add(arena, &digest->values,
                  isnan(number) ? own_text(arena, values, key, "")
                                : arena_format(arena, "%.9g", number));
    }
}

bool digest_read(Arena *arena, const json_t *result, Digest *digest) {
    const json_t *requirements = json_object_get(result, "requirements");
    const json_t *notes = json_object_get(result, "notes");
    const json_t *sweep = json_object_get(result, "sweep");
    digest->name = own_text(arena, result, "name", "");
    digest->file = own_text(arena, result, "file", "");
    digest->reason = own_text(arena, result, "reason", "");
    digest->command = own_text(arena, result, "command", "");
    digest->completed = json_is_true(json_object_get(result, "completed"));
    digest->seconds = fmax(0, json_figure_at(json_object_get(result, "timing"), "wall_time"));
    digest->case_number = (size_t)json_integer_value(json_object_get(sweep, "case"));
    digest->check_count = json_array_size(requirements);
    digest->checks = NEW(arena, Check, digest->check_count);
    for (size_t i = 0; i < digest->check_count; i++)
        digest->checks[i] = read_check(arena, json_array_get(requirements, i));
    for (size_t i = 0; json_is_string(json_array_get(notes, i)); i++)
        names_add(arena, &digest->notes,
                  arena_format(arena, "%s", json_string_value(json_array_get(notes, i))));
    read_sweep_values(arena, json_object_get(sweep, "values"), digest);
    return read_verdict(result, &digest->verdict) && json_is_array(requirements);
}

Verdict summary_verdict(const Summary *summary) {
    Verdict verdict = summary->problem ? VERDICT_ERROR : VERDICT_UNCHECKED;
    for (size_t i = 0; i < summary->count; i++) {
        if (summary->runs[i].verdict > verdict)
            verdict = summary->runs[i].verdict;
    }
    return verdict;
}

const char *summary_tally(Arena *arena, const Digest *runs, size_t count) {
    static const char *const words[] = {"unchecked", "passed", "failed", "could not be judged"};
    size_t counts[COUNT(words)] = {0};
    Names parts = {0};
    for (size_t i = 0; i < count; i++)
        counts[runs[i].verdict]++;
    for (size_t i = COUNT(words); i-- > 0;) {
        if (counts[i])
            names_add(arena, &parts, arena_format(arena, "%zu %s", counts[i], words[i]));
    }
    return count ? arena_format(arena, "%zu run%s: %s", count, plural(count),
                                names_join(arena, parts, ", "))
                 : "no runs";
}

bool summary_next_sweep(const Summary *summary, SweepRuns *sweep) {
    size_t first = sweep->runs ? (size_t)(sweep->runs - summary->runs) + sweep->count : 0;
    while (first < summary->count && summary->runs[first].case_number == 0)
        first++;
    if (first == summary->count)
        return false;
    *sweep = (SweepRuns){.runs = &summary->runs[first]};
    for (; first + sweep->count < summary->count &&
           sweep->runs[sweep->count].group == sweep->runs[0].group;
         sweep->count++) {
        const Digest *run = &sweep->runs[sweep->count];
        sweep->passed += run->verdict == VERDICT_PASS;
        if (run->check_count > sweep->check_count)
            sweep->check_count = run->check_count;
    }
    return true;
}

/* A failure with no value is the worst of all; a case that could not be judged says nothing. */
static double badness(const Digest *run, size_t check) {
    if (check >= run->check_count)
        return NAN;
    return isnan(run->checks[check].margin) && run->checks[check].verdict == VERDICT_FAIL
               ? INFINITY
               : -run->checks[check].margin;
}

const Digest *sweep_worst(const SweepRuns *sweep, size_t check) {
    const Digest *worst = NULL;
    for (const Digest *run = sweep->runs; run < sweep->runs + sweep->count; run++) {
        if (worst ? badness(run, check) > badness(worst, check) : !isnan(badness(run, check)))
            worst = run;
    }
    return worst;
}

const char *digest_settings(Arena *arena, const Digest *digest) {
    Names parts = {0};
    for (size_t i = 0; i < digest->swept.count; i++) {
        const char *brief = text_after(digest->swept.items[i], "plant.parameters.");
        names_add(arena, &parts,
                  arena_format(arena, "%s = %s", brief ? brief : digest->swept.items[i],
                               digest->values.items[i]));
    }
    return names_join(arena, parts, ", ");
}

static json_t *sweep_json(Arena *arena, const SweepRuns *sweep) {
    json_t *item =
        json_pack("{so so so so}", "file", json_text(arena, sweep->runs[0].file), "runs",
                  json_count(sweep->count), "passed", json_count(sweep->passed), "pass_rate",
                  json_figure((double)sweep->passed / (double)sweep->count));
    json_t *worst = json_put(item, "worst", json_array());
    for (size_t i = 0; i < sweep->check_count; i++) {
        const Digest *run = sweep_worst(sweep, i);
        if (!run)
            continue;
        const Check *check = &run->checks[i];
        json_put(worst, NULL,
                 json_pack("{so so so ss so so so}", "requirement", json_text(arena, check->name),
                           "value", json_figure(check->value), "margin", json_figure(check->margin),
                           "verdict", verdict_names[check->verdict], "case",
                           json_count(run->case_number), "directory",
                           json_text(arena, run->directory), "command",
                           json_text(arena, run->command)));
    }
    return item;
}

json_t *summary_json(Arena *arena, const Summary *summary) {
    json_t *document = json_kept(
        arena,
        json_pack("{si ss so so s{soso}}", "format", RESULT_FORMAT, "verdict",
                  verdict_names[summary_verdict(summary)], "reason",
                  json_text(arena, summary->problem
                                       ? summary->problem
                                       : summary_tally(arena, summary->runs, summary->count)),
                  "campaign", json_text(arena, summary->campaign), "shard", "index",
                  json_count(summary->shard.index), "count", json_count(summary->shard.count)));
    json_put(document, "problem", json_text(arena, summary->problem));
    json_t *sweeps = json_put(document, "sweeps", json_array());
    for (SweepRuns sweep = {0}; summary_next_sweep(summary, &sweep);)
        json_put(sweeps, NULL, sweep_json(arena, &sweep));
    json_t *runs = json_put(document, "runs", json_array());
    for (const Digest *run = summary->runs; run != summary->runs + summary->count; run++) {
        json_put(runs, NULL,
                 json_pack("{so so ss so so so so so}", "name", json_text(arena, run->name),
                           "directory", json_text(arena, run->directory), "verdict",
                           verdict_names[run->verdict], "reason", json_text(arena, run->reason),
                           "file", json_text(arena, run->file), "case",
                           run->case_number ? json_count(run->case_number) : json_null(),
                           "position", json_count(run->position), "group", json_count(run->group)));
    }
    return document;
}
