#include "harness/analysis/analysis.h"
#include "harness/scenario/load.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

#define MAX_ANALYSED_ORDER 8

/* A scenario may name files to read, so devices are kept out. Analysis is slow, so only some of the
 * small ones get it. */
void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size) {
    ScenarioFile file;
    Scenario scenario;
    Steering steering;
    Error error;
    if (memmem(bytes, size, "/dev", 4) ||
        !scenario_file_parse(arena, "fuzz.yaml", (const char *)bytes, size, &(LoadOptions){0},
                             &file, &error) ||
        !scenario_case(arena, &file, file.sweep.cases - 1, &scenario, &error))
        return;
    if (scenario.plant.states + scenario.loop.delay_ticks > MAX_ANALYSED_ORDER || size % 8 != 0)
        return;
    analysis_json(arena, &scenario, &error);
    design_json(arena, &scenario, &steering, &error);
}
