#include "tests/support.h"

#include "harness/control/decompose.h"

#include <stdlib.h>
#include <string.h>

Arena *test_arena(void) {
    static Arena arena = {.exhausted = abort};
    numerics_init();
    return &arena;
}

void assert_near(double actual, double expected, double tolerance, const char *what) {
    cr_assert(fabs(actual - expected) <= tolerance, "%s is %.12g, not %.12g", what, actual,
              expected);
}

void assert_matrix_near(Matrix actual, Matrix expected, double tolerance) {
    cr_assert(actual.rows == expected.rows && actual.cols == expected.cols);
    for (size_t i = 0; i < actual.rows * actual.cols; i++)
        assert_near(actual.at[i], expected.at[i], tolerance * mat_norm(expected), "an element");
}

static bool load(const char *yaml, Scenario *scenario, Error *error) {
    ScenarioFile file;
    return scenario_file_parse(test_arena(), "test.yaml", yaml, strlen(yaml), &(LoadOptions){0},
                               &file, error) &&
           scenario_nominal(test_arena(), &file, scenario, error);
}

Scenario *scenario_from(const char *yaml) {
    Scenario *scenario = NEW(test_arena(), Scenario, 1);
    Error error = {""};
    bool loaded = load(yaml, scenario, &error);
    cr_assert(loaded, "%s", error.text);
    return scenario;
}

const char *refusal_of(const char *yaml) {
    Error *error = NEW(test_arena(), Error, 1);
    cr_assert(!load(yaml, NEW(test_arena(), Scenario, 1), error), "accepted: %s", yaml);
    return error->text;
}
