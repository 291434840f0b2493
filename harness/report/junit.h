/* junit.xml: a suite for each run, and a case for each requirement. */
#pragma once

#include "harness/report/summary.h"

void junit_write(Arena *arena, FILE *file, const Summary *summary);
