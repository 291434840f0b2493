/* One requirement against what was measured. */
#pragma once

#include "harness/judge/result.h"

Judgement judge_requirement(Arena *arena, const Result *result, size_t index);

/* A number to four digits, with its unit; "none" for NAN, and "unlimited" for infinity. */
const char *quantity_text(Arena *arena, double value, const char *unit);

/* "at most 5 %", "at least 6 dB" or "1 to 2 s". */
const char *limits_text(Arena *arena, double min, double max, const char *unit);

/* A sentence on a requirement that did not pass. */
const char *judgement_text(Arena *arena, const Judgement *judgement);
