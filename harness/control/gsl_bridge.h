/* Our matrices as GSL's, for the files of this folder. */
#pragma once

#include "harness/control/matrix.h"

#include <gsl/gsl_matrix.h>

/* A view that shares the elements of `a`, which must not be empty. */
static inline gsl_matrix *as_gsl(Arena *arena, Matrix a) {
    gsl_matrix *view = NEW(arena, gsl_matrix, 1);
    *view = gsl_matrix_view_array(a.at, a.rows, a.cols).matrix;
    return view;
}

/* All elements of `a` as one vector. */
static inline gsl_vector *as_gsl_vector(Arena *arena, Matrix a) {
    gsl_vector *view = NEW(arena, gsl_vector, 1);
    *view = gsl_vector_view_array(a.at, a.rows * a.cols).vector;
    return view;
}
