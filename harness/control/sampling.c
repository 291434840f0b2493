#include "harness/control/sampling.h"

#include "harness/control/slicot.h"

#include <math.h>

#define BALANCING_SWEEPS 50

/* Scales one state by a power of two, so that its row and its column are of like size, or small. */
static bool balance_state(Matrix a, size_t state, double *scale) {
    double row = 1;
    double column = 1;
    for (size_t j = 0; j < a.rows; j++) {
        row += j == state ? 0 : fabs(AT(a, state, j));
        column += j == state ? 0 : fabs(AT(a, j, state));
    }
    double factor = exp2(trunc(log2(row / column) / 2));
    for (size_t j = 0; j < a.rows; j++) {
        AT(a, state, j) /= factor;
        AT(a, j, state) *= factor;
    }
    *scale *= factor;
    return factor != 1;
}

/* The exponential's accuracy goes with the norm, which one large coupling must not set. SLICOT's
 * own balancing leaves a triangular matrix as it is, and a held input always makes one. */
static bool balanced_exponential(Arena *arena, Matrix a, Matrix *result) {
    double *scales = NEW(arena, double, a.rows);
    bool changed = true;
    for (size_t i = 0; i < a.rows; i++)
        scales[i] = 1;
    for (int sweep = 0; changed && sweep < BALANCING_SWEEPS; sweep++) {
        changed = false;
        for (size_t i = 0; i < a.rows; i++)
            changed = balance_state(a, i, &scales[i]) || changed;
    }
    if (!slicot_exponential(arena, a, result))
        return false;
    for (size_t i = 0; i < a.rows * a.rows; i++)
        result->at[i] *= scales[i / a.rows] / scales[i % a.rows];
    return true;
}

bool system_sample(Arena *arena, System system, double period, System *sampled) {
    size_t n = system.A.rows;
    size_t m = system.B.cols;
    Matrix whole = mat_zeros(arena, n + m, n + m);
    mat_paste(whole, 0, 0, mat_scale(arena, period, mat_beside(arena, system.A, system.B)));
    if (!balanced_exponential(arena, whole, &whole))
        return false;
    *sampled = (System){mat_block(arena, whole, 0, 0, n, n), mat_block(arena, whole, 0, n, n, m),
                        system.C, system.D, period};
    return system_is_finite(*sampled);
}

bool system_in_loop(Arena *arena, System plant, double period, size_t delay_ticks, System *seen) {
    *seen = plant;
    if (period == 0)
        return true;
    if (!system_sample(arena, plant, period, seen))
        return false;
    *seen = system_delayed(arena, system_read_before_update(arena, *seen), delay_ticks);
    return true;
}

System system_delta_form(Arena *arena, System system) {
    if (system.period == 0)
        return system;
    return (System){mat_scale(arena, 1 / system.period, mat_shift(arena, system.A, -1)),
                    mat_scale(arena, 1 / system.period, system.B), system.C, system.D, 0};
}

Roots roots_from_delta(Arena *arena, Roots delta, double period) {
    Roots z = {0};
    for (size_t i = 0; i < delta.count; i++)
        roots_add(arena, &z, period > 0 ? 1 + period * delta.at[i] : delta.at[i]);
    return roots_to_continuous(arena, z, period);
}
