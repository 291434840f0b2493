#include "harness/control/regression.h"

#include "harness/control/gsl_bridge.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

#define REDUNDANT 1e-11

Regression regression_new(Arena *arena, Matrix equations, double damping) {
    size_t unknowns = equations.cols;
    Regression r = {.factors = equations,
                    .reflectors = mat_zeros(arena, 1, unknowns),
                    .order = NEW(arena, size_t, unknowns)};
    int sign = 0;
    r.scales = mat_normalise_columns(arena, r.factors);
    if (damping > 0)
        r.factors =
            mat_above(arena, equations, mat_scale(arena, damping, mat_identity(arena, unknowns)));
    if (unknowns == 0 || unknowns > equations.rows)
        return r;
    gsl_linalg_QRPT_decomp(as_gsl(arena, r.factors), as_gsl_vector(arena, r.reflectors),
                           &(gsl_permutation){unknowns, r.order}, &sign,
                           as_gsl_vector(arena, mat_zeros(arena, 1, unknowns)));
    while (r.rank < unknowns && fabs(AT(r.factors, r.rank, r.rank)) > REDUNDANT)
        r.rank++;
    return r;
}

/* Solves R x = `values`, and undoes the pivoting and the scaling. */
static Matrix back_substitute(Arena *arena, const Regression *r, double *values) {
    Matrix unknowns = mat_zeros(arena, 1, r->factors.cols);
    for (size_t i = r->rank; i-- > 0;) {
        for (size_t j = i + 1; j < r->rank; j++)
            values[i] -= AT(r->factors, i, j) * values[j];
        values[i] /= AT(r->factors, i, i);
        unknowns.at[r->order[i]] = values[i] / r->scales.at[r->order[i]];
    }
    return unknowns;
}

Matrix regression_solve(Arena *arena, const Regression *regression, Matrix target) {
    target = mat_beside(arena, target, mat_zeros(arena, 1, regression->factors.rows - target.cols));
    if (regression->rank > 0)
        gsl_linalg_QR_QTvec(as_gsl(arena, regression->factors),
                            as_gsl_vector(arena, regression->reflectors),
                            as_gsl_vector(arena, target));
    return back_substitute(arena, regression, target.at);
}

Matrix regression_error(Arena *arena, const Regression *regression, size_t index) {
    return back_substitute(arena, regression, mat_selector(arena, index, 1, regression->rank).at);
}
