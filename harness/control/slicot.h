/* The one place that calls SLICOT. A bad argument would stop the process, so each function checks
 * for empty and non-finite matrices first, and returns false where the routine fails. */
#pragma once

#include "harness/control/system.h"

bool slicot_exponential(Arena *arena, Matrix a, Matrix *result);

/* Scales the states, x = diag(scale) z, so that rows and columns of [A B; C 0] are of like size. */
System slicot_balance(Arena *arena, System system, Matrix *scale);

/* An orthogonal basis whose first `rank` columns span what `b` can reach. */
bool slicot_staircase(Arena *arena, Matrix a, Matrix b, double tolerance, Matrix *basis,
                      size_t *rank);

/* The invariant zeros. `rank` is that of the transfer matrix at almost every s. */
bool slicot_zeros(Arena *arena, System system, Roots *zeros, size_t *rank);

/* K that gives a - b K these eigenvalues, one for each state. Pairs must be exact conjugates. */
bool slicot_place(Arena *arena, Matrix a, Matrix b, Roots poles, Matrix *gain);

/* The Riccati solution for the weights x'Qx + 2x'Nu + u'Ru, continuous or sampled as `system` is.
 */
bool slicot_riccati(Arena *arena, System system, Matrix q, Matrix r, Matrix cross,
                    Matrix *solution);

/* P with A'P + PA = -Q, or A'PA - P = -Q if `sampled`. False if it is not unique. */
bool slicot_lyapunov(Arena *arena, Matrix a, Matrix q, bool sampled, Matrix *solution);

/* A system made ready for many evaluations of C (sI - A)^-1 B + D, each of order n^2. */
typedef struct Resolvent Resolvent;

/* `system` must be finite. */
Resolvent *slicot_resolvent(Arena *arena, System system);

/* The transfer matrix at `point`, column by column, valid until the next call. NAN at a pole. */
const Complex *slicot_evaluate(Resolvent *resolvent, Complex point);
