#include "harness/report/terminal.h"

#include "harness/report/tables.h"

#include <string.h>

#define INDENT 2

const char *probe_forecast(Arena *arena, const Scenario *scenario) {
    if (!scenario->probe.wanted)
        return NULL;
    return arena_format(
        arena, "then a probe of about %s%s measures the loop",
        text_duration(arena, tick_time(&scenario->loop, probe_ticks(arena, scenario))),
        scenario->loop.clock == CLOCK_LOCKSTEP ? " of simulated time" : "");
}

void print_heading(Arena *arena, Terminal terminal, const char *name, const Scenario *scenario) {
    const char *forecast = probe_forecast(arena, scenario);
    terminal_line(arena, terminal, "%s", name);
    terminal_line(arena, terminal, "  %s", setup_text(arena, scenario));
    if (forecast)
        terminal_line(arena, terminal, "  %s", forecast);
}

static void print_table(Terminal terminal, Grid grid) {
    if (grid.count < 2)
        return;
    fputc('\n', terminal.file);
    grid_print(terminal, &grid, INDENT);
}

static void print_lines(Arena *arena, Terminal terminal, const char *prefix, Names lines) {
    if (lines.count)
        fputc('\n', terminal.file);
    for (size_t i = 0; i < lines.count; i++)
        terminal_line(arena, terminal, "  %s%s", prefix, lines.items[i]);
}

void print_result(Arena *arena, Terminal terminal, const Result *result) {
    const Scenario *s = result->scenario;
    if (result->outcome.timing.ticks > 0) {
        print_table(terminal, requirements_table(arena, result));
        print_table(terminal, eigenvalues_table(arena, result));
        if (result->measurement && !result->measurement->failure)
            print_table(terminal, margins_table(arena, result));
        print_lines(arena, terminal, "", probe_sentences(arena, result));
        if (s->loop.clock == CLOCK_PACED || s->board.address.transport != TRANSPORT_BUILTIN)
            print_table(terminal, timing_table(arena, result));
        else
            fputc('\n', terminal.file);
        terminal_line(arena, terminal, "  %s", timing_text(arena, result));
    }
    print_table(terminal, losses_table(arena, result));
    print_lines(arena, terminal, "note: ", result->notes);
}

void print_digest(Arena *arena, Terminal terminal, const Digest *digest) {
    const char *verdict = verdict_names[digest->verdict];
    bool passed = digest->verdict == VERDICT_PASS;
    terminal_verdict(terminal, verdict);
    terminal_line(arena, terminal, "%*s%s%s%s", strlen(verdict) > strlen("pass") ? 1 : 2, "",
                  digest->name, passed ? "" : ": ", passed ? "" : digest->reason);
}

void print_summary(Arena *arena, Terminal terminal, const Summary *summary) {
    for (SweepRuns sweep = {0}; summary->count > 1 && summary_next_sweep(summary, &sweep);) {
        fputc('\n', terminal.file);
        terminal_line(arena, terminal, "%s: %s", sweep.runs[0].file, pass_rate_text(arena, &sweep));
        Grid worst = worst_cases_table(arena, &sweep);
        if (worst.count > 1)
            grid_print(terminal, &worst, INDENT);
    }
    const char *reason = summary->count == 1 ? summary->runs[0].reason
                                             : summary_tally(arena, summary->runs, summary->count);
    fputc('\n', terminal.file);
    terminal_verdict(terminal, verdict_names[summary_verdict(summary)]);
    terminal_line(arena, terminal, "  %s", summary->problem ? summary->problem : reason);
}
