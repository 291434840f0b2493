#include "harness/control/structure.h"

#include "harness/control/decompose.h"
#include "harness/control/sampling.h"
#include "harness/control/slicot.h"

#include <math.h>

/* Relative to the balanced system: a weaker coupling counts as none. */
#define COUPLING_TOLERANCE 1e-11
/* Relative to |A|: nearer than this is on the axis. */
#define AXIS_TOLERANCE 1e-11
/* Rounding splits a double eigenvalue by about the square root of the precision. */
#define CLUSTER_TOLERANCE 1e-6

static System with_unit_channels(Arena *arena, System system) {
    Matrix outputs = mat_transpose(arena, system.C);
    system.B = mat_copy(arena, system.B);
    mat_normalise_columns(arena, system.B);
    mat_normalise_columns(arena, outputs);
    system.C = mat_transpose(arena, outputs);
    return system;
}

/* The left eigenvector (two columns for a pair) that `b` does not excite; empty if none. */
static Matrix hidden_direction(Arena *arena, Matrix a, Matrix b) {
    Eigensystem left;
    size_t n = a.rows;
    size_t modes = mat_eigensystem(arena, mat_transpose(arena, a), &left) ? n : 0;
    for (size_t i = 0; i < modes; i++) {
        Matrix w = mat_block(arena, left.re, 0, i, n, 1);
        if (cimag(left.values.at[i]) != 0)
            w = mat_beside(arena, w, mat_block(arena, left.im, 0, i, n, 1));
        /* A nearly real vector spans a plane whose second direction may be well excited. */
        w = mat_block(arena, mat_orthogonal_basis(arena, w), 0, 0, n, w.cols);
        if (mat_norm(mat_mul(arena, mat_transpose(arena, w), b)) < COUPLING_TOLERANCE)
            return w;
    }
    return mat_zeros(arena, n, 0);
}

/* Orthonormal columns that span the controllable part of a scaled system. */
static bool controllable_basis(Arena *arena, System system, Matrix *basis) {
    size_t rank = 0;
    Matrix b = mat_copy(arena, system.B);
    if (mat_norm(b) < COUPLING_TOLERANCE)
        b = mat_scale(arena, 0, b);
    if (!slicot_staircase(arena, system.A, b, COUPLING_TOLERANCE, basis, &rank))
        return false;
    /* A full rank keeps the given states, whose scaling is the best that is known. */
    *basis =
        rank == b.rows ? mat_identity(arena, rank) : mat_block(arena, *basis, 0, 0, b.rows, rank);
    for (;;) {
        System part = system_project(arena, system, mat_transpose(arena, *basis), *basis);
        Matrix hidden = hidden_direction(arena, part.A, part.B);
        if (hidden.cols == 0)
            return true;
        Matrix rest = mat_block(arena, mat_orthogonal_basis(arena, hidden), 0, hidden.cols,
                                hidden.rows, hidden.rows - hidden.cols);
        *basis = mat_mul(arena, *basis, rest);
    }
}

static bool all_decay(Roots s, double size) {
    return s.count == 0 || creal(s.at[0]) < -AXIS_TOLERANCE * size;
}

bool system_reach(Arena *arena, System system, Reach *reach) {
    size_t n = system.A.rows;
    Matrix scale;
    Matrix basis;
    System pair = system_select(arena, system_delta_form(arena, system), (Indices){0},
                                indices_range(arena, 0, system.B.cols));
    pair =
        with_unit_channels(arena, slicot_balance(arena, with_unit_channels(arena, pair), &scale));
    if (!controllable_basis(arena, pair, &basis))
        return false;

    *reach = (Reach){
        .rank = basis.cols, .left = mat_transpose(arena, basis), .right = mat_copy(arena, basis)};
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < basis.cols; j++) {
            AT(reach->left, j, i) /= scale.at[i];
            AT(reach->right, i, j) *= scale.at[i];
        }
    }
    Matrix rest =
        mat_block(arena, mat_orthogonal_basis(arena, basis), 0, basis.cols, n, n - basis.cols);
    if (!mat_eigenvalues(arena, mat_mul3(arena, mat_transpose(arena, rest), pair.A, rest),
                         &reach->fixed))
        return false;
    reach->fixed = roots_from_delta(arena, reach->fixed, system.period);
    reach->stabilisable = all_decay(reach->fixed, mat_norm(pair.A));
    return true;
}

bool system_minimal(Arena *arena, System system, System *minimal) {
    Matrix scale;
    Matrix reachable;
    Matrix visible;
    *minimal = system;
    /* Scaled once only: after the first cut, scaling would blow rounding errors up into signals. */
    System balanced = slicot_balance(arena, system, &scale);
    System scaled = with_unit_channels(arena, system_delta_form(arena, balanced));
    if (!controllable_basis(arena, scaled, &reachable))
        return false;
    scaled = system_project(arena, scaled, mat_transpose(arena, reachable), reachable);
    if (!controllable_basis(arena, system_dual(arena, scaled), &visible))
        return false;
    Matrix basis = mat_mul(arena, reachable, visible);
    if (basis.cols < system.A.rows)
        *minimal = system_project(arena, balanced, mat_transpose(arena, basis), basis);
    return true;
}

/* The number of independent eigenvectors, from the real form of a - value I. */
static size_t geometric_multiplicity(Arena *arena, Matrix a, Complex value, double tolerance) {
    Matrix re = mat_shift(arena, a, -creal(value));
    Matrix im = mat_scale(arena, cimag(value), mat_identity(arena, a.rows));
    return a.rows -
           mat_rank(arena, mat_quarters(arena, re, im, mat_scale(arena, -1, im), re), tolerance) /
               2;
}

static bool has_jordan_block(Arena *arena, Matrix a, Roots on_axis) {
    double radius = CLUSTER_TOLERANCE * mat_norm(a);
    bool *seen = NEW(arena, bool, on_axis.count);
    for (size_t i = 0; i < on_axis.count; i++) {
        size_t repeats = 0;
        for (size_t j = i; j < on_axis.count; j++) {
            if (seen[j] || cabs(on_axis.at[j] - on_axis.at[i]) > radius)
                continue;
            seen[j] = true;
            repeats++;
        }
        if (repeats > 1 && geometric_multiplicity(arena, a, on_axis.at[i], 2 * radius) < repeats)
            return true;
    }
    return false;
}

bool system_stability(Arena *arena, System system, Stability *stability) {
    Matrix scale;
    Roots values;
    Roots on_axis = {0};
    System alone =
        system_select(arena, system_delta_form(arena, system), (Indices){0}, (Indices){0});
    Matrix a = slicot_balance(arena, alone, &scale).A;
    if (!mat_eigenvalues(arena, a, &values))
        return false;
    double tolerance = AXIS_TOLERANCE * mat_norm(a);
    *stability = STABLE_ASYMPTOTIC;
    for (size_t i = 0; i < values.count; i++) {
        /* (|z|^2 - 1) / 2T, which is Re s in continuous time. */
        double growth = creal(values.at[i]) + system.period * pow(cabs(values.at[i]), 2) / 2;
        if (growth > tolerance)
            *stability = UNSTABLE;
        else if (growth >= -tolerance)
            roots_add(arena, &on_axis, values.at[i]);
    }
    if (*stability != UNSTABLE && on_axis.count > 0) {
        *stability = has_jordan_block(arena, a, on_axis) ? UNSTABLE : STABLE_MARGINAL;
    }
    return true;
}

bool system_decays(Arena *arena, System system) {
    Stability stability = UNSTABLE;
    return system_stability(arena, system, &stability) && stability == STABLE_ASYMPTOTIC;
}

bool system_gramian(Arena *arena, System system, Matrix *gramian) {
    return system_decays(arena, system) &&
           slicot_lyapunov(arena, mat_transpose(arena, system.A),
                           mat_mul(arena, system.B, mat_transpose(arena, system.B)),
                           system.period > 0, gramian);
}
