/* Properties of one linear system, added to a JSON object. Each gives false if the numbers are
 * beyond what double precision can handle. */
#pragma once

#include "harness/report/json.h"

/* Eigenvalues, zeros, DC gain and stability. */
bool put_dynamics(Arena *arena, json_t *object, System system);

/* Eigenvectors, characteristic polynomial and transfer matrix. */
bool put_algebra(Arena *arena, json_t *object, System system);

/* The Lyapunov solution, controllability, observability and the minimal realisation. */
bool put_structure(Arena *arena, json_t *object, System system);

void put_forms(Arena *arena, json_t *object, System system);

/* Of a system with one input and one output. */
json_t *step_json(Arena *arena, System system);
