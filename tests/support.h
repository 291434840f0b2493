/* What the unit tests share. Each test is a process of its own. */
#pragma once

#include "harness/scenario/load.h"

#include <criterion/criterion.h>
#include <math.h>

/* Lives until the test ends. */
Arena *test_arena(void);

/* MATRIX(2, 2, 0, 1, -2, -3), row by row. */
#define MATRIX(rows, cols, ...)                                                                    \
    mat_from(test_arena(), (rows), (cols), (const double[]){__VA_ARGS__})

#define ASSERT_NEAR(actual, expected, tolerance)                                                   \
    assert_near((actual), (expected), (tolerance), #actual)
void assert_near(double actual, double expected, double tolerance, const char *what);

/* To a share of the expected matrix's norm. */
void assert_matrix_near(Matrix actual, Matrix expected, double tolerance);

/* The scenario in this YAML text, which must be good. */
Scenario *scenario_from(const char *yaml);

/* The error that this YAML text gives, which must be bad. */
const char *refusal_of(const char *yaml);
