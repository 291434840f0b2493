#include "harness/control/lqr.h"

#include "harness/control/decompose.h"
#include "harness/control/slicot.h"

#include <math.h>

#define ACCEPTED_RESIDUAL 1e-7
#define REFINEMENTS 4
#define CONTINUOUS_INTERVALS 100
#define MAX_FLOW_WORK 4e8

/* The least eigenvalue of a symmetric matrix, relative to its norm; NAN if it is not symmetric. */
static double least_eigenvalue(Arena *arena, Matrix a) {
    Roots values;
    double size = fmax(mat_norm(a), 1e-300);
    if (mat_norm(mat_sub(arena, a, mat_transpose(arena, a))) > 1e-9 * size ||
        !mat_eigenvalues(arena, a, &values))
        return NAN;
    return values.count ? creal(values.at[values.count - 1]) / size : 1;
}

static bool check_weights(Arena *arena, Weights w, Error *error) {
    Matrix whole = mat_quarters(arena, w.Q, w.N, mat_transpose(arena, w.N), w.R);
    if (!(least_eigenvalue(arena, w.R) > 1e-15))
        return FAIL(error,
                    "R must be symmetric and positive definite: every input has to cost something");
    if (!(least_eigenvalue(arena, w.Q) > -1e-9))
        return FAIL(error, "Q must be symmetric and positive semidefinite");
    if (!(least_eigenvalue(arena, whole) > -1e-6))
        return FAIL(error, "N is too large: [Q N; N' R] must be positive semidefinite");
    return w.horizon == 0 || least_eigenvalue(arena, w.final) > -1e-9 ||
           FAIL(error, "the final weight must be symmetric and positive semidefinite");
}

/* The best gain if P is the cost of what follows. */
static bool gain_for(Arena *arena, System system, Weights w, Matrix p, Matrix *gain) {
    Matrix bp = mat_mul(arena, mat_transpose(arena, system.B), p);
    Matrix r = w.R;
    if (system.period > 0) {
        r = mat_add(arena, r, mat_mul(arena, bp, system.B));
        bp = mat_mul(arena, bp, system.A);
    }
    return mat_solve(arena, r, mat_add(arena, bp, mat_transpose(arena, w.N)), gain);
}

/* The weight on x under u = -K x. */
static Matrix running_cost(Arena *arena, Weights w, Matrix gain) {
    Matrix cross = mat_scale(arena, 2, mat_mul(arena, w.N, gain));
    return mat_symmetric(
        arena,
        mat_sub(arena, mat_add(arena, w.Q, mat_mul3(arena, mat_transpose(arena, gain), w.R, gain)),
                cross));
}

static System under_gain(Arena *arena, System system, Matrix gain) {
    system.A = mat_sub(arena, system.A, mat_mul(arena, system.B, gain));
    return system;
}

/* What is left of the Riccati equation, relative to the size of its terms. */
static double riccati_residual(Arena *arena, System system, Weights w, Regulator regulator) {
    Matrix a = under_gain(arena, system, regulator.K).A;
    Matrix cost = running_cost(arena, w, regulator.K);
    Matrix pa = mat_mul(arena, regulator.P, a);
    Matrix change = system.period > 0
                        ? mat_sub(arena, mat_mul(arena, mat_transpose(arena, a), pa), regulator.P)
                        : mat_add(arena, pa, mat_transpose(arena, pa));
    double size = mat_norm(cost) + 2 * mat_norm(pa);
    return size > 0 ? mat_norm(mat_add(arena, change, cost)) / size : 0;
}

/* Newton's method, for as long as it helps. */
static double refine(Arena *arena, System system, Weights w, Regulator *regulator) {
    double residual = riccati_residual(arena, system, w, *regulator);
    for (int i = 0; i < REFINEMENTS && residual > 1e-14; i++) {
        Regulator next = {0};
        if (!slicot_lyapunov(arena, under_gain(arena, system, regulator->K).A,
                             running_cost(arena, w, regulator->K), system.period > 0, &next.P) ||
            !gain_for(arena, system, w, next.P, &next.K) ||
            !(riccati_residual(arena, system, w, next) < residual))
            break;
        *regulator = next;
        residual = riccati_residual(arena, system, w, next);
    }
    return residual;
}

static bool explain_no_solution(Arena *arena, System system, Weights w, Error *error) {
    Reach weighed;
    System seen_by_cost = {system.A, system.B, w.Q, w.N, system.period};
    if (system_reach(arena, system_dual(arena, seen_by_cost), &weighed) && !weighed.stabilisable) {
        return FAIL(error,
                    "Q puts no weight on %s, so the cheapest control does not stabilise the plant; "
                    "give weight to its states",
                    roots_phrase(arena, weighed.fixed));
    }
    return FAIL(
        error,
        "the Riccati equation has no stabilising solution that can be computed "
        "accurately; bring the sizes of Q and R, and of the plant's states, nearer to each other");
}

static bool solve(Arena *arena, System system, Weights w, Regulator *regulator, double *residual) {
    if (!slicot_riccati(arena, system, w.Q, w.R, w.N, &regulator->P) ||
        !gain_for(arena, system, w, regulator->P, &regulator->K))
        return false;
    *residual = refine(arena, system, w, regulator);
    return *residual < ACCEPTED_RESIDUAL &&
           system_decays(arena, under_gain(arena, system, regulator->K));
}

/* For a plant whose states differ greatly in size: in states z, with x = S z, that do not. */
static bool solve_balanced(Arena *arena, System system, Weights w, Regulator *regulator,
                           double *residual) {
    size_t n = system.A.rows;
    Matrix sizes;
    Matrix scale = mat_zeros(arena, n, n);
    Matrix unscale = mat_zeros(arena, n, n);
    system.C = mat_zeros(arena, 0, n);
    system.D = mat_zeros(arena, 0, system.B.cols);
    System change = system;
    change.A = mat_shift(arena, system.A, system.period > 0 ? -1 : 0);
    slicot_balance(arena, change, &sizes);
    for (size_t i = 0; i < n; i++) {
        AT(scale, i, i) = sizes.at[i];
        AT(unscale, i, i) = 1 / sizes.at[i];
    }
    w.Q = mat_mul3(arena, scale, w.Q, scale);
    w.N = mat_mul(arena, scale, w.N);
    if (!solve(arena, system_project(arena, system, unscale, scale), w, regulator, residual))
        return false;
    regulator->K = mat_mul(arena, regulator->K, unscale);
    regulator->P = mat_mul3(arena, unscale, regulator->P, unscale);
    return true;
}

bool lqr_steady(Arena *arena, System system, Weights weights, Channel channel, Regulator *regulator,
                double *residual, Error *error) {
    Reach reach;
    *regulator = (Regulator){0};
    return check_weights(arena, weights, error) &&
           require_stabilisable(arena, system, channel, &reach, error) &&
           (solve(arena, system, weights, regulator, residual) ||
            solve_balanced(arena, system, weights, regulator, residual) ||
            explain_no_solution(arena, system, weights, error));
}

/* One step back in time. `flow` is the Hamiltonian's exponential, absent for a sampled system. */
static bool step_back(Arena *arena, System system, Weights w, Matrix flow, Regulator *regulator) {
    size_t n = system.A.rows;
    if (system.period > 0) {
        if (!gain_for(arena, system, w, regulator->P, &regulator->K))
            return false;
        Matrix a = under_gain(arena, system, regulator->K).A;
        regulator->P = mat_add(arena, running_cost(arena, w, regulator->K),
                               mat_mul3(arena, mat_transpose(arena, a), regulator->P, a));
        return mat_is_finite(regulator->P);
    }
    Matrix moved = mat_transpose(
        arena, mat_mul(arena, flow, mat_above(arena, mat_identity(arena, n), regulator->P)));
    if (!mat_solve(arena, mat_block(arena, moved, 0, 0, n, n), mat_block(arena, moved, 0, n, n, n),
                   &regulator->P))
        return false;
    regulator->P = mat_symmetric(arena, regulator->P);
    return gain_for(arena, system, w, regulator->P, &regulator->K);
}

static bool steps_back(Arena *arena, System system, Weights w, Matrix flow, size_t steps,
                       Regulator *regulator) {
    Matrix p = mat_copy(arena, regulator->P);
    Matrix k = mat_zeros(arena, system.B.cols, system.A.rows);
    bool ok = true;
    for (size_t i = 0; ok && i < steps; i++) {
        Arena scratch = arena_scratch(arena);
        Regulator next = {.P = p};
        ok = step_back(&scratch, system, w, flow, &next);
        if (ok) {
            mat_paste(p, 0, 0, next.P);
            mat_paste(k, 0, 0, next.K);
        }
        arena_free(&scratch);
    }
    *regulator = (Regulator){.K = k, .P = p};
    return ok;
}

/* The backward flow over one of `steps` parts of `interval`, short enough to stay well conditioned.
 */
static bool hamiltonian_flow(Arena *arena, System system, Weights w, double interval, Matrix *flow,
                             size_t *steps) {
    Matrix inverse;
    Roots values;
    if (!mat_inverse(arena, w.R, &inverse))
        return false;
    Matrix shift = mat_mul(arena, inverse, mat_transpose(arena, w.N));
    Matrix a = under_gain(arena, system, shift).A;
    Matrix backward =
        mat_quarters(arena, mat_scale(arena, -1, a),
                     mat_mul3(arena, system.B, inverse, mat_transpose(arena, system.B)),
                     mat_sub(arena, w.Q, mat_mul(arena, w.N, shift)), mat_transpose(arena, a));
    if (!mat_eigenvalues(arena, backward, &values))
        return false;
    double needed = 1 + floor(fabs(creal(values.at[0])) * interval / 4);
    if (needed * CONTINUOUS_INTERVALS * pow((double)a.rows + 8, 3) > MAX_FLOW_WORK)
        return false;
    *steps = (size_t)needed;
    return slicot_exponential(arena, mat_scale(arena, interval / needed, backward), flow);
}

bool lqr_finite(Arena *arena, System system, Weights weights, Regulator **schedule, size_t *count,
                Error *error) {
    bool sampled = system.period > 0;
    double interval = sampled ? system.period : weights.horizon / CONTINUOUS_INTERVALS;
    double intervals = round(weights.horizon / interval);
    if (!check_weights(arena, weights, error))
        return false;
    if (intervals < 1 || intervals > LQR_MAX_TICKS)
        return FAIL(error,
                    "the horizon is %.0f ticks, and must be 1 to %d; for a long one leave it out",
                    intervals, LQR_MAX_TICKS);

    Matrix flow = {0};
    size_t steps = 1;
    size_t last = (size_t)intervals;
    Regulator now = {.time = weights.horizon, .P = weights.final};
    bool ok = gain_for(arena, system, weights, now.P, &now.K) &&
              (sampled || hamiltonian_flow(arena, system, weights, interval, &flow, &steps));
    *count = sampled ? last : last + 1;
    *schedule = NEW(arena, Regulator, last + 1);
    (*schedule)[last] = now;
    for (size_t i = last; ok && i-- > 0;) {
        ok = steps_back(arena, system, weights, flow, steps, &now);
        now.time = (double)i * interval;
        (*schedule)[i] = now;
    }
    return ok || FAIL(error,
                      "the Riccati equation cannot be followed over %g s, which is very long for "
                      "this plant; shorten the horizon or leave it out",
                      weights.horizon);
}
