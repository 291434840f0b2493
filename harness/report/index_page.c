#include "harness/report/chart.h"
#include "harness/report/html.h"
#include "harness/report/tables.h"
#include "harness/scenario/units.h"

#include <math.h>
#include <string.h>

#define MAX_CHARTS 36  /* for one sweep */
#define MAX_POINTS 400 /* of each verdict, in one chart */
#define MAX_LISTED_RUNS 2000
#define LEADING_RUNS 5
#define HEIGHT 130

/* Where each case stands on the axis of one swept key. */
typedef struct {
    double *at;
    const char *label;
} Positions;

/* Values that are not numbers are placed by their order of appearance. */
static Positions positions_of(Arena *arena, const SweepRuns *sweep, const Digest *sample,
                              size_t key) {
    Positions p = {NEW(arena, double, sweep->count),
                   key < sample->swept.count ? sample->swept.items[key] : "case"};
    const char *unit = NULL;
    Names others = {0};
    for (size_t i = 0; i < sweep->count; i++) {
        const Digest *run = &sweep->runs[i];
        const char *text = key < run->values.count ? run->values.items[key] : NULL;
        double number = (double)run->case_number;
        const char *rest = text ? number_scan(plain_signs(arena, text), &number) : NULL;
        Error ignored;
        if (rest && !unit)
            unit = rest + strspn(rest, " ");
        if (text && !(rest && quantity_parse(arena, text, unit, &number, &ignored))) {
            if (names_find(others, text) == NOT_FOUND && others.count < MAX_POINTS)
                names_add(arena, &others, text);
            number = (double)names_find(others, text) + 1;
        }
        p.at[i] = number;
    }
    if (others.count || (unit && *unit))
        p.label =
            arena_format(arena, "%s (%s)", p.label, others.count ? "place in the list" : unit);
    return p;
}

static void draw_cases(const Chart *chart, const SweepRuns *sweep, Positions positions,
                       size_t check, double unit, Verdict verdict) {
    size_t count = 0;
    size_t seen = 0;
    for (size_t i = 0; i < sweep->count; i++)
        count +=
            check < sweep->runs[i].check_count && sweep->runs[i].checks[check].verdict == verdict;
    for (size_t i = 0; i < sweep->count; i++) {
        const Check *c = check < sweep->runs[i].check_count ? &sweep->runs[i].checks[check] : NULL;
        if (!c || c->verdict != verdict || seen++ % (count / MAX_POINTS + 1) != 0)
            continue;
        if (isfinite(c->value))
            chart_mark(chart, verdict_names[verdict], "dot", positions.at[i], c->value / unit);
        else
            chart_mark(chart, verdict_names[verdict], "cross", positions.at[i], chart->y.high);
    }
}

static void draw_metric(Page page, const SweepRuns *sweep, Positions positions, size_t check) {
    const Digest *worst = sweep_worst(sweep, check);
    if (!worst)
        return;
    Check limits = worst->checks[check];
    limits.value /= limits.unit.size;
    limits.min /= limits.unit.size;
    limits.max /= limits.unit.size;
    Axis x = axis_empty();
    Axis y = axis_empty();
    bool any_without_value = false;
    for (size_t i = 0; i < sweep->count; i++) {
        if (check >= sweep->runs[i].check_count)
            continue;
        axis_include(&x, positions.at[i]);
        axis_include(&y, sweep->runs[i].checks[check].value / limits.unit.size);
        any_without_value = any_without_value || isnan(sweep->runs[i].checks[check].value);
    }
    axis_include(&y, limits.min);
    axis_include(&y, limits.max);
    chart_caption(page, limits.name, limits.unit.name);
    if (any_without_value)
        chart_key(page, "fail cross", "no value");
    Chart chart = chart_axes(page, axis_padded(x), axis_padded(y), positions.label, HEIGHT);
    chart_segment(&chart, "limit", chart.x.low, limits.min, chart.x.high, limits.min);
    chart_segment(&chart, "limit", chart.x.low, limits.max, chart.x.high, limits.max);
    for (Verdict verdict = VERDICT_PASS; verdict <= VERDICT_ERROR; verdict++)
        draw_cases(&chart, sweep, positions, check, limits.unit.size, verdict);
    chart_mark(&chart, verdict_names[limits.verdict], "ring", positions.at[worst - sweep->runs],
               limits.value);
    chart_end(&chart);
}

static void write_sweep(Page page, const SweepRuns *sweep) {
    const Digest *sample = sweep->runs;
    while (sample->check_count < sweep->check_count)
        sample++;
    size_t keys = sample->swept.count ? sample->swept.count : 1;
    page_element(
        page, "h2",
        arena_format(page.arena, "%s: %s", sample->file, pass_rate_text(page.arena, sweep)));
    page_table(page, worst_cases_table(page.arena, sweep));
    fputs("<div class=\"charts small\">\n", page.file);
    for (size_t i = 0; i < keys * sweep->check_count && i < MAX_CHARTS; i++) {
        Arena scratch = arena_scratch(page.arena);
        draw_metric((Page){&scratch, page.file}, sweep,
                    positions_of(&scratch, sweep, sample, i % keys), i / keys);
        arena_free(&scratch);
    }
    fputs("</div>\n<p class=\"faint\">Each dot is a case, the ring is the worst, and the dashed "
          "line is the limit.</p>\n",
          page.file);
}

/* The runs with verdicts from `worst` down to `best`, the worst first. */
static Grid runs_table(Arena *arena, const Summary *summary, Verdict worst, Verdict best,
                       size_t limit) {
    Grid grid = {.arena = arena, .headed = true, .has_verdicts = true};
    GRID_ROW(&grid, "", "run", "outcome");
    for (int verdict = (int)worst; verdict >= (int)best; verdict--) {
        for (size_t i = 0; i < summary->count && grid.count <= limit; i++) {
            const Digest *run = &summary->runs[i];
            if ((int)run->verdict == verdict)
                GRID_ROW(&grid, verdict_names[verdict], run->name, run->reason,
                         run->swept.count ? digest_settings(arena, run) : NULL)
                    ->link = run->directory;
        }
    }
    return grid;
}

void write_index_page(Page page, const Summary *summary) {
    const char *tally = summary_tally(page.arena, summary->runs, summary->count);
    const char *shard = summary->shard.count > 1
                            ? arena_format(page.arena, "shard %zu of %zu", summary->shard.index,
                                           summary->shard.count)
                            : "";
    bool has_sweeps = summary_next_sweep(summary, &(SweepRuns){0});
    page_begin(page, summary_verdict(summary), "hilt results",
               summary->problem ? summary->problem : tally, summary->problem ? tally : shard);
    Grid broken = runs_table(page.arena, summary, VERDICT_ERROR, VERDICT_FAIL, LEADING_RUNS);
    if (has_sweeps && broken.count > 1) {
        page_element(page, "h2",
                     broken.count > LEADING_RUNS ? "The first runs that did not pass"
                                                 : "Runs that did not pass");
        page_table(page, broken);
    }
    for (SweepRuns sweep = {0}; summary_next_sweep(summary, &sweep);)
        write_sweep(page, &sweep);
    page_element(page, "h2",
                 summary->count > MAX_LISTED_RUNS
                     ? "The first runs, failures first; summary.json has them all"
                     : "All runs, failures first");
    page_table(page,
               runs_table(page.arena, summary, VERDICT_ERROR, VERDICT_UNCHECKED, MAX_LISTED_RUNS));
    page_end(page);
}
