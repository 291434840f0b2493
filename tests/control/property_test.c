/* Identities that must hold for any system, tried on seeded random ones of 1 to 30 states. */
#include "harness/base/random.h"
#include "harness/control/decompose.h"
#include "harness/control/feedback.h"
#include "harness/control/margins.h"
#include "harness/control/sampling.h"
#include "tests/support.h"

#include <gsl/gsl_randist.h>

#define LARGEST 30

static Arena *arena;
static gsl_rng *random_numbers;

static void seed(void) {
    arena = test_arena();
    random_numbers = random_stream(arena, 2, "systems", 0);
}

TestSuite(property, .init = seed);

static Matrix random_matrix(size_t rows, size_t cols) {
    Matrix a = mat_zeros(arena, rows, cols);
    for (size_t i = 0; i < rows * cols; i++)
        a.at[i] = gsl_ran_ugaussian(random_numbers);
    return a;
}

static System random_system(size_t states, size_t channels) {
    return (System){mat_scale(arena, 1 / sqrt((double)states), random_matrix(states, states)),
                    random_matrix(states, channels), random_matrix(channels, states),
                    mat_zeros(arena, channels, channels), 0};
}

/* A rotation, and then states of very different sizes. */
static System in_other_coordinates(System system) {
    size_t n = system.A.rows;
    Matrix right = mat_orthogonal_basis(arena, random_matrix(n, n));
    Matrix left = mat_transpose(arena, right);
    for (size_t j = 0; j < n; j++) {
        double scale = pow(10, gsl_ran_flat(random_numbers, -2, 2));
        for (size_t i = 0; i < n; i++) {
            AT(right, i, j) *= scale;
            AT(left, j, i) /= scale;
        }
    }
    return system_project(arena, system, left, right);
}

static Roots eigenvalues(Matrix a) {
    Roots values;
    cr_assert(mat_eigenvalues(arena, a, &values));
    return values;
}

static void assert_same_roots(Roots actual, Roots expected, double tolerance) {
    bool *taken = NEW(arena, bool, actual.count);
    cr_assert(actual.count == expected.count, "%zu roots, not %zu", actual.count, expected.count);
    for (size_t i = 0; i < expected.count; i++) {
        size_t nearest = roots_nearest(actual, expected.at[i], taken);
        taken[nearest] = true;
        ASSERT_NEAR(cabs(actual.at[nearest] - expected.at[i]), 0,
                    tolerance * (1 + cabs(expected.at[i])));
    }
}

Test(property, hidden_modes_are_found_in_any_coordinates_and_by_duality) {
    for (size_t n = 2; n <= LARGEST; n++) {
        size_t hidden = 1 + n / 4;
        size_t rank = n - hidden;
        System system = random_system(n, 1 + n % 3);
        mat_paste(system.A, rank, 0, mat_zeros(arena, hidden, rank));
        mat_paste(system.B, rank, 0, mat_zeros(arena, hidden, system.B.cols));
        Roots fixed = eigenvalues(mat_block(arena, system.A, rank, rank, hidden, hidden));
        System moved = in_other_coordinates(system);
        System minimal;
        Reach reach;
        cr_assert(system_reach(arena, moved, &reach) && reach.rank == rank, "%zu states", n);
        assert_same_roots(reach.fixed, fixed, 1e-6);
        assert_same_roots(eigenvalues(moved.A), eigenvalues(system.A), 1e-8);
        cr_assert(system_minimal(arena, system_dual(arena, moved), &minimal) &&
                      minimal.A.rows == rank,
                  "the dual of %zu states", n);
    }
}

static Weights unit_weights(size_t states, size_t inputs) {
    return (Weights){mat_identity(arena, states), mat_identity(arena, inputs),
                     mat_zeros(arena, states, inputs), mat_zeros(arena, states, states), 0};
}

/* The closed loop's cost must be P: F'P + PF + Q + K'RK = 0, or F'PF - P + Q + K'RK = 0. */
Test(property, the_riccati_solution_is_the_cost_of_a_stable_loop) {
    for (size_t i = 2; i <= 2 * LARGEST + 1; i++) {
        size_t n = i / 2;
        System system = random_system(n, 1 + n / 4);
        Regulator best;
        double residual = 0;
        cr_assert(i % 2 == 0 || system_sample(arena, system, 0.1, &system));
        cr_assert(lqr_steady(arena, system, unit_weights(n, system.B.cols),
                             (Channel){"moved by", "u"}, &best, &residual, &(Error){""}),
                  "%zu states", n);
        system.A = mat_sub(arena, system.A, mat_mul(arena, system.B, best.K));
        Matrix half = mat_mul(arena, mat_transpose(arena, system.A), best.P);
        Matrix change = i % 2 ? mat_sub(arena, mat_mul(arena, half, system.A), best.P)
                              : mat_add(arena, half, mat_transpose(arena, half));
        Matrix cost = mat_shift(arena, mat_mul(arena, mat_transpose(arena, best.K), best.K), 1);
        ASSERT_NEAR(mat_norm(mat_add(arena, change, cost)) / mat_norm(best.P), 0, 1e-9);
        cr_assert(system_decays(arena, system));
    }
}

/* The plant's own poles, moved left: a request that stays well conditioned at any size. */
static PoleChoice shifted(System system, double shift) {
    return (PoleChoice){.rule = POLES_GIVEN,
                        .given = eigenvalues(mat_shift(arena, system.A, -shift))};
}

/* Sixty roots this close scatter with the least rounding, so their polynomial is compared. */
Test(property, feedback_and_observer_poles_separate) {
    for (size_t n = 1; n <= LARGEST; n++) {
        size_t channels = 1 + n / 3;
        System system = random_system(n, channels);
        Indices all = indices_range(arena, 0, channels);
        FeedbackPlant plant = {system, all, {0}, all, "u", "y", "y"};
        FeedbackRequest request = {.method = FEEDBACK_POLES,
                                   .poles = shifted(system, 1.5),
                                   .observer = OBSERVER_FULL,
                                   .observer_poles = shifted(system, 2.25)};
        Feedback feedback;
        System closed;
        Error error = {""};
        bool designed =
            feedback_design(arena, &plant, &request, 0, &feedback, &error) && !feedback.incomplete;
        cr_assert(designed, "%zu states: %s", n, error.text);
        cr_assert(loop_closed(arena, system, controller_feedback_law(arena, &feedback.controller),
                              &closed));
        Roots wanted = roots_joined(arena, request.poles.given, request.observer_poles.given);
        assert_matrix_near(roots_polynomial(arena, eigenvalues(closed.A)),
                           roots_polynomial(arena, wanted), 1e-7);
    }
}
