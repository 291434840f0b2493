#include "harness/analysis/analysis.h"
#include "harness/analysis/document_text.h"
#include "harness/analysis/exports.h"
#include "tools/hilt/commands.h"

static const Flag flag_header = {"header", "FILE.h", "write the sampled controller as float32 C",
                                 NULL};
static const Flag flag_table = {"table", "FILE.csv",
                                "write the steering input, for a table waveform", NULL};

static int design(Cli *cli) {
    const char *header = cli_value(cli, &flag_header);
    const char *table = cli_value(cli, &flag_table);
    Scenario scenario;
    Steering steering;
    Error error;
    if (!cli_load_scenario(cli, &scenario))
        return EXIT_USAGE;
    if (table && !scenario.steering.wanted)
        return cli_fail(cli, EXIT_USAGE, "%s: --table needs a 'steering' section; add one",
                        scenario.path);
    json_t *document = design_json(cli->arena, &scenario, &steering, &error);
    if (!document || (header && !check_header(&scenario, &error)))
        return cli_fail(cli, EXIT_USAGE, "%s", error.text);
    if ((header && !save_header(cli->arena, &scenario, header, &error)) ||
        (table && !save_steering(cli->arena, &scenario, &steering, table, &error)))
        return cli_fail(cli, EXIT_RIG_ERROR, "%s", error.text);
    if (cli_value(cli, &flag_json))
        json_print(stdout, document);
    else
        print_document(cli->arena, cli->out, document);
    return EXIT_PASSED;
}

const Command command_design = {
    "design",
    "FILE",
    "compute a controller's gains, and write it as C",
    "Designs what the 'controller' and 'steering' sections ask for, in continuous time and, "
    "given\nloop.rate, for the sampled plant.",
    (const Flag *const[]){&flag_json, &flag_header, &flag_table, &flag_set, &flag_allow_exec, NULL},
    1,
    1,
    design};
