#include "harness/link/budget.h"
#include "harness/report/tables.h"
#include "harness/report/terminal.h"
#include "tools/hilt/commands.h"

static void describe(Arena *arena, Terminal out, const ScenarioFile *file) {
    Scenario s;
    Error ignored;
    if (!scenario_case(arena, file, 0, &s, &ignored))
        return;
    if (s.loop.ticks == 0) {
        terminal_line(
            arena, out,
            "%s: ok for analysis and design; a run would need loop.rate and loop.duration",
            file->path);
        return;
    }
    const char *cases = file->sweep.present ? arena_format(arena, ", %zu case%s", file->sweep.cases,
                                                           plural(file->sweep.cases))
                                            : "";
    bool needs_board = s.board.address.transport == TRANSPORT_BUILTIN && s.design.incomplete;
    const char *remarks[] = {
        probe_forecast(arena, &s), link_budget(arena, &s).summary, s.board.forbidden,
        needs_board ? arena_format(arena, "it cannot run on builtin: %s", s.design.incomplete)
                    : NULL};
    terminal_line(arena, out, "%s: ok; %s; %zu requirement%s%s", file->path, setup_text(arena, &s),
                  s.requirement_count, plural(s.requirement_count), cases);
    for (size_t i = 0; i < COUNT(remarks); i++) {
        if (remarks[i])
            terminal_line(arena, out, "  %s", remarks[i]);
    }
}

static int check(Cli *cli) {
    PlanRequest request;
    if (!request_from_flags(cli, &request))
        return EXIT_USAGE;
    Plan plan = plan_make(cli->arena, request);
    for (size_t i = 0; i < plan.file_count; i++) {
        Arena scratch = arena_scratch(cli->arena);
        if (plan.files[i].name)
            describe(&scratch, cli->out, &plan.files[i].on_board[0]);
        arena_free(&scratch);
    }
    return plan_is_good(cli, &plan) ? EXIT_PASSED : EXIT_USAGE;
}

const Command command_check = {
    "check",
    "FILE|DIR...",
    "validate scenarios, and say whether the link can carry the rate",
    "Checks each file, with every case of its sweep, and works out the time that a tick needs on "
    "the\nserial line or the CAN bus. It opens no port and runs nothing.",
    (const Flag *const[]){&flag_board, &flag_baud, &flag_protocol, &flag_clock, &flag_set,
                          &flag_seed, &flag_allow_exec, NULL},
    1,
    SIZE_MAX,
    check};
