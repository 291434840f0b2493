/* Counts the allocations of the thread that runs the ticks, those inside libraries too. */
#include "harness/link/connect.h"
#include "harness/loop/loop.h"
#include "harness/loop/recorder.h"
#include "tests/support.h"

#include <stdlib.h>
#include <unistd.h>

static _Thread_local size_t allocations;

/* The names below belong to the sanitizers and to glibc. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
 */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
void __sanitizer_malloc_hook(const void *pointer, size_t size) {
    (void)pointer;
    (void)size;
    allocations++;
}
#else
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);

void *malloc(size_t size) {
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size) {
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *old, size_t size) {
    allocations++;
    return __libc_realloc(old, size);
}
#endif
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
 */

#define SCENARIO                                                                                   \
    "plant: {model: %s}\nloop: {rate: 500, duration: 0.2, delay_ticks: 1, max_overruns: 100 %%, "  \
    "clock: %s}\n"                                                                                 \
    "board: {address: '%s', protocol: %s}\nsensors: {angle: {noise: 1e-4}}\nreferences: {angle: "  \
    "{sine: {amplitude: 0.01, frequency: 1}}}\ncontroller: {pid: {kp: 1, ki: 1, kd: 0.1}}\n"       \
    "faults: [{at: 0.05, link: both, kind: corrupt, probability: 0.2}, {at: 0.1, sensor: angle, "  \
    "kind: delay, value: 4 ms}, {at: 0.1, parameter: %s, kind: gain, value: 1.1}]\n"

static void ignore(void *context, Rows rows) {
    (void)context;
    (void)rows;
}

static void check_run(const char *model, const char *parameter, const char *clock_name,
                      const char *protocol) {
    static StopFlag stop = 0;
    Arena *arena = test_arena();
    const char *own_file =
        arena_format(arena, SCENARIO, model, clock_name, "builtin", "binary", parameter);
    const char *address = protocol
                              ? arena_format(arena,
                                             "exec:echo \"$SCENARIO\" > \"$FILE\"; echo a line for "
                                             "the log; \"$BOARD\" \"$FILE\" --protocol %s",
                                             protocol)
                              : "builtin";
    char file[] = "/tmp/hilt-test-XXXXXX";
    close(mkstemp(file));
    setenv("SCENARIO", own_file, 1);
    setenv("FILE", file, 1);
    setenv("BOARD", HILT_BOARD, 1);
    Scenario *s = scenario_from(arena_format(arena, SCENARIO, model, clock_name, address,
                                             protocol ? protocol : "binary", parameter));
    Outcome *outcome = NEW(arena, Outcome, 1);
    Link *link = NEW(arena, Link, 1);
    Loop *loop = loop_new(arena, s, outcome);
    Clock clock = monotonic_clock();
    Recorder recorder;
    Exchange exchange;
    cr_assert(link_open(arena, link_setup(arena, s, NULL, &stop), link) &&
              link_start(link, loop_first_sample(loop)));
    cr_assert(recorder_start(arena, s, file, (Watcher){ignore, NULL}, &recorder, &(Error){""}));
    exchange_start(arena, (ExchangeSetup){link, &clock, &s->loop, &(Host){0}, outcome, false, 0},
                   &exchange);

    size_t before = allocations;
    loop_run(loop, &exchange, recorder.spool);
    size_t during = allocations - before;
    cr_assert(recorder_finish(&recorder, &(Error){""}) && link_close(link) && unlink(file) == 0);
    cr_assert(before > 0, "the counter does not see allocations");
    cr_assert(outcome->ending == ENDED_COMPLETE && outcome->timing.ticks == 101, "%s",
              outcome->reason.text);
    cr_assert(during == 0, "%s on %s in %s allocated %zu times", model, address, clock_name,
              during);
}

Test(tick, allocates_nothing) {
    static const char *const protocols[] = {NULL, "binary", "text"};
    for (size_t i = 0; i < 2 * COUNT(protocols); i++) {
        check_run("dc-servo", "inertia", clock_names[i % 2], protocols[i / 2]);
        check_run("ball-beam", "ball_mass", clock_names[i % 2], protocols[i / 2]);
    }
}
