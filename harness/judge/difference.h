/* How a measured controller differs from the declared one, in words. */
#pragma once

#include "harness/control/identify.h"
#include "harness/scenario/scenario.h"

/* Compares them from `lowest` to `highest` rad/s. Gives no sentence where they agree to 1 %, or to
 * within the measurement's uncertainty. */
Names controller_differences(Arena *arena, const Scenario *scenario, System declared,
                             const Identified *measured, double lowest, double highest);
