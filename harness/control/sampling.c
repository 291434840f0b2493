#include "harness/control/sampling.h"

#include "harness/control/slicot.h"

bool system_sample(Arena *arena, System system, double period, System *sampled) {
    size_t n = system.A.rows;
    size_t m = system.B.cols;
    /* The exponential's accuracy goes with the norm of the whole, so a large B must not set it. */
    Matrix b = mat_scale(arena, period, system.B);
    Matrix input_sizes = mat_normalise_columns(arena, b);
    Matrix whole = mat_zeros(arena, n + m, n + m);
    mat_paste(whole, 0, 0, mat_beside(arena, mat_scale(arena, period, system.A), b));
    if (!slicot_exponential(arena, whole, &whole))
        return false;
    *sampled = (System){mat_block(arena, whole, 0, 0, n, n), mat_block(arena, whole, 0, n, n, m),
                        system.C, system.D, period};
    for (size_t i = 0; i < n * m; i++)
        sampled->B.at[i] *= input_sizes.at[i % m];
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
