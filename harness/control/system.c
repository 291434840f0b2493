#include "harness/control/system.h"

#include "harness/control/decompose.h"

bool system_is_finite(System system) {
    return mat_is_finite(system.A) && mat_is_finite(system.B) && mat_is_finite(system.C) &&
           mat_is_finite(system.D);
}

System system_dual(Arena *arena, System system) {
    return (System){mat_transpose(arena, system.A), mat_transpose(arena, system.C),
                    mat_transpose(arena, system.B), mat_transpose(arena, system.D), system.period};
}

System system_select(Arena *arena, System system, Indices outputs, Indices inputs) {
    return (System){system.A, mat_cols(arena, system.B, inputs), mat_rows(arena, system.C, outputs),
                    mat_cols(arena, mat_rows(arena, system.D, outputs), inputs), system.period};
}

System system_project(Arena *arena, System system, Matrix left, Matrix right) {
    return (System){mat_mul3(arena, left, system.A, right), mat_mul(arena, left, system.B),
                    mat_mul(arena, system.C, right), system.D, system.period};
}

System system_from_transfer(Arena *arena, Matrix numerator, Matrix denominator) {
    size_t n = denominator.cols - 1;
    Matrix a = mat_scale(arena, 1 / denominator.at[0], denominator);
    Matrix b = mat_zeros(arena, 1, n + 1);
    mat_paste(b, 0, n + 1 - numerator.cols, mat_scale(arena, 1 / denominator.at[0], numerator));
    System system = {mat_zeros(arena, n, n), mat_zeros(arena, n, 1), mat_zeros(arena, 1, n),
                     mat_from(arena, 1, 1, b.at), 0};
    for (size_t i = 0; i < n; i++) {
        if (i + 1 < n)
            AT(system.A, i, i + 1) = 1;
        else
            system.B.at[i] = 1;
        AT(system.A, n - 1, i) = 0 - a.at[n - i];
        system.C.at[i] = b.at[n - i] - b.at[0] * a.at[n - i];
    }
    return system;
}

System system_series(Arena *arena, System first, System second) {
    Matrix none = mat_zeros(arena, first.A.rows, second.A.rows);
    return (System){mat_quarters(arena, first.A, none, mat_mul(arena, second.B, first.C), second.A),
                    mat_above(arena, first.B, mat_mul(arena, second.B, first.D)),
                    mat_beside(arena, mat_mul(arena, second.D, first.C), second.C),
                    mat_mul(arena, second.D, first.D), first.period};
}

bool system_feedback(Arena *arena, System system, Matrix gain, System *closed) {
    Matrix from_v;
    Matrix loop = mat_mul(arena, gain, system.D);
    if (!mat_inverse(arena, mat_shift(arena, mat_scale(arena, -1, loop), 1), &from_v))
        return false;
    Matrix from_x = mat_mul3(arena, from_v, gain, system.C);
    *closed = (System){mat_add(arena, system.A, mat_mul(arena, system.B, from_x)),
                       mat_mul(arena, system.B, from_v),
                       mat_add(arena, system.C, mat_mul(arena, system.D, from_x)),
                       mat_mul(arena, system.D, from_v), system.period};
    return true;
}

System system_delayed(Arena *arena, System system, size_t ticks) {
    if (ticks == 0)
        return system;
    size_t m = system.B.cols;
    size_t n = m * ticks;
    System line = {mat_zeros(arena, n, n), mat_transpose(arena, mat_selector(arena, 0, m, n)),
                   mat_selector(arena, n - m, m, n), mat_zeros(arena, m, m), system.period};
    mat_paste(line.A, m, 0, mat_identity(arena, n - m));
    return system_series(arena, line, system);
}

System system_read_before_update(Arena *arena, System system) {
    if (mat_norm(system.D) == 0)
        return system;
    size_t n = system.A.rows;
    size_t m = system.B.cols;
    Matrix a = mat_zeros(arena, n + m, n + m);
    mat_paste(a, 0, 0, system.A);
    return (System){a, mat_above(arena, system.B, mat_identity(arena, m)),
                    mat_beside(arena, system.C, system.D), mat_zeros(arena, system.C.rows, m),
                    system.period};
}

bool system_dc_gain(Arena *arena, System system, Matrix *gain) {
    Matrix states;
    if (!mat_solve(arena, mat_shift(arena, system.A, system.period > 0 ? -1 : 0), system.B,
                   &states))
        return false;
    *gain = mat_sub(arena, system.D, mat_mul(arena, system.C, states));
    return true;
}

bool system_poles(Arena *arena, System system, Roots *poles) {
    Roots eigenvalues;
    if (!mat_eigenvalues(arena, system.A, &eigenvalues))
        return false;
    *poles = roots_to_continuous(arena, eigenvalues, system.period);
    return true;
}
