/* The start and the end of a program, and its signals. */
#include "harness/control/decompose.h"
#include "tools/cli/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t stop_requested;

static void out_of_memory(void) {
    fputs("hilt: out of memory\n", stderr);
    _exit(EXIT_RIG_ERROR);
}

static Arena arena = {.exhausted = out_of_memory};

Cli cli_start(const char *program) {
    /* If one of these were closed, the board's port could take its place and get our output. */
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            break;
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    numerics_init();
    return (Cli){.arena = &arena,
                 .program = program,
                 .out = {stdout, isatty(STDOUT_FILENO) && !getenv("NO_COLOR") &&
                                     !text_equal(getenv("TERM"), "dumb")}};
}

int cli_finish(Cli *cli, int status, bool output_is_result) {
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout)) {
        cli_fail(cli, status, "cannot write to standard output%s%s", errno ? ": " : "",
                 errno ? strerror(errno) : "");
        if (output_is_result && status == EXIT_PASSED)
            status = EXIT_RIG_ERROR;
    }
    arena_free(cli->arena);
    return status;
}

int cli_fail(const Cli *cli, int status, const char *format, ...) {
    char text[2 * sizeof(Error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fflush(stdout);
    terminal_line(cli->arena, (Terminal){stderr, false}, "%s: %s", cli->program, text);
    return status;
}

static void request_stop(int signal_number) {
    (void)signal_number;
    stop_requested = 1;
}

StopFlag *cli_catch_signals(bool restart) {
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = restart ? SA_RESTART : 0};
    struct sigaction hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, NULL, &hangup);
    if (hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL); /* nohup must keep working */
    return &stop_requested;
}
