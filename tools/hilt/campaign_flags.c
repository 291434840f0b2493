/* What run, check and report share. */
#include "harness/base/file.h"
#include "harness/report/terminal.h"
#include "tools/hilt/commands.h"

#include <unistd.h>

#define MAX_ERRORS_SHOWN 20

static const char *repeat_flags(const Cli *cli, size_t board) {
    const char *text = "";
    size_t boards = 0;
    for (const GivenFlag *given = cli->given; given != cli->given + cli->given_count; given++) {
        bool shapes_the_run =
            given->flag->key || given->flag == &flag_set || given->flag == &flag_allow_exec;
        if (!shapes_the_run || (given->flag == &flag_board && boards++ != board))
            continue;
        text = arena_format(cli->arena, "%s --%s", text, given->flag->name);
        if (given->flag->value)
            text =
                arena_format(cli->arena, "%s %s", text, text_shell_word(cli->arena, given->value));
    }
    return text;
}

bool request_from_flags(const Cli *cli, PlanRequest *request) {
    size_t count = 0;
    for (size_t i = 0; i < cli->given_count; i++)
        count += cli->given[i].flag == &flag_board;
    count += count == 0;
    BoardChoice *boards = NEW(cli->arena, BoardChoice, count);
    for (size_t i = 0; i < count; i++) {
        if (!cli_load_options(cli, i, &boards[i].load))
            return false;
        boards[i].flags = repeat_flags(cli, i);
    }
    *request = (PlanRequest){
        .paths = cli->arguments, .boards = boards, .board_count = count, .shard = {1, 1}};
    return true;
}

bool plan_is_good(const Cli *cli, const Plan *plan) {
    for (size_t i = 0; i < plan->errors.count && i < MAX_ERRORS_SHOWN; i++)
        cli_fail(cli, EXIT_USAGE, "%s", plan->errors.items[i]);
    if (plan->errors.count > MAX_ERRORS_SHOWN)
        cli_fail(cli, EXIT_USAGE, "and %zu more bad files", plan->errors.count - MAX_ERRORS_SHOWN);
    return plan->errors.count == 0;
}

const char *results_folder(const Cli *cli) {
    return cli_value(cli, &flag_out) ? cli_value(cli, &flag_out) : "hilt-results";
}

int conclude(const Cli *cli, const Summary *summary) {
    static const int codes[] = {[VERDICT_UNCHECKED] = EXIT_PASSED,
                                [VERDICT_PASS] = EXIT_PASSED,
                                [VERDICT_FAIL] = EXIT_FAILED,
                                [VERDICT_ERROR] = EXIT_RIG_ERROR};
    const char *folder = results_folder(cli);
    const char *page =
        path_join(cli->arena, folder,
                  summary->count == 1 && summary->runs[0].directory
                      ? path_join(cli->arena, summary->runs[0].directory, "report.html")
                      : "index.html");
    print_summary(cli->arena, cli->out, summary);
    if (access(page, F_OK) == 0)
        terminal_line(cli->arena, cli->out, "Results are in %s; open %s", folder, page);
    return codes[summary_verdict(summary)];
}
