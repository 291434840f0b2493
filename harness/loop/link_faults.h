/* The scenario's link faults. They act on whole samples and answers, so they are the same over
 * every link. Nothing allocates after link_faults_new. */
#pragma once

#include "harness/loop/exchange.h"
#include "harness/loop/fault_state.h"

typedef struct LinkFaults {
    FaultStates faults;
    uint64_t *injected;
    History samples;
    History answers; /* NAN where there was none */
    FaultStates answer_faults;
} LinkFaults;

LinkFaults link_faults_new(Arena *arena, const Scenario *scenario,
                           uint64_t injected[INJECTION_COUNT]);

/* A delay swaps `sample` for an older one. */
Delivery link_faults_on_sample(LinkFaults *link, uint32_t tick, float *sample);

/* Sets `commands` to what gets through in the request's tick, or leaves them if nothing does. */
void link_faults_on_answer(LinkFaults *link, const Request *request, double *commands);
