#include "harness/control/placement.h"

#include "harness/base/text.h"
#include "harness/control/decompose.h"
#include "harness/control/sampling.h"
#include "harness/control/slicot.h"

#include <math.h>

#define MAX_ITAE_ORDER 6
#define NON_DOMINANT_FACTOR 10
/* A typed pole names a fixed mode if they agree to this share. */
#define SAME_POLE 1e-3

bool require_stabilisable(Arena *arena, System system, Channel channel, Reach *reach,
                          Error *error) {
    if (!system_reach(arena, system, reach))
        return FAIL(error,
                    "the model's numbers are too extreme to compute with; rescale its states");
    if (reach->stabilisable)
        return true;
    Roots lasting = reach->fixed;
    while (lasting.count > 1 && creal(lasting.at[lasting.count - 1]) < -1e-6)
        lasting.count--;
    return FAIL(
        error,
        "%s cannot be %s %s, and without that it does not decay; choose other or more signals",
        roots_phrase(arena, lasting), channel.verb, channel.names);
}

PoleChoice poles_for_step(double overshoot, double settling_time) {
    double logarithm = log(overshoot / 100);
    double damping = overshoot > 0 ? -logarithm / hypot(M_PI, logarithm) : 1;
    return (PoleChoice){
        .rule = POLES_SECOND_ORDER, .frequency = 4 / (damping * settling_time), .damping = damping};
}

static bool itae_poles(Arena *arena, double frequency, size_t count, Roots *poles, Error *error) {
    static const double polynomials[MAX_ITAE_ORDER + 1][MAX_ITAE_ORDER + 1] = {
        {1},
        {1, 1},
        {1, 1.4, 1},
        {1, 1.75, 2.15, 1},
        {1, 2.1, 3.4, 2.7, 1},
        {1, 2.8, 5, 5.5, 3.4, 1},
        {1, 3.25, 6.6, 8.6, 7.45, 3.95, 1}};
    if (count > MAX_ITAE_ORDER)
        return FAIL(
            error,
            "ITAE poles are tabled up to order %d, and this design needs %zu; use poles or lqr",
            MAX_ITAE_ORDER, count);
    System companion = system_from_transfer(arena, mat_identity(arena, 1),
                                            mat_from(arena, 1, count + 1, polynomials[count]));
    return mat_eigenvalues(arena, mat_scale(arena, frequency, companion.A), poles) ||
           FAIL(error, "the ITAE frequency is too large to compute with");
}

bool poles_choose(Arena *arena, PoleChoice choice, size_t count, Roots *poles, Error *error) {
    *poles = roots_joined(arena, choice.given, (Roots){0});
    if (choice.rule == POLES_GIVEN)
        return true;
    if (choice.rule == POLES_ITAE)
        return itae_poles(arena, choice.frequency, count, poles, error);
    bool pair = choice.rule == POLES_SECOND_ORDER;
    double decay = pair ? choice.damping * choice.frequency : choice.frequency;
    if (pair && count >= 2) {
        double ringing = choice.frequency * sqrt(1 - choice.damping * choice.damping);
        roots_add(arena, poles, complex_of(-decay, ringing));
        roots_add(arena, poles, complex_of(-decay, -ringing));
    } else if (count >= 1) {
        roots_add(arena, poles, -decay);
    }
    for (size_t i = 0; poles->count < count; i++)
        roots_add(arena, poles, -decay * (NON_DOMINANT_FACTOR + 0.5 * (double)i));
    return true;
}

/* Takes the fixed modes out of a list that has a pole for every state. */
static bool drop_fixed_modes(Arena *arena, const Reach *reach, Channel channel, Roots *poles,
                             Error *error) {
    bool *taken = NEW(arena, bool, poles->count);
    Roots missing = {0};
    Roots rest = {0};
    for (size_t i = 0; i < reach->fixed.count; i++) {
        Complex mode = reach->fixed.at[i];
        size_t match = roots_nearest(*poles, mode, taken);
        if (cabs(poles->at[match] - mode) <= SAME_POLE * cabs(mode))
            taken[match] = true;
        else
            roots_add(arena, &missing, mode);
    }
    if (missing.count > 0) {
        return FAIL(error,
                    "%s cannot be %s %s; keep it among the poles, or give only the other %zu",
                    roots_phrase(arena, missing), channel.verb, channel.names, reach->rank);
    }
    for (size_t i = 0; i < poles->count; i++) {
        if (!taken[i])
            roots_add(arena, &rest, poles->at[i]);
    }
    *poles = rest;
    return true;
}

/* The poles as eigenvalues of the delta form. */
static bool to_targets(Arena *arena, Roots poles, double period, Roots *targets, Error *error) {
    *targets = roots_to_sampled(arena, poles, period);
    for (size_t i = 0; period > 0 && i < poles.count; i++) {
        if (fabs(cimag(poles.at[i])) * period >= M_PI) {
            return FAIL(error,
                        "the poles at %s ring faster than a loop at %g Hz can follow; raise "
                        "loop.rate above %.4g Hz",
                        root_text(arena, poles.at[i]), 1 / period, fabs(cimag(poles.at[i])) / M_PI);
        }
        targets->at[i] = (targets->at[i] - 1) / period;
    }
    return true;
}

/* Rounding moves a pole that is repeated k times by the k-th root of the precision. */
static bool achieves(Arena *arena, Matrix closed, Roots targets) {
    Roots achieved;
    if (!mat_eigenvalues(arena, closed, &achieved))
        return false;
    bool *taken = NEW(arena, bool, achieved.count);
    for (size_t i = 0; i < targets.count; i++) {
        double size = fmax(cabs(targets.at[i]), 1e-6 * mat_norm(closed));
        double repeats = 0;
        for (size_t j = 0; j < targets.count; j++)
            repeats += cabs(targets.at[j] - targets.at[i]) <= 0.02 * size;
        size_t match = roots_nearest(achieved, targets.at[i], taken);
        taken[match] = true;
        if (cabs(achieved.at[match] - targets.at[i]) >
            size * fmin(0.2, fmax(1e-3, 10 * pow(1e-12, 1 / repeats))))
            return false;
    }
    return true;
}

bool place_poles(Arena *arena, System system, PoleChoice choice, Channel channel, Matrix *gain,
                 Error *error) {
    Reach reach;
    Roots poles;
    Roots targets;
    size_t n = system.A.rows;
    if (!require_stabilisable(arena, system, channel, &reach, error) ||
        !poles_choose(arena, choice, reach.rank, &poles, error))
        return false;
    if (poles.count == n && !drop_fixed_modes(arena, &reach, channel, &poles, error))
        return false;
    if (poles.count != reach.rank)
        return FAIL(error, "this design needs %zu pole%s, one for each state, but %zu %s given", n,
                    plural(n), poles.count, poles.count == 1 ? "is" : "are");
    if (!to_targets(arena, poles, system.period, &targets, error))
        return false;

    System part = system_project(arena, system_delta_form(arena, system), reach.left, reach.right);
    if (!slicot_place(arena, part.A, part.B, targets, gain) ||
        !achieves(arena, mat_sub(arena, part.A, mat_mul(arena, part.B, *gain)), targets)) {
        return FAIL(error,
                    "these poles cannot be placed accurately: the modes can only barely be %s %s. "
                    "Ask for poles nearer to the plant's own, or use lqr",
                    channel.verb, channel.names);
    }
    *gain = mat_mul(arena, *gain, reach.left);
    return true;
}
