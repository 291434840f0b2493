/* What hilt's programs share: flags, help, messages, signals and exit codes. */
#pragma once

#include "harness/link/link.h"
#include "harness/report/grid.h"
#include "harness/scenario/load.h"

enum { EXIT_PASSED = 0, EXIT_FAILED = 1, EXIT_USAGE = 2, EXIT_RIG_ERROR = 3 };

typedef struct Flag {
    const char *name;
    const char *value; /* what follows it, such as "DIR"; null if nothing does */
    const char *help;
    const char *key; /* the scenario's key that it sets; may be null */
} Flag;

/* Flags that several commands take. */
extern const Flag flag_board, flag_baud, flag_protocol, flag_clock, flag_set, flag_seed,
    flag_allow_exec, flag_json, flag_out;

typedef struct GivenFlag {
    const Flag *flag;
    const char *value;
} GivenFlag;

typedef struct Command Command;

typedef struct Cli {
    Arena *arena;
    const char *program;
    const Command *command;
    Names arguments;
    GivenFlag *given;
    size_t given_count;
    Terminal out;
} Cli;

struct Command {
    const char *name; /* null for a program that has no subcommands */
    const char *arguments, *summary, *description;
    const Flag *const *flags; /* ends with a null */
    size_t fewest_arguments, most_arguments;
    int (*run)(Cli *cli);
};

/* Sets up the process. Free the arena with cli_finish. */
Cli cli_start(const char *program);

/* Gives the exit code: `status`, unless standard output could not be written and was the result. */
int cli_finish(Cli *cli, int status, bool output_is_result);

/* Reads the flags and arguments in `argv`, from the second on, and runs the command. */
int cli_run(Cli *cli, const Command *command, int argc, char **argv);

/* Prints "program: message" on standard error, and gives `status`. */
int cli_fail(const Cli *cli, int status, const char *format, ...) PRINTF_LIKE(3, 4);

/* The flag's last value; "" if it takes none; null if it was not given. */
const char *cli_value(const Cli *cli, const Flag *flag);

/* Leaves `value` alone if the flag was not given. False, after a message, if it is no such number.
 */
bool cli_whole(const Cli *cli, const Flag *flag, long min, long max, long *value);

/* The scenario's keys that the flags set. Of several --board flags, only number `board` counts.
 * False, after a message, for a malformed --set. */
bool cli_load_options(const Cli *cli, size_t board, LoadOptions *options);

/* Loads the scenario in the first argument. False, after a message, if it is bad. */
bool cli_load_scenario(const Cli *cli, Scenario *scenario);

/* From now on SIGINT, SIGTERM and SIGHUP set the flag that this gives. With `restart`, system calls
 * carry on after them. */
StopFlag *cli_catch_signals(bool restart);
