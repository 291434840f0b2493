/* One requirement against what was measured. */
#pragma once

#include "harness/judge/result.h"

Judgement judge_requirement(Arena *arena, const Result *result, size_t index);

/* A number to four digits, with its unit; "none" for NAN, and "unlimited" for infinity. */
const char *quantity_text(Arena *arena, double value, ShownUnit unit);

#define IN(unit) ((ShownUnit){(unit), 1})

/* "at most 5 %", "at least 6 dB" or "1 to 2 s". */
const char *limits_text(Arena *arena, double min, double max, ShownUnit unit);

/* A sentence on a requirement that did not pass. */
const char *judgement_text(Arena *arena, const Judgement *judgement);
