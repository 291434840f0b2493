#include "harness/control/steering.h"

#include "harness/base/text.h"
#include "harness/control/decompose.h"
#include "harness/control/sampling.h"
#include "harness/control/slicot.h"

#include <math.h>

#define SMOOTH_INTERVALS 200
#define WORST_CONDITION 1e12

/* W = the integral of e^(At) B B' e^(A't) over the duration, and e^(A duration). Van Loan's formula
 * holds e^(-At), so it is used for a short time only, which is then doubled. */
static bool finite_gramian(Arena *arena, System s, double duration, Matrix *gramian,
                           Matrix *transition) {
    size_t n = s.A.rows;
    int doublings = (int)fmin(200, fmax(0, ceil(log2(mat_norm(s.A) * duration + 1e-300))));
    Matrix whole = mat_quarters(arena, mat_scale(arena, -1, s.A),
                                mat_mul(arena, s.B, mat_transpose(arena, s.B)),
                                mat_zeros(arena, n, n), mat_transpose(arena, s.A));
    if (!slicot_exponential(arena, mat_scale(arena, ldexp(duration, -doublings), whole), &whole))
        return false;
    *transition = mat_transpose(arena, mat_block(arena, whole, n, n, n, n));
    *gramian = mat_mul(arena, *transition, mat_block(arena, whole, 0, n, n, n));
    for (int i = 0; i < doublings; i++) {
        *gramian =
            mat_add(arena, *gramian,
                    mat_mul3(arena, *transition, *gramian, mat_transpose(arena, *transition)));
        *transition = mat_mul(arena, *transition, *transition);
    }
    return mat_is_finite(*gramian);
}

/* The part of the way that the input must make up, in the controllable states. */
static bool gap_to_close(Arena *arena, System s, SteeringRequest request, Channel channel,
                         Reach *reach, Matrix *gap, Error *error) {
    Matrix transition;
    if (!system_reach(arena, s, reach) ||
        !slicot_exponential(arena, mat_scale(arena, request.duration, s.A), &transition)) {
        return FAIL(error, "the plant overflows within %g s; steer for a shorter time",
                    request.duration);
    }
    Matrix whole = mat_sub(arena, request.to, mat_mul(arena, transition, request.from));
    *gap = mat_mul(arena, reach->left, whole);
    return mat_norm(mat_sub(arena, mat_mul(arena, reach->right, *gap), whole)) <=
               1e-8 * (mat_norm(whole) + mat_norm(request.to)) ||
           FAIL(error, "that state cannot be reached: %s cannot be %s %s",
                roots_phrase(arena, reach->fixed), channel.verb, channel.names);
}

static double unit_diagonal_condition(Arena *arena, Matrix gramian) {
    Matrix scaled = mat_copy(arena, gramian);
    for (size_t i = 0; i < gramian.rows; i++) {
        for (size_t j = 0; j < gramian.cols; j++)
            AT(scaled, i, j) /= sqrt(AT(gramian, i, i)) * sqrt(AT(gramian, j, j));
    }
    return mat_condition(arena, scaled);
}

/* Row i is (B' A'^(count - 1 - i) last)', for a sampled A. */
static Matrix trace_back(Arena *arena, Matrix a, Matrix b, Matrix last, size_t count) {
    Matrix rows = mat_zeros(arena, count, b.cols * last.cols);
    Matrix costate = mat_transpose(arena, last);
    for (size_t i = count; i-- > 0;) {
        Arena scratch = arena_scratch(arena);
        Matrix inputs = mat_transpose(&scratch, mat_mul(&scratch, costate, b));
        mat_paste(rows, i, 0, (Matrix){1, rows.cols, inputs.at});
        mat_paste(costate, 0, 0, mat_mul(&scratch, costate, a));
        arena_free(&scratch);
    }
    return rows;
}

bool steer_least_energy(Arena *arena, System system, SteeringRequest request, Channel channel,
                        Steering *steering, Error *error) {
    Reach reach;
    Matrix gap;
    Matrix gramian;
    Matrix transition;
    Matrix costate;
    if (!gap_to_close(arena, system, request, channel, &reach, &gap, error))
        return false;
    System part = system_project(arena, system, reach.left, reach.right);
    *steering = (Steering){.interval = request.duration / SMOOTH_INTERVALS};
    if (!finite_gramian(arena, part, request.duration, &gramian, &transition) ||
        !slicot_exponential(arena, mat_scale(arena, steering->interval, part.A), &transition)) {
        return FAIL(error, "the Gramian over %g s overflows; steer for a shorter time",
                    request.duration);
    }
    steering->condition = unit_diagonal_condition(arena, gramian);
    if (!(steering->condition < WORST_CONDITION) || !mat_solve(arena, gramian, gap, &costate)) {
        return FAIL(
            error,
            "the Gramian over %g s has entries near %.0e and is too ill-conditioned to invert; "
            "change the duration, or give 'steps'",
            request.duration,
            mat_norm(mat_mul3(arena, reach.right, gramian, mat_transpose(arena, reach.right))));
    }
    steering->inputs = trace_back(arena, transition, part.B, costate, SMOOTH_INTERVALS + 1);
    steering->energy = mat_mul(arena, mat_transpose(arena, gap), costate).at[0] / 2;
    return true;
}

bool steer_in_steps(Arena *arena, System system, SteeringRequest request, size_t steps,
                    Channel channel, Steering *steering, Error *error) {
    Reach reach;
    Matrix gap;
    System part;
    if (!gap_to_close(arena, system, request, channel, &reach, &gap, error))
        return false;
    *steering = (Steering){.interval = request.duration / (double)steps, .held = true};
    if (!system_sample(arena, system_project(arena, system, reach.left, reach.right),
                       steering->interval, &part))
        return FAIL(error, "the plant overflows within one step");
    /* Column k m + j is the end state that input j leaves, when it acts in step k. */
    Matrix effects = trace_back(arena, part.A, part.B, mat_identity(arena, reach.rank), steps);
    effects = mat_transpose(arena, (Matrix){steps * part.B.cols, reach.rank, effects.at});
    steering->condition = mat_condition(arena, effects);
    if (!mat_solve_exactly(arena, effects, gap, &steering->inputs)) {
        return FAIL(error,
                    "that state cannot be reached accurately in %zu held step%s of %g s; take more "
                    "steps (the plant has %zu states), or another duration",
                    steps, plural(steps), steering->interval, reach.rank);
    }
    steering->inputs = (Matrix){steps, part.B.cols, steering->inputs.at};
    steering->energy = steering->interval * pow(mat_norm(steering->inputs), 2) / 2;
    return true;
}
