#include "tools/hilt/commands.h"

static const Command *const commands[] = {&command_run,    &command_check,  &command_analyze,
                                          &command_design, &command_report, &command_ping,
                                          &command_ports,  &command_plants, &command_dbc};

static void print_usage(const Cli *cli, Terminal terminal) {
    Grid grid = {.arena = cli->arena};
    for (size_t i = 0; i < COUNT(commands); i++)
        GRID_ROW(&grid,
                 arena_format(cli->arena, "%s %s", commands[i]->name, commands[i]->arguments),
                 commands[i]->summary);
    fputs("hilt simulates a plant, closes the loop through your controller board, and says pass or "
          "fail.\n\nusage: hilt COMMAND [flags]\n\n",
          terminal.file);
    grid_print(terminal, &grid, 2);
    fputs(
        "\n'hilt COMMAND --help' lists a command's flags, and 'hilt --version' gives the version.\n"
        "Exit codes: 0 pass, 1 the board failed, 2 bad usage or a bad file, 3 the rig could not "
        "judge.\n",
        terminal.file);
}

static int dispatch(Cli *cli, int argc, char **argv) {
    Names names = {0};
    if (argc < 2) {
        print_usage(cli, (Terminal){stderr, false});
        return EXIT_USAGE;
    }
    if (text_equal(argv[1], "help") && argc > 2)
        return dispatch(cli, 3, (char *[]){argv[0], argv[2], (char[]){"--help"}, NULL});
    if (text_equal(argv[1], "--help") || text_equal(argv[1], "-h") || text_equal(argv[1], "help")) {
        print_usage(cli, cli->out);
        return EXIT_PASSED;
    }
    if (text_equal(argv[1], "--version")) {
        puts("hilt " HILT_VERSION);
        return EXIT_PASSED;
    }
    for (size_t i = 0; i < COUNT(commands); i++) {
        if (text_equal(argv[1], commands[i]->name))
            return cli_run(cli, commands[i], argc - 1, argv + 1);
        names_add(cli->arena, &names, commands[i]->name);
    }
    return cli_fail(cli, EXIT_USAGE, "'%s' is not a command; %s", argv[1],
                    names_suggest(cli->arena, names, argv[1]));
}

int main(int argc, char **argv) {
    Cli cli = cli_start("hilt");
    int status = dispatch(&cli, argc, argv);
    return cli_finish(&cli, status, cli.command != &command_run && cli.command != &command_report);
}
