#include "harness/loop/fault_state.h"

#include <string.h>

FaultStates fault_states(Arena *arena, const Scenario *scenario, FaultTarget target) {
    FaultStates states = {0};
    for (size_t i = 0; i < scenario->fault_count; i++) {
        const Fault *fault = &scenario->faults[i];
        if (fault->target != target)
            continue;
        *APPEND(arena, states.at, states.count) = (FaultState){
            fault, random_stream(arena, scenario->loop.seed, "fault", i), fault->value};
        if (fault->delay_ticks > states.longest_delay)
            states.longest_delay = fault->delay_ticks;
    }
    return states;
}

bool fault_strikes(FaultState *state, uint32_t tick) {
    return fault_covers(state->fault, tick) &&
           (state->fault->probability >= 1 ||
            gsl_rng_uniform(state->random) < state->fault->probability);
}

History history_new(Arena *arena, size_t width, uint32_t longest_delay) {
    History history = {NEW(arena, double, width *(longest_delay + 1)), width, longest_delay + 1};
    explicit_bzero(history.values, history.width * history.depth * sizeof(double));
    return history;
}
