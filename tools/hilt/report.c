#include "harness/campaign/merge.h"
#include "harness/report/terminal.h"
#include "tools/hilt/commands.h"

#define MAX_RUNS_SHOWN 20

static int report(Cli *cli) {
    Summary summary;
    Error error;
    if (!merge_folders(cli->arena, cli->arguments, results_folder(cli), &summary, &error))
        return cli_fail(cli, EXIT_USAGE, "%s", error.text);
    for (size_t i = 0, shown = 0; i < summary.count && shown < MAX_RUNS_SHOWN; i++) {
        if (summary.runs[i].verdict <= VERDICT_PASS)
            continue;
        print_digest(cli->arena, cli->out, &summary.runs[i]);
        shown++;
    }
    return conclude(cli, &summary);
}

const Command command_report = {
    "report",
    "DIR...",
    "merge finished runs into one report",
    "Copies the runs of several results folders into one, and writes its summary. The exit code "
    "is\nthat of the merged verdict; a campaign with a shard missing is an error.",
    (const Flag *const[]){&flag_out, NULL},
    1,
    SIZE_MAX,
    report};
