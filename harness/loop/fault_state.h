/* What the scenario's faults remember from tick to tick. */
#pragma once

#include "harness/base/random.h"
#include "harness/scenario/scenario.h"

typedef struct FaultState {
    const Fault *fault;
    gsl_rng *random;
    double held; /* of a signal that is stuck */
} FaultState;

typedef struct FaultStates {
    FaultState *at;
    size_t count;
    uint32_t longest_delay; /* in ticks */
} FaultStates;

/* The faults on one kind of target, in the file's order. */
FaultStates fault_states(Arena *arena, const Scenario *scenario, FaultTarget target);

/* Whether the fault acts in this tick. Call it once for each tick, as it may draw a number. */
bool fault_strikes(FaultState *state, uint32_t tick);

/* The last `depth` ticks of some values. */
typedef struct History {
    double *values;
    size_t width, depth;
} History;

History history_new(Arena *arena, size_t width, uint32_t longest_delay);

/* The values of `delay` ticks before `tick`; before the start, those of tick 0. */
static inline double *history_at(const History *history, uint32_t tick, uint32_t delay) {
    return history->values + (tick > delay ? tick - delay : 0) % history->depth * history->width;
}
