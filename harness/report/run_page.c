#include "harness/report/html.h"
#include "harness/report/markup.h"
#include "harness/report/plots.h"
#include "harness/report/tables.h"

#define MAX_LISTED_FAULTS 100

static void write_faults(Page page, const Scenario *s) {
    Grid grid = {.arena = page.arena, .headed = true};
    GRID_ROW(&grid, "injected fault", "from", "until");
    for (size_t i = 0; i < s->fault_count && i < MAX_LISTED_FAULTS; i++) {
        const Fault *fault = &s->faults[i];
        GRID_ROW(&grid, fault->label,
                 arena_format(page.arena, "%g s", tick_time(&s->loop, fault->first)),
                 fault->end < s->loop.ticks
                     ? arena_format(page.arena, "%g s", tick_time(&s->loop, fault->end))
                     : "the end");
    }
    page_table(page, grid);
}

static void write_loop(Page page, const Result *result) {
    bool measured = result->measurement && !result->measurement->failure;
    Grid eigenvalues = eigenvalues_table(page.arena, result);
    if (eigenvalues.count < 2)
        return;
    page_element(page, "h2", "The loop");
    page_paragraphs(page, "", probe_sentences(page.arena, result));
    if (!result->scenario->probe.wanted)
        page_element(page, "p",
                     "Designed eigenvalues are those of the declared controller. Add 'probe: true' "
                     "to the scenario to measure the board's own.");
    fputs("<div class=\"charts\">\n", page.file);
    plot_s_plane(page, result);
    page_table(page, eigenvalues);
    fputs("</div>\n", page.file);
    if (!measured)
        return;
    page_table(page, margins_table(page.arena, result));
    plot_bode(page, result);
}

static void write_timing(Page page, const Result *result) {
    const Timing *timing = &result->outcome.timing;
    page_element(page, "h2", "Timing");
    page_element(page, "p", timing_text(page.arena, result));
    page_table(page, timing_table(page.arena, result));
    fputs("<div class=\"charts small\">\n", page.file);
    plot_histogram(page, "send lateness", &timing->send_lateness);
    plot_histogram(page, "round trip", &timing->round_trip);
    plot_histogram(page, "plant step", &timing->plant_step);
    fputs("</div>\n", page.file);
}

static void write_link(Page page, const Result *result) {
    const BoardLog *log = &result->link.log;
    Grid losses = losses_table(page.arena, result);
    page_element(page, "h2", "Link");
    if (losses.count < 2)
        page_element(page, "p", "Nothing was lost.");
    page_table(page, losses);
    if (log->lines == 0)
        return;
    page_element(page, "h2", "The board's log");
    fputs("<pre>", page.file);
    for (size_t i = 0; board_log_kept(log, i); i++) {
        if (i == LOG_KEPT_LINES / 2 && log->lines > LOG_KEPT_LINES)
            fprintf(page.file, "(%llu lines more are in board.log)\n",
                    (unsigned long long)(log->lines - LOG_KEPT_LINES));
        fprintf(page.file, "[%9.3f] %s\n", board_log_kept(log, i)->time,
                markup_text(page.arena, board_log_kept(log, i)->text));
    }
    fputs("</pre>\n", page.file);
}

static void write_provenance(Page page, const Provenance *from) {
    Grid values = {.arena = page.arena, .headed = true};
    GRID_ROW(&values, "swept", "value");
    for (size_t i = 0; i < from->swept.count; i++)
        GRID_ROW(&values, from->swept.items[i], from->values.items[i]);
    page_element(page, "h2", "Repeat this run");
    page_element(page, "pre", from->command);
    page_table(page, values);
}

void write_run_page(Page page, const Result *result) {
    const char *board = result->link.board_name ? arena_format(page.arena, "; the board is '%s'",
                                                               result->link.board_name)
                                                : "";
    bool ran = result->outcome.timing.ticks > 0;
    page_begin(page, result->verdict, result->provenance.name, result->reason,
               arena_format(page.arena, "%s%s; %s", setup_text(page.arena, result->scenario), board,
                            result->provenance.started));
    page_paragraphs(page, "note: ", result->notes);
    if (result->scenario->requirement_count)
        page_element(page, "h2", "Requirements");
    page_table(page, requirements_table(page.arena, result));
    if (ran) {
        page_element(page, "h2", "Signals");
        plot_signals(page, result);
        write_faults(page, result->scenario);
    }
    write_loop(page, result);
    if (ran)
        write_timing(page, result);
    write_link(page, result);
    write_provenance(page, &result->provenance);
    page_end(page);
}
