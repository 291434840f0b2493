#include "harness/loop/link_faults.h"

#include <math.h>

static Injection injection_of(FaultKind kind) {
    static const Injection injections[] = {[FAULT_DROP] = INJECTED_DROPS,
                                           [FAULT_DELAY] = INJECTED_DELAYS,
                                           [FAULT_DUPLICATE] = INJECTED_DUPLICATES,
                                           [FAULT_CORRUPT] = INJECTED_CORRUPTIONS,
                                           [FAULT_SILENCE] = INJECTED_SILENCES};
    return injections[kind];
}

LinkFaults link_faults_new(Arena *arena, const Scenario *scenario,
                           uint64_t injected[INJECTION_COUNT]) {
    LinkFaults link = {.faults = fault_states(arena, scenario, ON_LINK),
                       .injected = injected,
                       .answer_faults = fault_states(arena, scenario, ON_LINK)};
    for (size_t i = 0; i < link.faults.count; i++)
        link.answer_faults.at[i].random = random_stream(arena, scenario->loop.seed, "answer", i);
    link.samples = history_new(arena, scenario_sample_size(scenario), link.faults.longest_delay);
    link.answers = history_new(arena, scenario->actuators.signals.count, link.faults.longest_delay);
    return link;
}

typedef struct {
    Delivery delivery;
    uint32_t delay_ticks;
} Effect;

static Effect strike(FaultStates *faults, Direction direction, uint32_t tick, bool has_message,
                     uint64_t *injected) {
    Effect effect = {DELIVER_ONCE, 0};
    for (size_t i = 0; i < faults->count; i++) {
        const Fault *fault = faults->at[i].fault;
        if ((fault->index != direction && fault->index != BOTH_WAYS) ||
            !fault_strikes(&faults->at[i], tick))
            continue;
        Delivery delivery = fault->kind == FAULT_CORRUPT ? DELIVER_DAMAGED : DELIVER_NOT;
        if (fault->kind == FAULT_DUPLICATE)
            delivery = DELIVER_TWICE;
        if (fault->kind == FAULT_DELAY)
            effect.delay_ticks = fault->delay_ticks;
        else if (delivery > effect.delivery)
            effect.delivery = delivery;
        injected[injection_of(fault->kind)] += has_message;
    }
    return effect;
}

Delivery link_faults_on_sample(LinkFaults *link, uint32_t tick, float *sample) {
    if (link->faults.count == 0)
        return DELIVER_ONCE;
    Effect effect = strike(&link->faults, TO_BOARD, tick, true, link->injected);
    double *now = history_at(&link->samples, tick, 0);
    const double *then = history_at(&link->samples, tick, effect.delay_ticks);
    for (size_t i = 0; i < link->samples.width; i++) {
        now[i] = sample[i];
        sample[i] = (float)then[i];
    }
    return effect.delivery;
}

void link_faults_on_answer(LinkFaults *link, const Request *request, double *commands) {
    bool came = request->answered && !request->late;
    if (link->faults.count == 0) {
        for (size_t i = 0; came && i < link->answers.width; i++)
            commands[i] = request->commands[i];
        return;
    }
    Effect effect = strike(&link->answer_faults, FROM_BOARD, request->tick, came, link->injected);
    double *now = history_at(&link->answers, request->tick, 0);
    const double *then = history_at(&link->answers, request->tick, effect.delay_ticks);
    for (size_t i = 0; i < link->answers.width; i++) {
        now[i] = came && effect.delivery < DELIVER_DAMAGED ? request->commands[i] : NAN;
        if (!isnan(then[i]))
            commands[i] = then[i];
    }
}
