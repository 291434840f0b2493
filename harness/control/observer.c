#include "harness/control/observer.h"

#include "harness/control/decompose.h"

#include <math.h>

static bool place_dual(Arena *arena, Matrix a, Matrix c, double period, PoleChoice poles,
                       Channel sensors, Matrix *gain, Error *error) {
    System pair = {a, mat_zeros(arena, a.rows, 0), c, mat_zeros(arena, c.rows, 0), period};
    if (!place_poles(arena, system_dual(arena, pair), poles, sensors, gain, error))
        return FAIL(error, "observer: %s", error->text);
    *gain = mat_transpose(arena, *gain);
    return true;
}

static bool design_none(Arena *arena, System s, Channel sensors, Observer *o, Error *error) {
    size_t n = s.A.rows;
    size_t p = s.C.rows;
    Matrix inverse;
    if (!mat_solve_exactly(arena, mat_transpose(arena, s.C), mat_identity(arena, n), &inverse)) {
        return FAIL(error,
                    "state feedback needs all %zu states, which the sensors (%s) do not give; list "
                    "more sensors, or add 'observer: {speed: 5}' to state_feedback",
                    n, sensors.names);
    }
    *o = (Observer){.F = mat_zeros(arena, 0, 0),
                    .G = mat_zeros(arena, 0, p),
                    .H = mat_zeros(arena, 0, s.B.cols),
                    .M = mat_zeros(arena, n, 0),
                    .N = mat_transpose(arena, inverse),
                    .start = mat_zeros(arena, 0, p)};
    return true;
}

static bool design_full(Arena *arena, System s, PoleChoice poles, Channel sensors, Observer *o,
                        Error *error) {
    Matrix gain;
    if (!place_dual(arena, s.A, s.C, s.period, poles, sensors, &gain, error))
        return false;
    Matrix none = mat_zeros(arena, s.A.rows, s.C.rows);
    *o = (Observer){.L = gain,
                    .F = mat_sub(arena, s.A, mat_mul(arena, gain, s.C)),
                    .G = gain,
                    .H = s.B,
                    .M = mat_identity(arena, s.A.rows),
                    .N = none,
                    .start = none};
    return true;
}

/* [C; R], where R picks the states that C says least about, by elimination with pivoting. */
static Matrix completed(Arena *arena, Matrix c) {
    Matrix work = mat_copy(arena, c);
    bool *measured = NEW(arena, bool, c.cols);
    for (size_t i = 0; i < c.rows; i++) {
        size_t pivot = 0;
        for (size_t j = 0; j < c.cols; j++)
            pivot = fabs(AT(work, i, j)) > fabs(AT(work, i, pivot)) ? j : pivot;
        measured[pivot] = true;
        for (size_t below = i + 1; below < c.rows; below++) {
            double factor = AT(work, below, pivot) / AT(work, i, pivot);
            for (size_t j = 0; j < c.cols; j++)
                AT(work, below, j) -= factor * AT(work, i, j);
        }
    }
    for (size_t j = 0; j < c.cols; j++) {
        if (!measured[j])
            c = mat_above(arena, c, mat_selector(arena, j, 1, c.cols));
    }
    return c;
}

static bool design_reduced(Arena *arena, System s, PoleChoice poles, Channel sensors, Observer *o,
                           Error *error) {
    size_t n = s.A.rows;
    size_t p = s.C.rows;
    Matrix forward = completed(arena, s.C);
    Matrix back;
    Matrix gain;
    if (p >= n)
        return FAIL(error,
                    "with %zu sensors for %zu states, a reduced observer has nothing to estimate; "
                    "remove it",
                    p, n);
    if (forward.rows != n || !mat_inverse(arena, forward, &back))
        return FAIL(error,
                    "a reduced observer needs independent sensors, and %s are not; drop one, or "
                    "use 'order: full'",
                    sensors.names);
    System split = system_project(arena, s, forward, back);
    if (!place_dual(arena, mat_block(arena, split.A, p, p, n - p, n - p),
                    mat_block(arena, split.A, 0, p, p, n - p), s.period, poles, sensors, &gain,
                    error))
        return false;

    /* z = (unmeasured states) - L y, so that no derivative of y is needed. */
    Matrix to_z = mat_beside(arena, mat_scale(arena, -1, gain), mat_identity(arena, n - p));
    Matrix from_y = mat_above(arena, mat_identity(arena, p), gain);
    Matrix from_z = mat_transpose(arena, mat_selector(arena, p, n - p, n));
    *o = (Observer){.L = gain,
                    .F = mat_mul3(arena, to_z, split.A, from_z),
                    .G = mat_mul3(arena, to_z, split.A, from_y),
                    .H = mat_mul(arena, to_z, split.B),
                    .M = mat_mul(arena, back, from_z),
                    .N = mat_mul(arena, back, from_y),
                    .start = mat_scale(arena, -1, gain)};
    return true;
}

bool observer_design(Arena *arena, System sensed, ObserverKind kind, PoleChoice poles,
                     Channel sensors, Observer *observer, Error *error) {
    if (kind == OBSERVER_FULL)
        return design_full(arena, sensed, poles, sensors, observer, error);
    if (kind == OBSERVER_REDUCED)
        return design_reduced(arena, sensed, poles, sensors, observer, error);
    return design_none(arena, sensed, sensors, observer, error);
}
