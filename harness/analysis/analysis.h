/* What `hilt analyze` and `hilt design` find, as JSON; docs/analysis.md lists the keys. Documents
 * live as long as the arena. Both give null, with `error` set, for a request that cannot be met. */
#pragma once

#include "harness/report/json.h"
#include "harness/scenario/scenario.h"

json_t *analysis_json(Arena *arena, const Scenario *scenario, Error *error);

/* `steering` is set if the scenario asks for it. */
json_t *design_json(Arena *arena, const Scenario *scenario, Steering *steering, Error *error);
