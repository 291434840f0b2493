/* The step response of a linear system with one input and one output. */
#pragma once

#include "harness/control/step.h"
#include "harness/control/system.h"

/* Metrics against the true final value, with a band of 2 %. `final` is NAN if the response has no
 * steady state, and the metrics are NAN then, or if it ends at zero. */
StepMetrics system_step_response(Arena *arena, System system, double *final);
