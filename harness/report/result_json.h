/* result.json; docs/results.md lists its keys. */
#pragma once

#include "harness/judge/result.h"
#include "harness/report/json.h"

/* Of a judged result. The document lives as long as the arena. */
json_t *result_json(Arena *arena, const Result *result);
