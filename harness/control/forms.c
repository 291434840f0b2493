#include "harness/control/forms.h"

#include "harness/control/decompose.h"
#include "harness/control/slicot.h"
#include "harness/control/structure.h"

#include <math.h>

/* A split Jordan block gives eigenvectors with a condition number of about 1e8. */
#define WORST_MODAL_CONDITION 1e6
#define WORST_COMPANION_CONDITION 1e10

/* From the zeros and the first Markov parameter, so that no false leading coefficient appears. */
bool system_numerator(Arena *arena, System system, Matrix *numerator) {
    Roots zeros;
    size_t rank = 0;
    if (!slicot_zeros(arena, system, &zeros, &rank))
        return false;
    if (rank == 0) {
        *numerator = system.D;
        return true;
    }
    Matrix gain = system.D;
    Matrix column = system.B;
    for (size_t degree = zeros.count; degree < system.A.rows; degree++) {
        gain = mat_mul(arena, system.C, column);
        column = mat_mul(arena, system.A, column);
    }
    *numerator = mat_scale(arena, gain.at[0], roots_polynomial(arena, zeros));
    return mat_is_finite(*numerator);
}

/* The condition number that remains when the states' units are taken out. */
static double scaled_condition(Arena *arena, Matrix t) {
    for (int pass = 0; pass < 4; pass++) {
        t = mat_transpose(arena, t);
        mat_normalise_columns(arena, t);
    }
    return mat_condition(arena, t);
}

bool form_modal(Arena *arena, System system, Form *form, Error *why_not) {
    Eigensystem eigen;
    Matrix inverse;
    Matrix scale;
    size_t n = system.A.rows;
    if (!mat_eigensystem(arena, system.A, &eigen))
        return FAIL(why_not, "the eigenvectors could not be computed");
    Matrix blocks = mat_zeros(arena, n, n);
    form->T = mat_zeros(arena, n, n);
    for (size_t i = 0, column = 0; i < n; i++) {
        Complex value = eigen.values.at[i];
        if (cimag(value) < 0)
            continue;
        size_t size = cimag(value) > 0 ? 2 : 1;
        Matrix vectors = mat_beside(arena, mat_block(arena, eigen.re, 0, i, n, 1),
                                    mat_block(arena, eigen.im, 0, i, n, size - 1));
        double block[] = {creal(value), cimag(value), -cimag(value), creal(value)};
        mat_paste(form->T, 0, column, vectors);
        mat_paste(blocks, column, column, (Matrix){size, size, block});
        column += size;
    }
    /* Judged in balanced states. Scaling T's own rows would hide a Jordan block. */
    slicot_balance(arena, system, &scale);
    Matrix balanced = mat_copy(arena, form->T);
    for (size_t i = 0; i < n * n; i++)
        balanced.at[i] /= scale.at[i / n];
    double condition = mat_condition(arena, balanced);
    if (!(condition < WORST_MODAL_CONDITION) || !mat_inverse(arena, form->T, &inverse)) {
        return FAIL(
            why_not,
            "A is not diagonalisable: its eigenvectors are dependent, or too nearly so to trust");
    }
    form->system = system_project(arena, system, inverse, form->T);
    form->system.A = blocks;
    return true;
}

static bool companion(Arena *arena, System system, const char *channel, const char *property,
                      Form *form, Error *why_not) {
    Reach reach;
    Roots values;
    size_t n = system.A.rows;
    if (system.B.cols != 1)
        return FAIL(why_not, "it is defined for one %s, and there are %zu", channel, system.B.cols);
    if (!system_reach(arena, system, &reach) || !mat_eigenvalues(arena, system.A, &values))
        return FAIL(why_not, "the eigenvalues could not be computed");
    if (reach.rank < n)
        return FAIL(why_not, "%s is not %s", roots_phrase(arena, reach.fixed), property);

    Matrix polynomial = roots_polynomial(arena, values);
    Matrix column = system.B;
    form->T = mat_zeros(arena, n, n);
    for (size_t i = 1; i <= n; i++) {
        mat_paste(form->T, 0, n - i, column);
        column = mat_add(arena, mat_mul(arena, system.A, column),
                         mat_scale(arena, polynomial.at[i], system.B));
    }
    if (!(scaled_condition(arena, form->T) < WORST_COMPANION_CONDITION))
        return FAIL(why_not, "it exists, but its transformation is too ill-conditioned to trust");
    form->system = system_from_transfer(arena, mat_identity(arena, 1), polynomial);
    form->system.C = mat_mul(arena, system.C, form->T);
    form->system.D = system.D;
    form->system.period = system.period;
    return true;
}

bool form_controller(Arena *arena, System system, Form *form, Error *why_not) {
    return companion(arena, system, "input", "controllable", form, why_not);
}

bool form_observer(Arena *arena, System system, Form *form, Error *why_not) {
    if (!companion(arena, system_dual(arena, system), "output", "observable", form, why_not))
        return false;
    form->system = system_dual(arena, form->system);
    return mat_inverse(arena, mat_transpose(arena, form->T), &form->T) ||
           FAIL(why_not, "its transformation cannot be inverted");
}
