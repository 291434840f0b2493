/* Cases on which other control software has gone wrong. */
#include "harness/control/decompose.h"
#include "harness/control/lqr.h"
#include "harness/control/margins.h"
#include "harness/control/sampling.h"
#include "harness/control/slicot.h"
#include "tests/support.h"

static System plain(Matrix a, Matrix b, double period) {
    return (System){a, b, mat_identity(test_arena(), a.rows),
                    mat_zeros(test_arena(), a.rows, b.cols), period};
}

static System sampled(System system, double period) {
    cr_assert(system_sample(test_arena(), system, period, &system));
    return system;
}

static Matrix riccati(System system, Weights weights) {
    Regulator regulator;
    double residual = 0;
    Error error = {""};
    bool solved = lqr_steady(test_arena(), system, weights, (Channel){"moved by", "u"}, &regulator,
                             &residual, &error);
    cr_assert(solved, "%s", error.text);
    return regulator.P;
}

Test(sampling, a_huge_input_gain_does_not_move_the_pole) {
    for (int power = 3; power <= 12; power += 3) {
        System system = sampled(plain(MATRIX(1, 1, -0.001), MATRIX(1, 1, pow(10, power)), 0), 1);
        ASSERT_NEAR(system.A.at[0], exp(-0.001), 1e-15);
        ASSERT_NEAR(system.B.at[0] / pow(10, power), -expm1(-0.001) / 0.001, 1e-14);
    }
}

Test(sampling, a_badly_scaled_matrix_keeps_its_diagonal) {
    System system = sampled(plain(MATRIX(2, 2, 1, 1e17, 0, -1), MATRIX(2, 1, 0, 0), 0), 1);
    ASSERT_NEAR(system.A.at[0], exp(1), 1e-12);
    ASSERT_NEAR(system.A.at[3], exp(-1), 1e-12);
    ASSERT_NEAR(system.A.at[1] / 1e17, sinh(1), 1e-12);
}

Test(sampling, an_ordinary_matrix_is_exact) {
    double slow = exp(-1);
    double fast = exp(-17);
    assert_matrix_near(sampled(plain(MATRIX(2, 2, -49, 24, -64, 31), MATRIX(2, 1, 0, 0), 0), 1).A,
                       MATRIX(2, 2, 3 * fast - 2 * slow, 1.5 * (slow - fast), 4 * (fast - slow),
                              3 * slow - 2 * fast),
                       1e-12);
}

Test(sampling, the_dc_gain_and_the_period_are_kept) {
    System system = sampled(
        system_from_transfer(test_arena(), MATRIX(1, 2, 1, 2), MATRIX(1, 3, 1, 3, 2)), 0.05);
    Matrix gain;
    cr_assert(system_minimal(test_arena(), system, &system) && system.A.rows == 1 &&
              system.period == 0.05);
    cr_assert(system_dc_gain(test_arena(), system, &gain));
    ASSERT_NEAR(gain.at[0], 1, 1e-10);
}

Test(decompose, bad_matrices_are_refused_without_an_abort) {
    Matrix x;
    Roots values;
    cr_assert(!mat_solve(test_arena(), MATRIX(3, 3, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9),
                         MATRIX(3, 1, 1, 0, 0), &x));
    cr_assert(!mat_inverse(test_arena(), MATRIX(2, 2, 0, 0, 0, 0), &x));
    cr_assert(!mat_eigenvalues(test_arena(), MATRIX(2, 2, 1, NAN, 0, 1), &values));
    cr_assert(!slicot_exponential(test_arena(), MATRIX(1, 1, NAN), &x));
    cr_assert(mat_rank(test_arena(), MATRIX(2, 3, 1, 2, 3, 2, 4, 6), 1e-9) == 1);
}

Test(lqr, the_sampled_solution_with_a_cross_term_stabilises) {
    double r = sqrt(0.9);
    System system = plain(MATRIX(2, 2, r, 0, 0.225 * r, 0), MATRIX(2, 1, 0, 1.11111 * r), 1);
    Matrix solution = {0};
    cr_assert(slicot_riccati(test_arena(), system, MATRIX(2, 2, 2.89634, -4.0404, -4.0404, 8.16243),
                             MATRIX(1, 1, 8.16243), MATRIX(2, 1, 4.0404, -8.16243), &solution));
    assert_matrix_near(solution, MATRIX(2, 2, 15.94687678, -2.38748478, -2.38748478, 0.81622831),
                       1e-4);
}

Test(lqr, a_singular_sampled_plant_is_solved) {
    Weights weights = {.Q = MATRIX(2, 2, 1, 2, 2, 4),
                       .R = MATRIX(1, 1, 1),
                       .N = MATRIX(2, 1, 0, 0),
                       .final = MATRIX(2, 2, 0, 0, 0, 0)};
    assert_matrix_near(riccati(plain(MATRIX(2, 2, 0, 1, 0, 0), MATRIX(2, 1, 0, 1), 1), weights),
                       MATRIX(2, 2, 1, 2, 2, 2 + sqrt(5)), 1e-12);
}

Test(margins, a_negative_gain_has_a_phase_of_180_degrees) {
    Bode bode =
        loop_bode(test_arena(),
                  system_from_transfer(test_arena(), MATRIX(1, 2, -0.5, -0.5), MATRIX(1, 2, 1, 1)),
                  (double[]){1}, 1);
    ASSERT_NEAR(fabs(bode.phase[0]), 180, 1e-9);
    ASSERT_NEAR(bode.gain[0], 20 * log10(0.5), 1e-9);
}
