#include "tests/loop/fake_rig.h"

#include "harness/link/connect.h"
#include "harness/loop/recorder.h"
#include "tests/support.h"

static FakeRig *rig;
static int64_t time_ns = SECOND_NS;
static int64_t arrival_ns[FAKE_TICKS]; /* 0 while no answer is on its way */
static uint32_t next_tick;

static int64_t read_clock(Clock *clock) {
    (void)clock;
    return time_ns += MICROSECOND_NS;
}

static void stall(int64_t *span_ns) {
    time_ns += *span_ns;
    for (size_t i = 0; rig->stalls_stop_the_board && i < FAKE_TICKS; i++)
        arrival_ns[i] += arrival_ns[i] ? *span_ns : 0;
    *span_ns = 0;
}

static bool send_sample(Link *link, uint32_t tick, float *sample, bool damaged) {
    (void)link;
    (void)sample;
    (void)damaged;
    stall(&rig->early_stall_ns[tick]);
    rig->sent_ns[tick] = time_ns;
    if (!rig->loses_first_try[tick] && !arrival_ns[tick])
        arrival_ns[tick] = time_ns + rig->latency_ns[tick];
    rig->loses_first_try[tick] = false;
    next_tick = tick + 1;
    return true;
}

static LinkEvent receive(Link *link, int64_t deadline_ns, Answer *answer) {
    uint32_t first = FAKE_TICKS;
    (void)link;
    if (next_tick)
        stall(&rig->late_stall_ns[next_tick - 1]);
    for (uint32_t i = 0; i < FAKE_TICKS; i++) {
        if (arrival_ns[i] && (first == FAKE_TICKS || arrival_ns[i] < arrival_ns[first]))
            first = i;
    }
    bool comes = first < FAKE_TICKS && arrival_ns[first] <= later(time_ns, deadline_ns);
    time_ns = later(time_ns, comes ? arrival_ns[first] : deadline_ns);
    if (!comes)
        return LINK_EMPTY;
    arrival_ns[first] = 0;
    *answer = (Answer){.tick = first, .commands = {(float)first + 1}};
    return LINK_READY;
}

static void note_inputs(void *context, Rows rows) {
    const Scenario *scenario = context;
    for (size_t i = 0; i < rows.count; i++)
        rig->commands[rows.first_tick + i] = rows_at(rows, i)[plant_first_input(&scenario->plant)];
}

FakeRig *fake_rig(void) {
    rig = NEW(test_arena(), FakeRig, 1);
    for (size_t i = 0; i < FAKE_TICKS; i++)
        rig->latency_ns[i] = MILLISECOND_NS;
    return rig;
}

void fake_rig_run(FakeRig *fake, const char *loop) {
    static const LinkOps ops = {.send = send_sample, .receive = receive, .may_resend = true};
    static StopFlag stop = 0;
    Arena *arena = test_arena();
    Scenario *s =
        scenario_from(arena_format(arena,
                                   "plant: {model: mass-spring}\nboard: {address: /dev/fake, "
                                   "timeout: 0.2}\nloop: {rate: 100, duration: 1, %s}",
                                   loop));
    Clock clock = {read_clock};
    Recorder recorder;
    Exchange exchange;
    fake->link = (Link){.ops = &ops, .arena = arena, .setup = link_setup(arena, s, NULL, &stop)};
    cr_assert(recorder_start(arena, s, NULL, (Watcher){note_inputs, s}, &recorder, &(Error){""}));
    exchange_start(
        arena,
        (ExchangeSetup){&fake->link, &clock, &s->loop, &fake->host, &fake->outcome, false, 0},
        &exchange);
    loop_run(loop_new(arena, s, &fake->outcome), &exchange, recorder.spool);
    cr_assert(recorder_finish(&recorder, &(Error){""}));
}
