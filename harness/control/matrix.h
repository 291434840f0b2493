/* Dense real matrices in an arena. No operation changes its arguments unless it says so, and a
 * dimension may be zero. Callers see to it that shapes agree. */
#pragma once

#include "harness/base/arena.h"

typedef struct Matrix {
    size_t rows, cols;
    double *at; /* row by row; null for a matrix that is absent */
} Matrix;

#define AT(matrix, row, col) ((matrix).at[(row) * (matrix).cols + (col)])

/* Positions in a list: of signals in a plant, or of rows or columns in a matrix. */
typedef struct Indices {
    size_t *at;
    size_t count;
} Indices;

/* Where `value` stands in `indices`, or SIZE_MAX. */
size_t indices_find(Indices indices, size_t value);

/* first, first + 1, and so on. */
Indices indices_range(Arena *arena, size_t first, size_t count);

Matrix mat_zeros(Arena *arena, size_t rows, size_t cols);
Matrix mat_identity(Arena *arena, size_t size);
Matrix mat_from(Arena *arena, size_t rows, size_t cols, const double *values);
Matrix mat_copy(Arena *arena, Matrix a);
Matrix mat_transpose(Arena *arena, Matrix a);
Matrix mat_scale(Arena *arena, double factor, Matrix a);
Matrix mat_add(Arena *arena, Matrix a, Matrix b);
Matrix mat_sub(Arena *arena, Matrix a, Matrix b);
Matrix mat_mul(Arena *arena, Matrix a, Matrix b);
Matrix mat_mul3(Arena *arena, Matrix a, Matrix b, Matrix c);

/* a + shift * I. */
Matrix mat_shift(Arena *arena, Matrix a, double shift);

/* (a + a') / 2. */
Matrix mat_symmetric(Arena *arena, Matrix a);

Matrix mat_block(Arena *arena, Matrix a, size_t row, size_t col, size_t rows, size_t cols);
Matrix mat_rows(Arena *arena, Matrix a, Indices rows);
Matrix mat_cols(Arena *arena, Matrix a, Indices cols);
Matrix mat_beside(Arena *arena, Matrix left, Matrix right);
Matrix mat_above(Arena *arena, Matrix top, Matrix bottom);

/* [a b; c d]. */
Matrix mat_quarters(Arena *arena, Matrix a, Matrix b, Matrix c, Matrix d);

/* The rows first .. first + count - 1 of an identity of size `width`. */
Matrix mat_selector(Arena *arena, size_t first, size_t count, size_t width);

/* Overwrites part of `target` with `block`. */
void mat_paste(Matrix target, size_t row, size_t col, Matrix block);

/* Scales each nonzero column of `a`, in place, to length 1. Gives the divisors, as a row. */
Matrix mat_normalise_columns(Arena *arena, Matrix a);

/* Frobenius norm. */
double mat_norm(Matrix a);
bool mat_is_finite(Matrix a);

/* result = a * vector. Does not allocate; `result` must not overlap `vector`. */
static inline void mat_apply(Matrix a, const double *vector, double *restrict result) {
    const double *row = a.at;
    for (size_t i = 0; i < a.rows; i++, row += a.cols) {
        double sum = 0;
        for (size_t j = 0; j < a.cols; j++)
            sum += row[j] * vector[j];
        result[i] = sum;
    }
}
