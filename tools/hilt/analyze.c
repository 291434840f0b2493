#include "harness/analysis/analysis.h"
#include "harness/analysis/document_text.h"
#include "tools/hilt/commands.h"

static int analyze(Cli *cli) {
    Scenario scenario;
    Error error;
    if (!cli_load_scenario(cli, &scenario))
        return EXIT_USAGE;
    json_t *document = analysis_json(cli->arena, &scenario, &error);
    if (!document)
        return cli_fail(cli, EXIT_USAGE, "%s", error.text);
    if (cli_value(cli, &flag_json))
        json_print(stdout, document);
    else
        print_document(cli->arena, cli->out, document);
    return EXIT_PASSED;
}

const Command command_analyze = {
    "analyze",
    "FILE",
    "analyse the plant, and the loop that its controller closes",
    "Linearises the plant at its operating point, from the actuators to the sensors, and gives "
    "its\neigenvalues, stability, controllability, observability, canonical forms, step response "
    "and margins.\nThe file needs only a 'plant' section.",
    (const Flag *const[]){&flag_json, &flag_set, &flag_allow_exec, NULL},
    1,
    1,
    analyze};
