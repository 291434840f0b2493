#include "harness/report/junit.h"

#include "harness/judge/judgement.h"
#include "harness/report/markup.h"

#include <math.h>

typedef struct {
    size_t with[VERDICT_ERROR + 1];
} Tally;

/* The run is a case of its own wherever its requirements do not tell the whole story. */
static bool needs_own_case(const Digest *run) {
    bool told = false;
    for (size_t i = 0; i < run->check_count; i++)
        told = told || run->checks[i].verdict == run->verdict;
    return !told || !run->completed;
}

static void add_cases(Tally *tally, const Digest *run) {
    for (size_t i = 0; i < run->check_count; i++)
        tally->with[run->checks[i].verdict]++;
    tally->with[run->verdict] += needs_own_case(run);
}

static void write_counts(FILE *file, Tally t, double seconds) {
    fprintf(file, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\">\n",
            t.with[VERDICT_UNCHECKED] + t.with[VERDICT_PASS] + t.with[VERDICT_FAIL] +
                t.with[VERDICT_ERROR],
            t.with[VERDICT_FAIL], t.with[VERDICT_ERROR], t.with[VERDICT_UNCHECKED], seconds);
}

static void write_case(Arena *arena, FILE *file, const Digest *run, const char *name,
                       Verdict verdict, const char *message) {
    static const char *const elements[] = {"skipped", NULL, "failure", "error"};
    fprintf(file, "    <testcase classname=\"%s\" name=\"%s\">", markup_text(arena, run->name),
            markup_text(arena, name));
    if (verdict == VERDICT_PASS)
        fprintf(file, "<system-out>%s</system-out>", markup_text(arena, message));
    else
        fprintf(file, "<%s message=\"%s\">%s</%s>", elements[verdict], markup_text(arena, message),
                markup_text(arena, run->command), elements[verdict]);
    fputs("</testcase>\n", file);
}

static void write_suite(Arena *arena, FILE *file, const Digest *run) {
    Tally tally = {0};
    add_cases(&tally, run);
    fprintf(file, "  <testsuite name=\"%s\"", markup_text(arena, run->name));
    write_counts(file, tally, run->seconds);
    if (needs_own_case(run))
        write_case(arena, file, run, "run", run->verdict, run->reason);
    for (const Check *c = run->checks; c != run->checks + run->check_count; c++) {
        const char *message =
            arena_format(arena, "%s, and must be %s%s%s",
                         isnan(c->value) ? "no value" : quantity_text(arena, c->value, c->unit),
                         limits_text(arena, c->min, c->max, c->unit), c->note ? ": " : "",
                         c->note ? c->note : "");
        write_case(arena, file, run, c->name, c->verdict, message);
    }
    fputs("  </testsuite>\n", file);
}

void junit_write(Arena *arena, FILE *file, const Summary *summary) {
    Digest campaign = {
        .name = "campaign", .reason = summary->problem, .command = "", .verdict = VERDICT_ERROR};
    Tally tally = {0};
    double seconds = 0;
    if (summary->problem)
        add_cases(&tally, &campaign);
    for (size_t i = 0; i < summary->count; i++) {
        add_cases(&tally, &summary->runs[i]);
        seconds += summary->runs[i].seconds;
    }
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"hilt\"", file);
    write_counts(file, tally, seconds);
    if (summary->problem)
        write_suite(arena, file, &campaign);
    for (size_t i = 0; i < summary->count; i++) {
        Arena scratch = arena_scratch(arena);
        write_suite(&scratch, file, &summary->runs[i]);
        arena_free(&scratch);
    }
    fputs("</testsuites>\n", file);
}
