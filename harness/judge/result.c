#include "harness/judge/result.h"

#include "harness/control/margins.h"
#include "harness/judge/judgement.h"

#include <math.h>

const char *const verdict_names[] = {"unchecked", "pass", "fail", "error", NULL};

static bool is_metered(const Requirement *requirement) {
    return metrics[requirement->metric].family <= FAMILY_SIGNAL;
}

Result *result_new(Arena *arena, const Scenario *scenario, Provenance provenance) {
    Result *result = NEW(arena, Result, 1);
    result->scenario = scenario;
    result->provenance = provenance;
    result->outline = outline_new(arena, scenario);
    result->host.wake_latency = NAN;
    result->meters = NEW(arena, Meter, scenario->requirement_count);
    for (size_t i = 0; i < scenario->requirement_count; i++)
        result->meters[i] = meter_new(scenario, &scenario->requirements[i]);
    return result;
}

void result_see(Result *result, Rows rows) {
    outline_see(&result->outline, rows);
    for (size_t i = 0; i < result->scenario->requirement_count; i++) {
        if (is_metered(&result->scenario->requirements[i]))
            meter_see(&result->meters[i], rows);
    }
}

double *result_swings(Arena *arena, const Result *result) {
    const Scenario *s = result->scenario;
    size_t sensors = s->sensors.signals.count;
    double *swings = NEW(arena, double, sensors + s->actuators.signals.count);
    for (size_t i = 0; i < sensors + s->actuators.signals.count; i++) {
        size_t signal =
            i < sensors ? s->sensors.signals.at[i] : s->actuators.signals.at[i - sensors];
        Extremes range = outline_range(
            &result->outline, outline_column(&result->outline, s->plant.signals.items[signal],
                                             i < sensors ? "" : ".command"));
        swings[i] = fmax(range.high - s->plant.operating_point[signal],
                         s->plant.operating_point[signal] - range.low);
    }
    return swings;
}

static void find_eigenvalues(Arena *arena, Result *result) {
    const Scenario *s = result->scenario;
    System plant;
    System closed;
    if (s->plant.no_equilibrium || !system_poles(arena, s->plant.linear, &result->open_loop))
        result->open_loop = (Roots){0};
    result->has_designed =
        !s->design.incomplete && scenario_loop_plant(arena, s, s->loop.period, &plant) &&
        loop_closed(arena, plant, controller_feedback_law(arena, &s->design.controller), &closed) &&
        system_poles(arena, closed, &result->designed);
}

/* The first requirement with this verdict, and how many others have it. Null if none has. */
static const char *first_with(Arena *arena, const Result *result, Verdict verdict) {
    const char *text = NULL;
    size_t others = 0;
    for (size_t i = 0; i < result->scenario->requirement_count; i++) {
        if (result->judgements[i].verdict != verdict)
            continue;
        if (text)
            others++;
        else
            text = judgement_text(arena, &result->judgements[i]);
    }
    return others ? arena_format(arena, "%s (and %zu more)", text, others) : text;
}

static void decide(Result *result, Verdict verdict, const char *reason) {
    if (result->reason || !reason)
        return;
    result->verdict = verdict;
    result->reason = reason;
}

/* What the rig did that may have made a good board fail; null if it did nothing of the kind. */
static const char *rigs_share(Arena *arena, const Result *result) {
    const Timing *timing = &result->outcome.timing;
    const Board *board = &result->scenario->board;
    const uint64_t *losses = result->link.losses;
    double pause = seconds_from_ns(timing->longest_pause_ns);
    bool bus_lost_frames = board->address.transport == TRANSPORT_CAN &&
                           losses[LOSS_MISSING_ANSWERS] &&
                           (losses[LOSS_RECEIVE_OVERFLOWS] || losses[LOSS_BACK_PRESSURE]);
    if (bus_lost_frames)
        return "the host's CAN queues overflowed and answers went missing";
    if (pause <= board->timeout || board->address.transport == TRANSPORT_BUILTIN)
        return NULL;
    return arena_format(arena, "the host stalled for %s, long enough for the board to give it up",
                        text_duration(arena, pause));
}

static void excuse_the_board(Arena *arena, Result *result) {
    const char *cause = result->verdict == VERDICT_FAIL ? rigs_share(arena, result) : NULL;
    if (!cause)
        return;
    for (size_t i = 0; i < result->scenario->requirement_count; i++) {
        if (result->judgements[i].verdict == VERDICT_FAIL)
            result->judgements[i].verdict = VERDICT_ERROR;
    }
    result->verdict = VERDICT_ERROR;
    result->reason =
        arena_format(arena, "%s, so this is not charged to the board: %s", cause, result->reason);
}

/* A broken requirement outranks one that could not be decided, and the rig's failure both. */
static void find_verdict(Arena *arena, Result *result) {
    const Outcome *outcome = &result->outcome;
    size_t count = result->scenario->requirement_count;
    result->reason = NULL;
    if (outcome->ending != ENDED_COMPLETE)
        decide(result, outcome->ending == ENDED_BY_RIG ? VERDICT_ERROR : VERDICT_FAIL,
               outcome->reason.text);
    decide(result, VERDICT_FAIL, first_with(arena, result, VERDICT_FAIL));
    decide(result, VERDICT_ERROR, first_with(arena, result, VERDICT_ERROR));
    if (count == 0)
        decide(result, VERDICT_UNCHECKED, "the scenario has no requirements");
    decide(result, VERDICT_PASS,
           count == 1 ? "the requirement holds"
                      : arena_format(arena, "all %zu requirements hold", count));
    excuse_the_board(arena, result);
    result->reason = text_printable(arena, result->reason);
}

void result_judge(Arena *arena, Result *result) {
    result->judgements = NEW(arena, Judgement, result->scenario->requirement_count);
    for (size_t i = 0; i < result->scenario->requirement_count; i++)
        result->judgements[i] = judge_requirement(arena, result, i);
    find_eigenvalues(arena, result);
    find_verdict(arena, result);
}
