/* hilt-board: a scenario's controller as a separate process that speaks only the wire. */
#include "harness/link/connect.h"
#include "tools/board/firmware.h"
#include "tools/cli/cli.h"
#include "tools/cli/pty.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

typedef void Serve(Firmware *firmware, int in, int out);

static const Flag flag_pty = {"pty", "LINK",
                              "serve on a new pseudo-terminal, and make LINK point to it", NULL};
static const Flag flag_tcp = {"tcp", "PORT", "serve on this TCP port of 127.0.0.1", NULL};
static const Flag flag_can = {"can", "INTERFACE", "serve on CAN, with the identifiers in board.can",
                              NULL};
static const Flag flag_wire = {"protocol", "NAME", "binary (the default) or text",
                               "board.protocol"};

static bool serve_pty(Firmware *firmware, Serve *serve, const char *link, Error *error) {
    Pty pty;
    if (!pty_open(link, &pty, error))
        return false;
    serve(firmware, pty.board_end, pty.board_end);
    pty_close(&pty);
    return true;
}

static bool serve_tcp(Firmware *firmware, Serve *serve, uint16_t port, Error *error) {
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(listener, 1) != 0)
        return FAIL(error, "cannot listen on port %u: %s; choose another", port, strerror(errno));
    for (int connection; !*firmware->stop && (connection = accept(listener, NULL, NULL)) >= 0;
         close(connection)) {
        setsockopt(connection, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        serve(firmware, connection, connection);
    }
    close(listener);
    return true;
}

static int serve_scenario(Cli *cli) {
    const char *link = cli_value(cli, &flag_pty);
    const char *interface = cli_value(cli, &flag_can);
    long port = 0;
    Scenario s;
    Error error;
    if (!cli_whole(cli, &flag_tcp, 1, UINT16_MAX, &port) || !cli_load_scenario(cli, &s))
        return EXIT_USAGE;
    if ((link != NULL) + (interface != NULL) + (port != 0) > 1)
        return cli_fail(cli, EXIT_USAGE, "choose one of --pty, --tcp and --can");
    if (s.design.incomplete)
        return cli_fail(cli, EXIT_USAGE, "%s: there is nothing to run: %s", s.path,
                        s.design.incomplete);
    if (!scenario_check_runnable(&s, false, &error))
        return cli_fail(cli, EXIT_USAGE, "%s", error.text);

    LinkSetup signals = link_setup(cli->arena, &s, NULL, NULL);
    Firmware firmware = {.identity = {"hilt-board", link_signals(cli->arena, &signals),
                                      (uint8_t)signals.references.count,
                                      (uint8_t)signals.sensors.count,
                                      (uint8_t)signals.commands.count, 0},
                         .controller = controller_state_new(cli->arena, &s.design.controller),
                         .stop = cli_catch_signals(false)};
    Serve *serve = s.board.protocol == PROTOCOL_TEXT ? serve_text : serve_binary;
    bool ok = true;
    if (link)
        ok = serve_pty(&firmware, serve, link, &error);
    else if (port)
        ok = serve_tcp(&firmware, serve, (uint16_t)port, &error);
    else if (interface)
        ok = serve_can(&firmware, interface, &s.board.can, &error);
    else
        serve(&firmware, STDIN_FILENO, STDOUT_FILENO);
    return ok ? EXIT_PASSED : cli_fail(cli, EXIT_RIG_ERROR, "%s", error.text);
}

static const Command command = {
    NULL,
    "FILE",
    NULL,
    "The reference board: runs the scenario's controller, and speaks hilt's wire protocol on "
    "standard\ninput and output, or where a flag says. It serves until it is stopped.",
    (const Flag *const[]){&flag_pty, &flag_tcp, &flag_can, &flag_wire, &flag_set, &flag_allow_exec,
                          NULL},
    1,
    1,
    serve_scenario};

int main(int argc, char **argv) {
    Cli cli = cli_start("hilt-board");
    return cli_finish(&cli, cli_run(&cli, &command, argc, argv), true);
}
