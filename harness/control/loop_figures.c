#include "harness/control/loop_figures.h"

#include "harness/control/decompose.h"

#include <math.h>
#include <stdint.h>

/* What linearisation and the eigenvalue routine themselves can be trusted to. */
#define LEAST_RELATIVE_ERROR 1e-6
#define LEAST_ERROR_IN_Z 1e-11
#define DEADBEAT 1e-6

/* One controller's results, with the eigenvalues in z. */
typedef struct {
    Roots z;
    Breakpoint *actuators;
} Sample;

static bool take_sample(Arena *arena, System plant, System controller, Sample *sample) {
    System closed;
    sample->actuators = NEW(arena, Breakpoint, plant.B.cols);
    for (size_t i = 0; i < plant.B.cols; i++) {
        Breakpoint *point = &sample->actuators[i];
        if (!loop_at_actuator(arena, plant, controller, i, &point->gain) ||
            !loop_margins(arena, point->gain, &point->margins))
            return false;
    }
    return loop_closed(arena, plant, controller, &closed) &&
           mat_eigenvalues(arena, closed.A, &sample->z);
}

/* Raises each of `shifts` to how far that root has moved. The closest pairs are matched first. */
static void note_root_shifts(Arena *arena, Roots nominal, Roots moved, double *shifts) {
    bool *taken = NEW(arena, bool, moved.count);
    bool *matched = NEW(arena, bool, nominal.count);
    for (size_t round = 0; round < nominal.count; round++) {
        size_t best = 0;
        double least = INFINITY;
        for (size_t i = 0; i < nominal.count; i++) {
            double distance =
                matched[i]
                    ? INFINITY
                    : cabs(moved.at[roots_nearest(moved, nominal.at[i], taken)] - nominal.at[i]);
            if (distance < least)
                best = i;
            least = fmin(least, distance);
        }
        matched[best] = taken[roots_nearest(moved, nominal.at[best], taken)] = true;
        shifts[best] = fmax(shifts[best], least);
    }
}

/* A margin that is infinite only by a hair counts as the least that it may be. */
static void note_margin_shift(double *nominal, double moved, double *shift) {
    if (isinf(*nominal) && moved < *nominal)
        *nominal = moved;
    else if (isfinite(moved) && isfinite(*nominal))
        *shift = fmax(*shift, fabs(moved - *nominal));
}

static bool add_error(Arena *arena, System plant, const System pair[2], Sample *nominal,
                      double *radii) {
    double *shifts = NEW(arena, double, nominal->z.count);
    Margins *margin_shifts = NEW(arena, Margins, plant.B.cols);
    for (size_t side = 0; side < 2; side++) {
        Sample moved;
        if (!take_sample(arena, plant, pair[side], &moved))
            return false;
        note_root_shifts(arena, nominal->z, moved.z, shifts);
        for (size_t i = 0; i < plant.B.cols; i++) {
            note_margin_shift(&nominal->actuators[i].margins.gain, moved.actuators[i].margins.gain,
                              &margin_shifts[i].gain);
            note_margin_shift(&nominal->actuators[i].margins.phase,
                              moved.actuators[i].margins.phase, &margin_shifts[i].phase);
            note_margin_shift(&nominal->actuators[i].margins.delay,
                              moved.actuators[i].margins.delay, &margin_shifts[i].delay);
        }
    }
    for (size_t i = 0; i < nominal->z.count; i++)
        radii[i] = hypot(radii[i], shifts[i]);
    for (size_t i = 0; i < plant.B.cols; i++) {
        Margins *spread = &nominal->actuators[i].spread;
        spread->gain = hypot(spread->gain, margin_shifts[i].gain);
        spread->phase = hypot(spread->phase, margin_shifts[i].phase);
        spread->delay = hypot(spread->delay, margin_shifts[i].delay);
    }
    return true;
}

static void to_continuous(Arena *arena, Roots z, const double *radii, double period,
                          LoopFigures *figures) {
    Roots s = {0};
    double *uncertainty = NEW(arena, double, z.count);
    for (size_t i = 0; i < z.count; i++) {
        double size = cabs(z.at[i]);
        if (size < DEADBEAT || (radii[i] >= size && size + radii[i] < 1))
            continue;
        Complex root = clog(z.at[i]) / period;
        double share = (radii[i] + LEAST_ERROR_IN_Z) / size;
        uncertainty[s.count] =
            (share < 1 ? -log1p(-share) : share) / period + LEAST_RELATIVE_ERROR * cabs(root);
        roots_add(arena, &s, root);
    }
    figures->eigenvalues = roots_joined(arena, s, (Roots){0});
    roots_sort(figures->eigenvalues);
    figures->uncertainty = NEW(arena, double, s.count);
    for (size_t i = 0; i < s.count; i++)
        figures->uncertainty[i] = uncertainty[roots_nearest(s, figures->eigenvalues.at[i], NULL)];
}

bool loop_figures(Arena *arena, System plant, System controller, const System *variants,
                  size_t variant_count, LoopFigures *figures) {
    Sample nominal;
    if (!take_sample(arena, plant, controller, &nominal))
        return false;
    double *radii = NEW(arena, double, nominal.z.count);
    bool ok = true;
    for (size_t i = 0; ok && i < variant_count; i += 2) {
        Arena scratch = arena_scratch(arena);
        ok = add_error(&scratch, plant, &variants[i], &nominal, radii);
        arena_free(&scratch);
    }
    figures->actuators = nominal.actuators;
    to_continuous(arena, nominal.z, radii, plant.period, figures);
    return ok;
}

Interval figures_slowest_pole(const LoopFigures *figures) {
    Interval slowest = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < figures->eigenvalues.count; i++) {
        double real = creal(figures->eigenvalues.at[i]);
        slowest =
            (Interval){fmax(slowest.value, real), fmax(slowest.low, real - figures->uncertainty[i]),
                       fmax(slowest.high, real + figures->uncertainty[i])};
    }
    return slowest;
}

Interval figures_damping(const LoopFigures *figures) {
    Interval least = {1, 1, 1};
    for (size_t i = 0; i < figures->eigenvalues.count; i++) {
        Complex root = figures->eigenvalues.at[i];
        double angle = acos(root_damping(root));
        double sway = figures->uncertainty[i] < cabs(root)
                          ? asin(figures->uncertainty[i] / cabs(root))
                          : M_PI;
        least = (Interval){fmin(least.value, root_damping(root)),
                           fmin(least.low, cos(fmin(M_PI, angle + sway))),
                           fmin(least.high, cos(fmax(0, angle - sway)))};
    }
    return least;
}
