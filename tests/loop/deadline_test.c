#include "tests/loop/fake_rig.h"
#include "tests/support.h"

#include <string.h>

#define PERIOD_NS (10 * MILLISECOND_NS)

static void assert_counts(const FakeRig *rig, Ending ending, uint32_t late, uint32_t overruns) {
    const Outcome *o = &rig->outcome;
    cr_assert(o->ending == ending && o->timing.late_replies == late &&
                  o->timing.host_overruns == overruns,
              "ending %d, %u late, %u overruns: %s", o->ending, o->timing.late_replies,
              o->timing.host_overruns, o->reason.text);
}

static void assert_every_answer_used(const FakeRig *rig, int delay) {
    for (int tick = 0; tick < FAKE_TICKS; tick++)
        ASSERT_NEAR(rig->commands[tick], fmax(0, tick + 1 - delay), 0);
}

static void assert_no_burst(const FakeRig *rig) {
    for (size_t i = 1; i < FAKE_TICKS; i++)
        cr_assert(rig->sent_ns[i] - rig->sent_ns[i - 1] > PERIOD_NS - 20 * MICROSECOND_NS,
                  "tick %zu", i);
}

static void set_latency(FakeRig *rig, size_t first, int64_t latency_ns) {
    for (size_t i = first; i < FAKE_TICKS; i++)
        rig->latency_ns[i] = latency_ns;
}

Test(realtime, ticks_leave_on_absolute_deadlines) {
    FakeRig *rig = fake_rig();
    rig->early_stall_ns[10] = PERIOD_NS / 2;
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_COMPLETE, 0, 0);
    assert_every_answer_used(rig, 0);
    ASSERT_NEAR((double)(rig->sent_ns[100] - rig->sent_ns[0]), 1e9, 1e4);
}

static void check_one_late_answer(FakeRig *rig) {
    rig->latency_ns[10] = PERIOD_NS - 100 * MICROSECOND_NS;
    rig->latency_ns[20] = PERIOD_NS + 100 * MICROSECOND_NS;
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_COMPLETE, 1, 0);
    cr_assert(rig->commands[10] == 11 && rig->commands[20] == 20 && rig->commands[21] == 22);
    ASSERT_NEAR(histogram_percentile(&rig->outcome.timing.round_trip, 1), 0.0101, 2e-5);
}

Test(realtime, a_late_answer_holds_the_last_command) {
    check_one_late_answer(fake_rig());
}

Test(realtime, spinning_judges_as_sleeping_does) {
    FakeRig *rig = fake_rig();
    rig->host.spin_ns = rig->host.poll_ns = SPIN_ALWAYS_NS;
    check_one_late_answer(rig);
}

Test(realtime, delay_ticks_give_the_board_that_much_longer) {
    FakeRig *rig = fake_rig();
    set_latency(rig, 0, 3 * PERIOD_NS - MILLISECOND_NS);
    fake_rig_run(rig, "delay_ticks: 2");
    assert_counts(rig, ENDED_COMPLETE, 0, 0);
    assert_every_answer_used(rig, 2);
    ASSERT_NEAR((double)(rig->sent_ns[100] - rig->sent_ns[0]), 1e9, 1e4);
}

Test(realtime, a_board_that_is_always_late_is_no_overrun_of_the_host) {
    FakeRig *rig = fake_rig();
    set_latency(rig, 0, PERIOD_NS * 3 / 2);
    fake_rig_run(rig, "max_overruns: 0");
    assert_counts(rig, ENDED_COMPLETE, FAKE_TICKS, 0);
}

Test(realtime, a_stalled_host_shifts_its_schedule_and_blames_nobody) {
    FakeRig *rig = fake_rig();
    rig->early_stall_ns[10] = 35 * MILLISECOND_NS;
    rig->late_stall_ns[30] = 500 * MILLISECOND_NS;
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_COMPLETE, 0, 2);
    assert_every_answer_used(rig, 0);
    assert_no_burst(rig);
}

Test(realtime, a_stall_that_stops_the_board_too_is_the_hosts) {
    FakeRig *rig = fake_rig();
    rig->stalls_stop_the_board = true;
    rig->late_stall_ns[30] = 50 * MILLISECOND_NS;
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_COMPLETE, 0, 1);
    assert_every_answer_used(rig, 0);
    cr_assert(rig->outcome.timing.excused_replies == 1);
}

Test(realtime, too_many_overruns_are_an_error_of_the_rig) {
    FakeRig *rig = fake_rig();
    for (size_t i = 10; i < 16; i++)
        rig->early_stall_ns[i] = 2 * PERIOD_NS;
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_BY_RIG, 0, 6);
    cr_assert(strstr(rig->outcome.reason.text, "could not keep time"));
}

Test(realtime, silence_is_the_boards_fault) {
    FakeRig *rig = fake_rig();
    set_latency(rig, 40, NEVER_NS);
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_BY_BOARD, 21, 0);
    cr_assert(strstr(rig->outcome.reason.text, "fell silent at tick 40"));
}

Test(realtime, a_board_that_dies_just_before_the_end_does_not_pass) {
    FakeRig *rig = fake_rig();
    set_latency(rig, 98, NEVER_NS);
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_BY_BOARD, 3, 0);
    cr_assert(strstr(rig->outcome.reason.text, "fell silent at tick 98"));
}

Test(realtime, a_lost_last_sample_is_late_and_no_silence) {
    FakeRig *rig = fake_rig();
    rig->loses_first_try[FAKE_TICKS - 1] = true;
    fake_rig_run(rig, "");
    assert_counts(rig, ENDED_COMPLETE, 1, 0);
}

Test(lockstep, a_lost_sample_is_asked_for_again_and_a_slow_answer_waited_for) {
    FakeRig *rig = fake_rig();
    rig->loses_first_try[5] = true;
    rig->latency_ns[7] = 3 * PERIOD_NS;
    fake_rig_run(rig, "clock: lockstep");
    assert_counts(rig, ENDED_COMPLETE, 0, 0);
    assert_every_answer_used(rig, 0);
    cr_assert(rig->link.losses[LOSS_RESENDS] == 1);
}

Test(lockstep, a_stalled_host_does_not_time_the_board_out) {
    FakeRig *rig = fake_rig();
    rig->stalls_stop_the_board = true;
    rig->late_stall_ns[5] = 10 * SECOND_NS;
    fake_rig_run(rig, "clock: lockstep");
    assert_counts(rig, ENDED_COMPLETE, 0, 0);
    cr_assert(rig->outcome.timing.slow_replies == 0);
}

static void assert_stall_is_remembered(FakeRig *rig, int64_t *stalls_ns) {
    stalls_ns[5] = 3 * SECOND_NS;
    fake_rig_run(rig, "clock: lockstep");
    ASSERT_NEAR((double)rig->outcome.timing.longest_pause_ns, 3e9, 1e8);
    cr_assert(rig->outcome.timing.slow_replies == 0 && rig->outcome.timing.untimed_replies == 1);
}

Test(lockstep, a_stall_is_remembered_wherever_it_falls) {
    FakeRig *rig = fake_rig();
    assert_stall_is_remembered(rig, rig->early_stall_ns);
    rig = fake_rig();
    assert_stall_is_remembered(rig, rig->late_stall_ns);
}
