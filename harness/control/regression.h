/* Linear least squares with many equations, by pivoted QR. Unknowns that the others make redundant
 * are left at zero. */
#pragma once

#include "harness/control/matrix.h"

typedef struct Regression {
    size_t rank;

    /* Private. */
    Matrix factors, reflectors, scales;
    size_t *order;
} Regression;

/* `equations` has a column for each unknown, must be finite, and is overwritten. `damping`, as a
 * share of each column's length, holds back the unknowns that the equations barely fix. */
Regression regression_new(Arena *arena, Matrix equations, double damping);

/* The unknowns, as a row, that come nearest to `target`. */
Matrix regression_solve(Arena *arena, const Regression *regression, Matrix target);

/* One of `rank` independent errors of the unknowns, at one standard deviation, where the equations
 * have errors of variance 1. */
Matrix regression_error(Arena *arena, const Regression *regression, size_t index);
