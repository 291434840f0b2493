#include "harness/link/ping.h"
#include "harness/base/clock.h"
#include "harness/link/budget.h"
#include "harness/link/connect.h"
#include "protocol/hilt_message.h"
#include "tools/hilt/commands.h"

#define PINGS 500
#define PING_SPAN_NS (2 * SECOND_NS)
#define NOMINAL_PERIOD 0.01

/* Without a scenario, pings are as long as the board's own samples. */
static void adopt_signals(Link *link) {
    if (link->setup.commands.count || !link->board_name)
        return;
    link->setup.references = (Names){0};
    link->setup.sensors = (Names){NULL, link->board_inputs};
}

static void print_findings(const Cli *cli, const Link *link, const Histogram *trips,
                           unsigned unanswered) {
    static const double fractions[] = {0.5, 0.99, 1};
    Arena *arena = cli->arena;
    const char *times[COUNT(fractions)];
    double slow = histogram_percentile(trips, 0.99);
    Grid grid = {.arena = arena};
    for (size_t i = 0; i < COUNT(fractions); i++)
        times[i] = text_duration(arena, histogram_percentile(trips, fractions[i]));
    GRID_ROW(&grid, "board",
             link->board_name ? link->board_name : "(the text protocol carries no name)");
    GRID_ROW(&grid, "address",
             arena_format(arena, "%s, %s protocol", link->setup.board->address.text,
                          protocol_names[link->setup.board->protocol]));
    if (link->board_signals)
        GRID_ROW(&grid, "signals",
                 arena_format(arena, "%s  (references;sensors;commands)", link->board_signals));
    if (link->board_buffer)
        GRID_ROW(&grid, "buffer", arena_format(arena, "%u bytes", link->board_buffer));
    GRID_ROW(&grid, "round trip",
             arena_format(arena, "median %s, 99 %% %s, worst %s, of %llu pings; %u unanswered",
                          times[0], times[1], times[2], (unsigned long long)trips->count,
                          unanswered));
    GRID_ROW(&grid, "highest safe rate",
             arena_format(arena, "%g Hz%s", safe_rate(slow, 0),
                          link->board_name ? ", less the time that the controller takes" : ""));
    for (size_t i = 0; i < link->notes.count; i++)
        GRID_ROW(&grid, "note", link->notes.items[i]);
    grid_print(cli->out, &grid, 0);
}

static bool read_setup(const Cli *cli, Scenario *scenario, LinkSetup *setup) {
    LoadOptions options;
    Error error;
    if (cli->arguments.count) {
        if (!cli_load_scenario(cli, scenario))
            return false;
        *setup = link_setup(cli->arena, scenario, NULL, NULL);
    } else {
        if (!cli_load_options(cli, 0, &options))
            return false;
        if (!board_from_options(cli->arena, &options, &scenario->board, &error))
            return !cli_fail(cli, EXIT_USAGE, "%s", error.text);
        *setup =
            (LinkSetup){.board = &scenario->board, .references = {NULL, 1}, .sensors = {NULL, 1}};
    }
    if (setup->period == 0)
        setup->period = NOMINAL_PERIOD;
    const char *refusal = scenario->board.forbidden;
    if (setup->references.count + setup->sensors.count > HILT_MAX_VALUES)
        refusal =
            "the scenario has more references and sensors than a sample holds; list fewer sensors";
    if (scenario->board.protocol == PROTOCOL_DBC)
        refusal = "a DBC board answers no pings; watch it with candump, and decode its frames with "
                  "'hilt dbc'";
    if (scenario->board.address.transport == TRANSPORT_BUILTIN)
        refusal = "name a board with --board; 'hilt ports' lists the ports";
    return !refusal || !cli_fail(cli, EXIT_USAGE, "%s", refusal);
}

static int ping(Cli *cli) {
    Scenario scenario;
    LinkSetup setup = {0};
    if (!read_setup(cli, &scenario, &setup))
        return EXIT_USAGE;
    Link *link = NEW(cli->arena, Link, 1);
    Histogram *trips = NEW(cli->arena, Histogram, 1);
    float sample[HILT_MAX_VALUES] = {0};
    unsigned unanswered = 0;
    setup.stop = cli_catch_signals(true);
    bool ok = link_open(cli->arena, setup, link) && link_start(link, sample);
    if (ok)
        adopt_signals(link);
    ok = ok && link_time_pings(link, PINGS, PING_SPAN_NS, trips, &unanswered) &&
         (trips->count > 0 || FAIL(&link->error, "the board answered the greeting, but no ping"));
    link_stop(link);
    link_close(link);
    if (!ok)
        return cli_fail(cli, EXIT_RIG_ERROR, "%s", link->error.text);
    print_findings(cli, link, trips, unanswered);
    return EXIT_PASSED;
}

const Command command_ping = {
    "ping",
    "[FILE]",
    "show who is on a port, its round-trip times and the highest safe rate",
    "Greets the board that --board names, and times pings of a sample's length. With a scenario "
    "file it\nuses that file's board section, and checks that the board has its signals. Without "
    "one, a text\nboard is sent '0,0,0'.",
    (const Flag *const[]){&flag_board, &flag_baud, &flag_protocol, &flag_set, &flag_allow_exec,
                          NULL},
    0,
    1,
    ping};
