/* What a system's inputs can move and its outputs can see, and whether it is stable. */
#pragma once

#include "harness/control/system.h"

/* The split of the states into a controllable part and the rest. For observability, pass the dual.
 */
typedef struct Reach {
    size_t rank;
    Matrix left, right; /* `left` x are the controllable part's states; left * right = I */
    Roots fixed;        /* the modes that no input moves, as s or ln(z)/T */
    bool stabilisable;  /* they all decay */
} Reach;

/* By orthogonal staircase on the balanced system, then the eigenvector (PBH) test on what is left,
 * which finds modes that rounding hides from a long staircase. */
bool system_reach(Arena *arena, System system, Reach *reach);

/* The part that is both controllable and observable, with the same period. */
bool system_minimal(Arena *arena, System system, System *minimal);

typedef enum Stability { STABLE_ASYMPTOTIC, STABLE_MARGINAL, UNSTABLE } Stability;

/* A repeated eigenvalue on the axis that lacks eigenvectors (a Jordan block) is unstable. */
bool system_stability(Arena *arena, System system, Stability *stability);

/* Whether every mode decays. False also if that cannot be computed. */
bool system_decays(Arena *arena, System system);

/* The controllability Gramian. False unless the system is asymptotically stable. */
bool system_gramian(Arena *arena, System system, Matrix *gramian);
