/* Eigenvalues, singular values and linear equations, on GSL. Input that is not finite is refused.
 */
#pragma once

#include "harness/control/roots.h"

/* Stops GSL from aborting the process, and the BLAS from using threads. Call it once, before any
 * other use of the library and before any thread starts. */
void numerics_init(void);

/* Sorted by roots_sort. */
bool mat_eigenvalues(Arena *arena, Matrix a, Roots *values);

typedef struct Eigensystem {
    Roots values;
    Matrix re, im; /* column i has length 1, and belongs to value i */
} Eigensystem;

bool mat_eigensystem(Arena *arena, Matrix a, Eigensystem *result);

/* The finite s for which a - s b is singular. */
bool mat_pencil_roots(Arena *arena, Matrix a, Matrix b, Roots *values);

/* a = u diag(s) v', with the row `s` descending and as long as a's shorter side. */
typedef struct Svd {
    Matrix u, s, v;
} Svd;

bool mat_svd(Arena *arena, Matrix a, Svd *svd);

/* The number of singular values above `threshold`. */
size_t mat_rank(Arena *arena, Matrix a, double threshold);

/* Largest over smallest singular value; infinite if singular. */
double mat_condition(Arena *arena, Matrix a);

/* x with a x = b, for a square `a`. False if `a` is singular to working precision, once its rows
 * and columns are scaled. */
bool mat_solve(Arena *arena, Matrix a, Matrix b, Matrix *x);
bool mat_inverse(Arena *arena, Matrix a, Matrix *inverse);

/* The shortest x that minimises |a x - b|, for any shape and rank. */
bool mat_least_squares(Arena *arena, Matrix a, Matrix b, Matrix *x);

/* The same, but false unless a x = b holds, row by row. */
bool mat_solve_exactly(Arena *arena, Matrix a, Matrix b, Matrix *x);

/* An orthogonal matrix whose first columns span those of `a`. */
Matrix mat_orthogonal_basis(Arena *arena, Matrix a);
