#include "harness/judge/result.h"
#include "tests/support.h"

#include <string.h>

#define TICKS 10001

typedef double Signal(double time);

/* The position follows `signal` for 10 s at 1 kHz, or for as long as `ticks` says. */
static Result *judged(const char *requirements, Signal *signal, uint32_t ticks) {
    Arena *arena = test_arena();
    const Scenario *s =
        scenario_from(arena_format(arena,
                                   "plant: {model: mass-spring}\nloop: {rate: 1000, duration: "
                                   "10}\nreferences: {position: {step: {to: 1}}}\nrequire: [%s]",
                                   requirements));
    Result *result = result_new(arena, s, (Provenance){0});
    RowLayout layout = row_layout(s);
    double *row = NEW(arena, double, layout.width);
    for (uint32_t tick = 0; tick < ticks; tick++) {
        row[0] = signal(tick / 1000.0);
        row[layout.references] = 1;
        result_see(result, (Rows){row, layout.width, 1, tick});
    }
    result->outcome.timing.ticks = ticks;
    result_judge(arena, result);
    return result;
}

static double value_of(const char *keys, Signal *signal) {
    return judged(arena_format(test_arena(), "{signal: position, max: 1e9, metric: %s}", keys),
                  signal, TICKS)
        ->judgements[0]
        .reading.value;
}

static double first_order(double time) {
    return 1 - exp(-time);
}

/* Damping 0.6, at 5 rad/s. */
static double second_order(double time) {
    return 1 - exp(-3 * time) * (cos(4 * time) + 0.75 * sin(4 * time));
}

static double undamped(double time) {
    return 1 - cos(time * M_PI / 4);
}

static double spiked(double time) {
    return time == 7.777 ? 50 : 0;
}

Test(metrics, match_their_closed_forms) {
    ASSERT_NEAR(value_of("rise_time", first_order), log(9), 1e-6);
    ASSERT_NEAR(value_of("settling_time", first_order), log(50), 1e-6);
    ASSERT_NEAR(value_of("settling_time, band: 5 %", first_order), log(20), 1e-6);
    ASSERT_NEAR(value_of("overshoot", second_order), 100 * exp(-0.75 * M_PI), 1e-4);
    ASSERT_NEAR(value_of("peak_time", second_order), M_PI / 4, 1e-5);
    ASSERT_NEAR(value_of("iae", first_order), 1 - exp(-10), 1e-6);
    ASSERT_NEAR(value_of("ise", first_order), 0.5, 1e-6);
    ASSERT_NEAR(value_of("itae", first_order), 1 - 11 * exp(-10), 1e-6);
    ASSERT_NEAR(value_of("rms_error", first_order), sqrt(0.05), 2e-4);
    ASSERT_NEAR(value_of("max_error, from: 2", first_order), exp(-2), 1e-12);
    ASSERT_NEAR(value_of("steady_state_error", first_order), (exp(-9.5) - exp(-10)) / 0.5, 1e-8);
    ASSERT_NEAR(value_of("final, to: 3", first_order), 1 - exp(-3), 1e-12);
    ASSERT_NEAR(value_of("minimum, from: 1", first_order), 1 - exp(-1), 1e-12);
    ASSERT_NEAR(value_of("maximum", undamped), 2, 1e-12);
    ASSERT_NEAR(value_of("rms, to: 8", undamped), sqrt(1.5), 1e-4);
}

Test(verdict, a_response_that_only_swings_through_the_band_has_not_settled) {
    const Result *result = judged("{metric: settling_time, max: 100}", undamped, TICKS);
    cr_assert(result->verdict == VERDICT_FAIL && isnan(result->judgements[0].reading.value));
}

/* The response reaches its target at 0.554 s, and peaks 9.5 % above it at 0.785 s. */
Test(verdict, a_window_that_ends_in_full_swing_passes_nothing) {
    static const struct {
        const char *requirement;
        Verdict verdict;
        bool has_value;
    } cases[] = {{"{metric: overshoot, to: 0.56, max: 5}", VERDICT_FAIL, false},
                 {"{metric: overshoot, to: 0.7, max: 5}", VERDICT_FAIL, true},
                 {"{metric: overshoot, to: 0.8, max: 10}", VERDICT_PASS, true},
                 {"{metric: settling_time, to: 0.55, max: 1}", VERDICT_FAIL, false}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const Judgement *j = judged(cases[i].requirement, second_order, TICKS)->judgements;
        cr_expect(j->verdict == cases[i].verdict && !isnan(j->reading.value) == cases[i].has_value,
                  "%s", cases[i].requirement);
    }
    cr_assert(judged("{metric: overshoot, to: 4, max: 0}, {metric: settling_time, to: 4, max: 4}",
                     first_order, TICKS)
                  ->verdict == VERDICT_PASS);
}

Test(verdict, lockstep_lets_answers_that_it_could_not_time_pass_only_up_to_max_overruns) {
    Result *result = judged("{metric: late_replies, max: 0}", first_order, TICKS);
    Scenario on_tcp = *result->scenario;
    on_tcp.board.address.transport = TRANSPORT_TCP;
    result->scenario = &on_tcp;
    for (uint32_t untimed = 500; untimed <= 501; untimed++) {
        result->outcome.timing.untimed_replies = untimed;
        result_judge(test_arena(), result);
        cr_assert(result->verdict == (untimed == 500 ? VERDICT_PASS : VERDICT_ERROR));
    }
}

Test(verdict, the_margin_is_to_the_nearer_limit) {
    const Result *result = judged("{metric: maximum, signal: position, min: 1.9, max: 3}, {metric: "
                                  "maximum, signal: position, max: 1.5}",
                                  undamped, TICKS);
    ASSERT_NEAR(result->judgements[0].margin, 0.1, 1e-12);
    ASSERT_NEAR(result->judgements[1].margin, -0.5, 1e-12);
    cr_assert(result->verdict == VERDICT_FAIL && result->judgements[0].verdict == VERDICT_PASS);
}

Test(verdict, nothing_passes_on_a_window_that_was_cut_short) {
    const Result *result =
        judged("{metric: peak, signal: position, max: 5}", first_order, TICKS - 1);
    cr_assert(result->verdict != VERDICT_PASS && isnan(result->judgements[0].reading.value));
    cr_assert(judged("", first_order, TICKS)->verdict == VERDICT_UNCHECKED);
}

Test(verdict, an_unmeasured_loop_is_an_error_unless_something_else_fails) {
    cr_assert(judged("{metric: damping, min: 0}", first_order, TICKS)->verdict == VERDICT_ERROR);
    cr_assert(judged("{metric: damping, min: 0}, {metric: rise_time, max: 1}", first_order, TICKS)
                  ->verdict == VERDICT_FAIL);
}

Test(verdict, a_failure_that_the_rig_may_have_caused_is_an_error) {
    Result *result = judged("{metric: rise_time, max: 1}", first_order, TICKS);
    Scenario on_can = *result->scenario;
    on_can.board.address.transport = TRANSPORT_CAN;
    result->scenario = &on_can;
    for (int cause = 0; cause < 3; cause++) {
        result->outcome.timing.longest_pause_ns = cause == 1 ? 2 * SECOND_NS : SECOND_NS / 2;
        result->link.losses[LOSS_MISSING_ANSWERS] = 1;
        result->link.losses[LOSS_RECEIVE_OVERFLOWS] = cause == 2;
        result_judge(test_arena(), result);
        cr_assert(result->verdict == (cause ? VERDICT_ERROR : VERDICT_FAIL) &&
                  result->judgements[0].verdict == result->verdict);
    }
}

Test(outline, thinning_keeps_a_spike_of_one_tick) {
    const Outline *outline = &judged("", spiked, TICKS)->outline;
    const Extremes *position = outline_column(outline, "position", "");
    cr_assert(outline_bucket_count(outline) <= OUTLINE_BUCKETS &&
              position[7777 / outline->bucket_ticks].high == 50);
}
