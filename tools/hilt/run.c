#include "harness/campaign/campaign.h"
#include "harness/report/terminal.h"
#include "tools/hilt/commands.h"
#include "tools/hilt/progress.h"

#include <stdlib.h>

#define MAX_JOBS 256
#define MAX_CASES_SHOWN 10
#define MAX_NOTES 20

static const Flag flag_no_trace = {"no-trace", NULL, "write no trace.csv or probe.csv", NULL};
static const Flag flag_jobs = {"jobs", "N", "make N runs at once, on builtin or exec: boards",
                               NULL};
static const Flag flag_shard = {"shard", "I/N", "make only part I, from 1, of N parts of the runs",
                                NULL};
static const Flag flag_case = {"case", "N", "make only case N, from 1, of a sweep", NULL};
static const Flag flag_reset = {"reset", "COMMAND",
                                "a shell command that resets or flashes the board before each run",
                                "board.reset"};
static const Flag flag_wait = {"wait", "MODE",
                               "how to wait for a tick: auto (the default), sleep or spin", NULL};
static const Flag flag_cpu = {"cpu", "N", "pin the ticks to this CPU", NULL};
static const Flag flag_priority = {"priority", "N",
                                   "run the ticks at this real-time priority, from 1 to 99", NULL};
static const Flag flag_lock_memory = {"lock-memory", NULL,
                                      "keep hilt's memory from being swapped out", NULL};

typedef struct {
    const Cli *cli;
    ProgressLine line;
    size_t total, done, cases_shown;
    Names notes; /* that were shown */
} Display;

static void starting(void *context, Arena *arena, const Result *result) {
    Display *display = context;
    const Scenario *s = result->scenario;
    if (display->total == 1)
        print_heading(arena, display->cli->out, result->provenance.name, s);
    else if (s->probe.wanted && s->loop.clock == CLOCK_PACED)
        terminal_line(arena, display->cli->out, "%s: %s", result->provenance.name,
                      probe_forecast(arena, s));
    fflush(stdout);
    progress_start(&display->line, &s->loop, s->probe.wanted ? probe_ticks(arena, s) : 0);
}

static void judged(void *context, Arena *arena, const Result *result) {
    Display *display = context;
    progress_stop(&display->line);
    if (display->total == 1)
        print_result(arena, display->cli->out, result);
}

/* A sweep's cases are summed up at the end, so only its first failures get a line. */
static void finished(void *context, Arena *arena, const Digest *digest) {
    Display *display = context;
    const Cli *cli = display->cli;
    if (display->total == 1)
        return;
    progress_count(0, 0);
    if (digest->case_number == 0 ||
        (digest->verdict > VERDICT_PASS && display->cases_shown++ < MAX_CASES_SHOWN))
        print_digest(arena, cli->out, digest);
    for (size_t i = 0; i < digest->notes.count && display->notes.count < MAX_NOTES; i++) {
        if (names_find(display->notes, digest->notes.items[i]) != NOT_FOUND)
            continue;
        names_add(cli->arena, &display->notes, digest->notes.items[i]);
        terminal_line(arena, cli->out, "      note: %s", digest->notes.items[i]);
    }
    fflush(stdout);
    progress_count(++display->done, display->total);
}

static bool read_shard(const Cli *cli, Shard *shard) {
    const char *text = cli_value(cli, &flag_shard);
    char *end = NULL;
    if (!text)
        return true;
    long index = strtol(text, &end, 10);
    long count = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    *shard = (Shard){(size_t)index, (size_t)count};
    return (!*end && index >= 1 && index <= count && count <= MAX_SWEEP_RUNS) ||
           !cli_fail(cli, EXIT_USAGE,
                     "--shard needs I/N with I from 1 to N, as in --shard 2/4, not '%s'", text);
}

static bool read_host_options(const Cli *cli, HostOptions *host) {
    const char *wait = cli_value(cli, &flag_wait);
    Names modes = names_from(cli->arena, wait_names);
    size_t mode = wait ? names_find(modes, wait) : WAIT_AUTO;
    long cpu = -1;
    long priority = 0;
    if (mode == NOT_FOUND)
        return !cli_fail(cli, EXIT_USAGE, "'%s' is not a way to --wait; %s", wait,
                         names_suggest(cli->arena, modes, wait));
    if (!cli_whole(cli, &flag_cpu, 0, CPU_SETSIZE - 1, &cpu) ||
        !cli_whole(cli, &flag_priority, 1, 99, &priority))
        return false;
    *host = (HostOptions){(WaitMode)mode, (int)cpu, (int)priority,
                          cli_value(cli, &flag_lock_memory) != NULL, false};
    return true;
}

static bool names_a_board_twice(const Cli *cli) {
    Names seen = {0};
    for (const GivenFlag *given = cli->given; given != cli->given + cli->given_count; given++) {
        if (given->flag != &flag_board || text_equal(given->value, "builtin") ||
            text_after(given->value, "exec:"))
            continue;
        if (names_find(seen, given->value) != NOT_FOUND)
            return cli_fail(cli, EXIT_USAGE,
                            "--board %s is given twice, and it can take one run at a time; name "
                            "each board once",
                            given->value);
        names_add(cli->arena, &seen, given->value);
    }
    return false;
}

/* 0, after a message, if the flags do not go together. */
static size_t count_workers(const Cli *cli, const Plan *plan, size_t jobs) {
    size_t boards = plan->request.board_count;
    size_t workers = boards > 1 ? boards : jobs;
    const char *conflict = NULL;
    for (size_t i = 0; i < plan->file_count; i++) {
        if (jobs > boards && !plan->files[i].simulated)
            conflict = "a real board takes one run at a time, so --jobs is only for builtin and "
                       "exec:; repeat --board to use several";
    }
    if (workers > 1 && cli_value(cli, &flag_cpu))
        conflict = "--cpu would put all runs on one CPU; leave it out, or make one run at a time";
    if (conflict ? cli_fail(cli, EXIT_USAGE, "%s", conflict) : names_a_board_twice(cli))
        return 0;
    return workers < plan->count ? workers : plan->count + (plan->count == 0);
}

static int run(Cli *cli) {
    PlanRequest request;
    Display display = {.cli = cli};
    RunOptions options = {.trace = !cli_value(cli, &flag_no_trace),
                          .progress = &display.line.progress};
    long jobs = 1;
    long only_case = 0;
    if (!request_from_flags(cli, &request) || !read_shard(cli, &request.shard) ||
        !read_host_options(cli, &options.host) || !cli_whole(cli, &flag_jobs, 1, MAX_JOBS, &jobs) ||
        !cli_whole(cli, &flag_case, 1, MAX_SWEEP_RUNS, &only_case))
        return EXIT_USAGE;
    request.only_case = (size_t)only_case;
    request.out = results_folder(cli);
    Plan plan = plan_make(cli->arena, request);
    size_t workers = plan_is_good(cli, &plan) ? count_workers(cli, &plan, (size_t)jobs) : 0;
    if (workers == 0)
        return EXIT_USAGE;

    options.stop = cli_catch_signals(true);
    options.host.crowded = workers > 1;
    display.total = plan.count;
    Summary summary = campaign_run(cli->arena, &plan, options, workers,
                                   (Listener){starting, judged, finished, &display});
    progress_count(0, 0);
    return conclude(cli, &summary);
}

const Command command_run = {
    "run",
    "FILE|DIR...",
    "run scenarios against a board, to a verdict",
    "Runs each scenario file, or all that a folder holds, and writes the traces and the "
    "reports.\nEvery file is checked before any runs. Repeat --board to spread the runs over "
    "several boards.",
    (const Flag *const[]){&flag_board, &flag_baud, &flag_protocol, &flag_clock, &flag_reset,
                          &flag_set, &flag_seed, &flag_allow_exec, &flag_out, &flag_no_trace,
                          &flag_jobs, &flag_shard, &flag_case, &flag_wait, &flag_cpu,
                          &flag_priority, &flag_lock_memory, NULL},
    1,
    SIZE_MAX,
    run};
