#include "harness/control/dynamics.h"

#include "harness/control/decompose.h"

#include <float.h>
#include <math.h>

#define EXTRAPOLATIONS 12
#define TRIM_ITERATIONS 100
#define TRIM_STARTS 4

static Matrix value_at(Arena *arena, const Dynamics *d, const double *point) {
    Matrix value = mat_zeros(arena, d->states + d->outputs, 1);
    d->evaluate(d->context, point, value.at);
    return value;
}

static Matrix central_difference(Arena *arena, const Dynamics *d, const double *point, size_t index,
                                 double step) {
    double *moved = arena_copy(arena, point, (d->states + d->inputs) * sizeof *point);
    moved[index] = point[index] + step;
    Matrix above = value_at(arena, d, moved);
    moved[index] = point[index] - step;
    return mat_scale(arena, 0.5 / step, mat_sub(arena, above, value_at(arena, d, moved)));
}

/* Richardson's extrapolation over ever shorter steps. Each element is taken where successive
 * estimates agree best, so the equations' own scale need not be known. */
static Matrix partial_derivative(Arena *arena, const Dynamics *d, const double *point,
                                 size_t index) {
    double step = ldexp(1, ilogb(fmax(fabs(point[index]), 1)) - 5);
    Matrix best = central_difference(arena, d, point, index, step);
    Matrix second_order = best;
    Matrix fourth_order = best;
    Matrix disagreement = mat_zeros(arena, best.rows, 1);
    for (int level = 0; level < EXTRAPOLATIONS; level++) {
        step /= 4;
        Matrix finer = central_difference(arena, d, point, index, step);
        Matrix estimate =
            mat_add(arena, finer, mat_scale(arena, 1.0 / 15, mat_sub(arena, finer, second_order)));
        for (size_t i = 0; i < best.rows; i++) {
            /* The second term is rounding, which keeps a chance agreement from winning. */
            double gap = fabs(estimate.at[i] - fourth_order.at[i]) +
                         16 * DBL_EPSILON * fmax(fabs(best.at[i]), fabs(estimate.at[i])) / step;
            if (level == 0 || gap < disagreement.at[i] || isnan(disagreement.at[i])) {
                disagreement.at[i] = gap;
                best.at[i] = estimate.at[i];
            }
            if (gap < 1e-11 * fabs(estimate.at[i]))
                disagreement.at[i] = 0;
        }
        second_order = finer;
        fourth_order = estimate;
    }
    return best;
}

static Matrix jacobian(Arena *arena, const Dynamics *d, const double *point) {
    size_t width = d->states + d->inputs;
    Matrix result = mat_zeros(arena, d->states + d->outputs, width);
    for (size_t j = 0; j < width; j++) {
        Arena scratch = arena_scratch(arena);
        mat_paste(result, 0, j,
                  d->linear ? value_at(&scratch, d, mat_selector(&scratch, j, 1, width).at)
                            : partial_derivative(&scratch, d, point, j));
        arena_free(&scratch);
    }
    return result;
}

System dynamics_linearise(Arena *arena, const Dynamics *d, const double *point) {
    size_t n = d->states;
    Matrix all = jacobian(arena, d, point);
    for (size_t i = 0; i < all.rows; i++) {
        double noise = d->linear ? 0 : 1e-12 * mat_norm((Matrix){1, all.cols, &AT(all, i, 0)});
        for (size_t j = 0; j < all.cols && isfinite(noise); j++)
            AT(all, i, j) = fabs(AT(all, i, j)) <= noise ? 0 : AT(all, i, j);
    }
    return (System){mat_block(arena, all, 0, 0, n, n), mat_block(arena, all, 0, n, n, d->inputs),
                    mat_block(arena, all, n, 0, d->outputs, n),
                    mat_block(arena, all, n, n, d->outputs, d->inputs), 0};
}

typedef struct {
    const Dynamics *dynamics;
    Indices free;
    const double *outputs;
    Matrix weights; /* diagonal; makes the equations alike in size, and drops the free outputs */
} Trim;

static Matrix misses(Arena *arena, const Trim *trim, const double *point) {
    Matrix value = value_at(arena, trim->dynamics, point);
    double *outputs = value.at + trim->dynamics->states;
    for (size_t i = 0; i < trim->dynamics->outputs; i++)
        outputs[i] = isnan(trim->outputs[i]) ? 0 : outputs[i] - trim->outputs[i];
    return value;
}

static Matrix weighted_misses(Arena *arena, const Trim *trim, const double *point) {
    return mat_mul(arena, trim->weights, misses(arena, trim, point));
}

/* One damped Gauss-Newton step. False once none helps. */
static bool improve(Arena *arena, const Trim *trim, Matrix point) {
    Matrix miss = weighted_misses(arena, trim, point.at);
    Matrix step;
    if (mat_norm(miss) == 0 ||
        !mat_least_squares(
            arena,
            mat_mul(arena, trim->weights,
                    mat_cols(arena, jacobian(arena, trim->dynamics, point.at), trim->free)),
            miss, &step))
        return false;
    for (int halvings = 0; halvings < 30; halvings++) {
        Matrix trial = mat_copy(arena, point);
        for (size_t i = 0; i < trim->free.count; i++)
            trial.at[trim->free.at[i]] -= ldexp(step.at[i], -halvings);
        if (mat_norm(weighted_misses(arena, trim, trial.at)) < mat_norm(miss)) {
            mat_paste(point, 0, 0, trial);
            return true;
        }
    }
    return false;
}

static bool converge(Arena *arena, const Trim *trim, Matrix point) {
    bool improved = true;
    for (int i = 0; improved && i < TRIM_ITERATIONS; i++) {
        Arena scratch = arena_scratch(arena);
        improved = improve(&scratch, trim, point);
        arena_free(&scratch);
    }
    for (size_t i = 0; i < trim->free.count; i++) {
        if (fabs(point.at[trim->free.at[i]]) < 1e-15 * mat_norm(point))
            point.at[trim->free.at[i]] = 0;
    }
    return mat_norm(weighted_misses(arena, trim, point.at)) <= 1e-9 * fmax(mat_norm(point), 1e-3);
}

bool dynamics_trim(Arena *arena, const Dynamics *d, Indices free, const double *outputs,
                   double *point, size_t *worst, double *miss) {
    Matrix given = {1, d->states + d->inputs, point};
    Matrix slopes = jacobian(arena, d, point);
    Trim trim = {d, free, outputs, mat_zeros(arena, slopes.rows, slopes.rows)};
    Matrix sizes = mat_normalise_columns(arena, mat_transpose(arena, slopes));
    for (size_t i = 0; i < slopes.rows; i++) {
        AT(trim.weights, i, i) =
            i >= d->states && isnan(outputs[i - d->states]) ? 0 : 1 / sizes.at[i];
    }
    /* Further starts get off a point where the equations happen to be flat. */
    Matrix trial = given;
    for (int start = 0; start < TRIM_STARTS; start++) {
        trial = mat_copy(arena, given);
        for (size_t i = 0; i < free.count; i++)
            trial.at[free.at[i]] += start * (start % 2 ? 0.3 : -0.3);
        if (converge(arena, &trim, trial)) {
            mat_paste(given, 0, 0, trial);
            return true;
        }
    }
    Matrix weighted = weighted_misses(arena, &trim, trial.at);
    *worst = 0;
    for (size_t i = 0; i < weighted.rows; i++)
        *worst = fabs(weighted.at[i]) > fabs(weighted.at[*worst]) ? i : *worst;
    *miss = misses(arena, &trim, trial.at).at[*worst];
    return false;
}
