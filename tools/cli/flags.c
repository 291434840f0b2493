/* Reading the command line, and describing it. */
#include "tools/cli/cli.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_FLAG_CODE 256

const Flag flag_board = {
    "board", "ADDRESS",
    "builtin, /dev/PORT, serial:PATH, can:INTERFACE, tcp:HOST:PORT or exec:COMMAND",
    "board.address"};
const Flag flag_baud = {"baud", "N", "the serial port's rate (default 115200)", "board.baud"};
const Flag flag_protocol = {"protocol", "NAME", "binary (the default), text, or dbc",
                            "board.protocol"};
const Flag flag_clock = {"clock", "NAME", "realtime, or lockstep (the default for builtin)",
                         "loop.clock"};
const Flag flag_set = {"set", "KEY=VALUE",
                       "replace a value in the file, as in --set loop.rate=1kHz", NULL};
const Flag flag_seed = {"seed", "N", "the seed of noise, faults and random sweeps", "loop.seed"};
const Flag flag_allow_exec = {"allow-exec", NULL,
                              "let the file start programs and load plant libraries", NULL};
const Flag flag_json = {"json", NULL, "print JSON, with every figure", NULL};
const Flag flag_out = {"out", "DIR", "where the results go (default hilt-results)", NULL};

static const char *full_name(const Cli *cli) {
    return cli->command->name ? arena_format(cli->arena, "%s %s", cli->program, cli->command->name)
                              : cli->program;
}

static void print_help(const Cli *cli) {
    const Command *command = cli->command;
    Grid flags = {.arena = cli->arena};
    printf("usage: %s%s%s [flags]\n\n%s\n\nflags:\n", full_name(cli),
           *command->arguments ? " " : "", command->arguments, command->description);
    for (const Flag *const *flag = command->flags; *flag; flag++)
        GRID_ROW(&flags,
                 arena_format(cli->arena, "--%s %s", (*flag)->name,
                              (*flag)->value ? (*flag)->value : ""),
                 (*flag)->help);
    GRID_ROW(&flags, "--help", "show this");
    grid_print(cli->out, &flags, 2);
}

static int refuse_flag(const Cli *cli, int code, const char *word) {
    Names known = {0};
    for (const Flag *const *flag = cli->command->flags; *flag; flag++)
        names_add(cli->arena, &known, arena_format(cli->arena, "--%s", (*flag)->name));
    if (optopt >= FIRST_FLAG_CODE)
        return cli_fail(cli, EXIT_USAGE, "--%s %s",
                        cli->command->flags[optopt - FIRST_FLAG_CODE]->name,
                        code == ':' ? "needs a value" : "takes no value");
    if (optopt)
        word = arena_format(cli->arena, "-%c", optopt);
    return cli_fail(cli, EXIT_USAGE, "'%s' has no flag %s; %s", full_name(cli), word,
                    names_suggest(cli->arena, known, text_split(cli->arena, word, "=").items[0]));
}

static struct option *getopt_table(const Cli *cli) {
    struct option *table = NULL;
    size_t count = 0;
    for (const Flag *const *flag = cli->command->flags; *flag; flag++) {
        struct option entry = {(*flag)->name, (*flag)->value ? required_argument : no_argument,
                               NULL, FIRST_FLAG_CODE + (int)count};
        *APPEND(cli->arena, table, count) = entry;
    }
    *APPEND(cli->arena, table, count) = (struct option){"help", no_argument, NULL, 'h'};
    *APPEND(cli->arena, table, count) = (struct option){0};
    return table;
}

int cli_run(Cli *cli, const Command *command, int argc, char **argv) {
    cli->command = command;
    const struct option *table = getopt_table(cli);
    /* The leading '-' hands over the arguments in place, as code 1, whatever the environment says.
     */
    for (int code; (code = getopt_long(argc, argv, "-:h", table, NULL)) != -1;) {
        if (code == 'h') {
            print_help(cli);
            return EXIT_PASSED;
        }
        if (code == 1)
            names_add(cli->arena, &cli->arguments, optarg);
        else if (code < FIRST_FLAG_CODE)
            return refuse_flag(cli, code, argv[optind - 1]);
        else if (optarg && !*optarg)
            return cli_fail(cli, EXIT_USAGE, "--%s needs a value, and this one is empty",
                            command->flags[code - FIRST_FLAG_CODE]->name);
        else
            *APPEND(cli->arena, cli->given, cli->given_count) =
                (GivenFlag){command->flags[code - FIRST_FLAG_CODE], optarg ? optarg : ""};
    }
    for (; optind < argc; optind++)
        names_add(cli->arena, &cli->arguments, argv[optind]);
    if (cli->arguments.count < command->fewest_arguments)
        return cli_fail(cli, EXIT_USAGE, "usage: %s %s; see '%s --help'", full_name(cli),
                        command->arguments, full_name(cli));
    if (cli->arguments.count > command->most_arguments)
        return cli_fail(cli, EXIT_USAGE, "'%s' is one argument too many; see '%s --help'",
                        cli->arguments.items[command->most_arguments], full_name(cli));
    return command->run(cli);
}

const char *cli_value(const Cli *cli, const Flag *flag) {
    for (size_t i = cli->given_count; i-- > 0;) {
        if (cli->given[i].flag == flag)
            return cli->given[i].value;
    }
    return NULL;
}

bool cli_whole(const Cli *cli, const Flag *flag, long min, long max, long *value) {
    const char *text = cli_value(cli, flag);
    char *end = NULL;
    if (!text)
        return true;
    *value = strtol(text, &end, 10);
    return (!*end && *value >= min && *value <= max) ||
           !cli_fail(cli, EXIT_USAGE, "--%s needs a whole number from %ld to %ld, not '%s'",
                     flag->name, min, max, text);
}

/* Those with a flag of their own come last, and so win. */
bool cli_load_options(const Cli *cli, size_t board, LoadOptions *options) {
    size_t boards = 0;
    *options = (LoadOptions){.allow_code = cli_value(cli, &flag_allow_exec) != NULL};
    for (size_t i = 0; i < 2 * cli->given_count; i++) {
        GivenFlag given = cli->given[i < cli->given_count ? i : i - cli->given_count];
        Override override = {arena_format(cli->arena, "--%s %s", given.flag->name, given.value),
                             given.flag->key, given.value, false};
        if (i < cli->given_count && given.flag == &flag_set) {
            const char *equals = strchr(given.value, '=');
            if (!equals || equals == given.value)
                return !cli_fail(cli, EXIT_USAGE,
                                 "--set needs KEY=VALUE, as in --set loop.rate=1kHz, not '%s'",
                                 given.value);
            override = (Override){
                override.flag, arena_copy(cli->arena, given.value, (size_t)(equals - given.value)),
                equals + 1, true};
        } else if (i < cli->given_count || !override.path ||
                   (given.flag == &flag_board && boards++ != board)) {
            continue;
        }
        *APPEND(cli->arena, options->overrides, options->override_count) = override;
    }
    return true;
}

bool cli_load_scenario(const Cli *cli, Scenario *scenario) {
    LoadOptions options;
    Error error;
    return cli_load_options(cli, 0, &options) &&
           (scenario_load(cli->arena, cli->arguments.items[0], &options, scenario, &error) ||
            !cli_fail(cli, EXIT_USAGE, "%s", error.text));
}
