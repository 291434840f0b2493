/* Transfer functions and canonical forms. */
#pragma once

#include "harness/control/system.h"

/* The numerator, over the characteristic polynomial, of a system with one input and one output:
 * a row, highest power first, with no leading zeros. */
bool system_numerator(Arena *arena, System system, Matrix *numerator);

/* A system in the states z, where x = T z. */
typedef struct Form {
    System system;
    Matrix T;
} Form;

/* Each of these says in `why_not` why the form does not exist, or cannot be trusted. */

/* Block diagonal: a real eigenvalue alone, a pair s +/- jw as [s w; -w s]. */
bool form_modal(Arena *arena, System system, Form *form, Error *why_not);

/* Ones above the diagonal, the polynomial in the last row, and B = [0 ... 0 1]'. One input. */
bool form_controller(Arena *arena, System system, Form *form, Error *why_not);

/* The dual of that. One output. */
bool form_observer(Arena *arena, System system, Form *form, Error *why_not);
