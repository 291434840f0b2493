#include "harness/campaign/run.h"

#include "harness/base/file.h"
#include "harness/link/connect.h"
#include "harness/link/ping.h"
#include "harness/loop/loop.h"
#include "harness/loop/recorder.h"

#include <fcntl.h>
#include <unistd.h>

#define RESERVED_BYTES (512 << 10)

typedef struct {
    Arena *arena;
    const RunOptions *options;
    const char *folder;
    Result *result;
    Rig rig;
} Run;

static void watch(void *context, Rows rows) {
    const Run *run = context;
    result_see(run->result, rows);
    atomic_store(&run->options->progress->ticks, rows.first_tick + (uint32_t)rows.count);
}

static bool connect_board(const Run *run, Loop *loop) {
    const Scenario *scenario = run->rig.scenario;
    Link *link = run->rig.link;
    bool ready =
        link_open(run->arena, link_setup(run->arena, scenario, run->folder, run->options->stop),
                  link) &&
        link_start(link, loop_first_sample(loop)) &&
        (scenario->loop.clock == CLOCK_LOCKSTEP || link_check_pace(link));
    return ready || outcome_end(&run->result->outcome, ENDED_BY_RIG, "%s", link->error.text);
}

static void run_ticks(Run *run, Loop *loop) {
    const Scenario *s = run->rig.scenario;
    Result *result = run->result;
    bool times_answers =
        scenario_requires(s, METRIC_ROUND_TRIP_P99) ||
        (s->loop.clock == CLOCK_LOCKSTEP && scenario_requires(s, METRIC_LATE_REPLIES));
    Recorder recorder;
    Exchange exchange;
    Error why;
    if (!recorder_start(run->arena, s,
                        run->options->trace ? path_join(run->arena, run->folder, "trace.csv")
                                            : NULL,
                        (Watcher){watch, run}, &recorder, &why)) {
        outcome_spoil(&result->outcome, &why);
        return;
    }
    exchange_start(run->arena,
                   (ExchangeSetup){run->rig.link, run->rig.clock, &s->loop, &result->host,
                                   &result->outcome, times_answers, 0},
                   &exchange);
    host_prepare(run->arena, run->options->host, s->loop.clock == CLOCK_PACED ? s->loop.period : 0,
                 &result->host, &result->notes);
    loop_run(loop, &exchange, recorder.spool);
    if (!recorder_finish(&recorder, &why))
        outcome_spoil(&result->outcome, &why);
}

/* A plant that left its limits is the very reason to look for an unstable eigenvalue. */
static bool probe_loop(const Run *run, Probe *probe) {
    Outcome *outcome = &run->result->outcome;
    if (!run->rig.scenario->probe.wanted || outcome->ending > ENDED_BY_PLANT)
        return false;
    Outcome *own = NEW(run->arena, Outcome, 1);
    if (probe_run(run->arena, &run->rig,
                  outcome->ending == ENDED_COMPLETE ? result_swings(run->arena, run->result) : NULL,
                  probe, own))
        return true;
    if (outcome->ending == ENDED_COMPLETE)
        outcome->timing.longest_pause_ns =
            later(outcome->timing.longest_pause_ns, own->timing.longest_pause_ns);
    outcome_end(outcome, own->ending, "during the probe, %s", own->reason.text);
    if (*run->options->stop)
        outcome_spoil(outcome, &(Error){"interrupted during the probe"});
    return false;
}

static void measure(const Run *run, Probe probe) {
    Measurement *measurement = NEW(run->arena, Measurement, 1);
    Error why;
    *measurement = measurement_from(run->arena, run->rig.scenario, probe);
    run->result->measurement = measurement;
    if (run->options->trace && !probe.failure &&
        !probe_save(run->arena, run->rig.scenario, &probe,
                    path_join(run->arena, run->folder, "probe.csv"), &why))
        outcome_spoil(&run->result->outcome, &why);
}

static void disconnect(const Run *run) {
    Result *result = run->result;
    link_stop(&result->link);
    if (!link_close(&result->link))
        outcome_spoil(&result->outcome, &result->link.error);
    for (size_t i = 0; i < result->link.notes.count; i++)
        names_add(run->arena, &result->notes, result->link.notes.items[i]);
}

/* A file with no name, so that a trace which fills the disk leaves room for the reports. */
static int reserve_space(const char *folder) {
    int descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
    if (descriptor >= 0)
        fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, RESERVED_BYTES);
    return descriptor;
}

void run_scenario(Arena *arena, const RunOptions *options, const char *folder, Result *result) {
    Clock clock = monotonic_clock();
    Run run = {arena,
               options,
               folder,
               result,
               {result->scenario, &result->link, &clock, &result->host, options->progress}};
    Probe probe;
    Error why;
    atomic_store(&options->progress->ticks, 0);
    atomic_store(&options->progress->probe_ticks, 0);
    if (!folder_make(arena, folder, &why))
        outcome_spoil(&result->outcome, &why);
    Loop *loop = result->outcome.ending == ENDED_COMPLETE
                     ? loop_new(arena, result->scenario, &result->outcome)
                     : NULL;
    if (!loop)
        return;

    int reserve = reserve_space(folder);
    if (connect_board(&run, loop))
        run_ticks(&run, loop);
    bool probed = probe_loop(&run, &probe);
    host_restore(&result->host);
    disconnect(&run);
    if (probed)
        measure(&run, probe);
    if (reserve >= 0)
        close(reserve);
}
