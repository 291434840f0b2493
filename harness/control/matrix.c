#include "harness/control/matrix.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

size_t indices_find(Indices indices, size_t value) {
    for (size_t i = 0; i < indices.count; i++) {
        if (indices.at[i] == value)
            return i;
    }
    return SIZE_MAX;
}

Indices indices_range(Arena *arena, size_t first, size_t count) {
    Indices range = {0};
    for (size_t i = 0; i < count; i++)
        *APPEND(arena, range.at, range.count) = first + i;
    return range;
}

Matrix mat_zeros(Arena *arena, size_t rows, size_t cols) {
    return (Matrix){rows, cols, NEW(arena, double, rows *cols)};
}

Matrix mat_selector(Arena *arena, size_t first, size_t count, size_t width) {
    Matrix result = mat_zeros(arena, count, width);
    for (size_t i = 0; i < count; i++)
        AT(result, i, first + i) = 1;
    return result;
}

Matrix mat_identity(Arena *arena, size_t size) {
    return mat_selector(arena, 0, size, size);
}

Matrix mat_from(Arena *arena, size_t rows, size_t cols, const double *values) {
    return (Matrix){rows, cols, arena_copy(arena, values, rows * cols * sizeof(double))};
}

Matrix mat_copy(Arena *arena, Matrix a) {
    return mat_from(arena, a.rows, a.cols, a.at);
}

Matrix mat_transpose(Arena *arena, Matrix a) {
    Matrix result = mat_zeros(arena, a.cols, a.rows);
    for (size_t i = 0; i < a.rows; i++) {
        for (size_t j = 0; j < a.cols; j++)
            AT(result, j, i) = AT(a, i, j);
    }
    return result;
}

static Matrix combine(Arena *arena, Matrix a, double factor, Matrix b) {
    Matrix result = mat_copy(arena, a);
    for (size_t i = 0; i < a.rows * a.cols; i++)
        result.at[i] += factor * b.at[i];
    return result;
}

Matrix mat_scale(Arena *arena, double factor, Matrix a) {
    return combine(arena, mat_zeros(arena, a.rows, a.cols), factor, a);
}

Matrix mat_add(Arena *arena, Matrix a, Matrix b) {
    return combine(arena, a, 1, b);
}

Matrix mat_sub(Arena *arena, Matrix a, Matrix b) {
    return combine(arena, a, -1, b);
}

/* Not BLAS: it refuses empty matrices, and its rounding differs from machine to machine. */
Matrix mat_mul(Arena *arena, Matrix a, Matrix b) {
    Matrix result = mat_zeros(arena, a.rows, b.cols);
    for (size_t i = 0; i < a.rows; i++) {
        for (size_t k = 0; k < a.cols; k++) {
            double factor = AT(a, i, k);
            for (size_t j = 0; j < b.cols; j++)
                AT(result, i, j) += factor * AT(b, k, j);
        }
    }
    return result;
}

Matrix mat_mul3(Arena *arena, Matrix a, Matrix b, Matrix c) {
    return mat_mul(arena, mat_mul(arena, a, b), c);
}

Matrix mat_shift(Arena *arena, Matrix a, double shift) {
    Matrix result = mat_copy(arena, a);
    for (size_t i = 0; i < a.rows; i++)
        AT(result, i, i) += shift;
    return result;
}

Matrix mat_symmetric(Arena *arena, Matrix a) {
    return mat_scale(arena, 0.5, mat_add(arena, a, mat_transpose(arena, a)));
}

Matrix mat_block(Arena *arena, Matrix a, size_t row, size_t col, size_t rows, size_t cols) {
    Matrix result = mat_zeros(arena, rows, cols);
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < cols; j++)
            AT(result, i, j) = AT(a, row + i, col + j);
    }
    return result;
}

Matrix mat_rows(Arena *arena, Matrix a, Indices rows) {
    Matrix result = mat_zeros(arena, rows.count, a.cols);
    for (size_t i = 0; i < rows.count; i++) {
        memcpy(&AT(result, i, 0), &AT(a, rows.at[i], 0), a.cols * sizeof(double));
    }
    return result;
}

Matrix mat_cols(Arena *arena, Matrix a, Indices cols) {
    return mat_transpose(arena, mat_rows(arena, mat_transpose(arena, a), cols));
}

void mat_paste(Matrix target, size_t row, size_t col, Matrix block) {
    for (size_t i = 0; i < block.rows; i++) {
        for (size_t j = 0; j < block.cols; j++)
            AT(target, row + i, col + j) = AT(block, i, j);
    }
}

Matrix mat_beside(Arena *arena, Matrix left, Matrix right) {
    Matrix result = mat_zeros(arena, left.rows, left.cols + right.cols);
    mat_paste(result, 0, 0, left);
    mat_paste(result, 0, left.cols, right);
    return result;
}

Matrix mat_above(Arena *arena, Matrix top, Matrix bottom) {
    Matrix result = mat_zeros(arena, top.rows + bottom.rows, top.cols);
    mat_paste(result, 0, 0, top);
    mat_paste(result, top.rows, 0, bottom);
    return result;
}

Matrix mat_quarters(Arena *arena, Matrix a, Matrix b, Matrix c, Matrix d) {
    return mat_above(arena, mat_beside(arena, a, b), mat_beside(arena, c, d));
}

Matrix mat_normalise_columns(Arena *arena, Matrix a) {
    Matrix divisors = mat_zeros(arena, 1, a.cols);
    for (size_t j = 0; j < a.cols; j++) {
        double length = mat_norm(mat_block(arena, a, 0, j, a.rows, 1));
        divisors.at[j] = length > 0 ? length : 1;
        for (size_t i = 0; i < a.rows; i++)
            AT(a, i, j) /= divisors.at[j];
    }
    return divisors;
}

double mat_norm(Matrix a) {
    long double sum = 0; /* its range keeps the squares from overflowing */
    for (size_t i = 0; i < a.rows * a.cols; i++)
        sum += (long double)a.at[i] * a.at[i];
    return (double)sqrtl(sum);
}

bool mat_is_finite(Matrix a) {
    return isfinite(mat_norm(a));
}
