#include "harness/control/fit.h"

#include "harness/control/regression.h"

#include <math.h>

#define RELOCATIONS 12
#define REWEIGHTINGS 2
#define NEWTON_STEPS 20
#define LEAST_DAMPING 1e-8
#define MOST_DAMPING 0.1
#define DAMPING_FACTOR 10
#define CONVERGED 1e-3
#define NOISE_NEIGHBOURS 10
/* Well below float32's rounding, for a controller so simple that it has none. */
#define LEAST_NOISE 1e-9
/* Twice the Bayesian criterion's price, since a made-up pole is worse than a missed faint one. */
#define PARAMETER_PRICE 2

static double power(Complex value) {
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

size_t fit_parameter_count(size_t order, size_t sensors, size_t commands) {
    return order * (commands + sensors + 1) + commands * sensors;
}

static double mean_power(const Complex *values, size_t stride, size_t first, size_t end) {
    double sum = 0;
    for (size_t k = first; k < end; k++)
        sum += power(values[k * stride]);
    return sum / (double)(end - first);
}

static double *noise_weights(Arena *arena, const Spectrum *spectrum, const Complex *residuals) {
    size_t m = spectrum->commands;
    size_t count = spectrum->count;
    size_t width = count < 2 * NOISE_NEIGHBOURS + 1 ? count : 2 * NOISE_NEIGHBOURS + 1;
    double *weights = NEW(arena, double, count *m);
    for (size_t i = 0; i < m; i++) {
        double least = LEAST_NOISE * LEAST_NOISE * mean_power(spectrum->u + i, m, 0, count);
        for (size_t k = 0; k < count; k++) {
            size_t first = k < width / 2 ? 0 : k - width / 2;
            if (first + width > count)
                first = count - width;
            weights[k * m + i] =
                least > 0
                    ? sqrt(2 / fmax(least, mean_power(residuals + i, m, first, first + width)))
                    : 1;
        }
    }
    return weights;
}

static double weighted_cost(Arena *arena, const Spectrum *spectrum, const double *weights,
                            System model) {
    const Complex *residuals = model_residuals(arena, model, spectrum);
    double cost = 0;
    for (size_t i = 0; i < spectrum->count * spectrum->commands; i++)
        cost += power(weights[i] * residuals[i]);
    return isnan(cost) ? INFINITY : cost;
}

static double parameter_price(const Spectrum *spectrum) {
    return PARAMETER_PRICE * log(2 * (double)(spectrum->count * spectrum->commands));
}

/* A tick of delay has a parameter's price, which settles the tie with a model that has no D. */
Fit fit_assess(Arena *arena, const Spectrum *spectrum, System model) {
    size_t residuals = spectrum->count * spectrum->commands;
    Fit fit = {model, spectrum->delay,
               noise_weights(arena, spectrum, model_residuals(arena, model, spectrum)), 0};
    size_t parameters =
        fit_parameter_count(model.A.rows, spectrum->sensors, spectrum->commands) + fit.delay;
    fit.score = weighted_cost(arena, spectrum, fit.weights, model) +
                parameter_price(spectrum) * (double)parameters;
    for (size_t i = 0; i < residuals; i++)
        fit.score -= 4 * log(fit.weights[i]);
    if (isnan(fit.score))
        fit.score = INFINITY;
    return fit;
}

static Matrix solve_step(Arena *arena, const Spectrum *spectrum, const double *weights,
                         System model, unsigned free, bool relocate, double damping) {
    Arena scratch = arena_scratch(arena);
    Matrix target;
    Matrix equations = model_equations(&scratch, model, spectrum, weights, free, relocate, &target);
    Matrix step = mat_zeros(arena, 1, equations.cols);
    if (mat_is_finite(equations)) {
        Regression regression = regression_new(&scratch, equations, damping);
        mat_paste(step, 0, 0, regression_solve(&scratch, &regression, target));
    }
    arena_free(&scratch);
    return step;
}

double fit_linear(Arena *arena, const Spectrum *spectrum, const double *weights, unsigned free,
                  System *model) {
    *model = model_moved(arena, *model, free,
                         solve_step(arena, spectrum, weights, *model, free, false, 0));
    return weighted_cost(arena, spectrum, weights, *model);
}

/* With one command, a change of C is no more than a change of B. */
static unsigned all_free(const Spectrum *spectrum) {
    return FREE_INPUTS | FREE_POLES | (spectrum->commands > 1 ? FREE_OUTPUTS : 0);
}

static double move_poles(Arena *arena, const Spectrum *spectrum, const double *weights, Matrix step,
                         System *model) {
    *model = model_moved(arena, *model, all_free(spectrum), step);
    return model_diagonalise(arena, model)
               ? fit_linear(arena, spectrum, weights, FREE_INPUTS, model)
               : INFINITY;
}

/* Levenberg-Marquardt. */
static System descend(Arena *arena, const Spectrum *spectrum, const double *weights, System model) {
    double cost = weighted_cost(arena, spectrum, weights, model);
    double damping = LEAST_DAMPING;
    for (int i = 0; i < NEWTON_STEPS && damping < MOST_DAMPING; i++) {
        System moved = model;
        double moved_cost = move_poles(
            arena, spectrum, weights,
            solve_step(arena, spectrum, weights, model, all_free(spectrum), false, damping),
            &moved);
        bool converged = fabs(moved_cost - cost) <= CONVERGED * cost;
        damping = moved_cost < cost ? damping / DAMPING_FACTOR
                                    : damping * DAMPING_FACTOR * DAMPING_FACTOR;
        if (moved_cost < cost)
            model = moved;
        cost = fmin(cost, moved_cost);
        if (converged)
            break;
    }
    return model;
}

bool fit_outdoes(Arena *arena, const Spectrum *spectrum, Fit larger, Fit smaller) {
    size_t added = fit_parameter_count(larger.model.A.rows, spectrum->sensors, spectrum->commands) -
                   fit_parameter_count(smaller.model.A.rows, spectrum->sensors, spectrum->commands);
    if (larger.delay != smaller.delay || !isfinite(larger.score))
        return false;
    System rival = descend(arena, spectrum, larger.weights, smaller.model);
    return weighted_cost(arena, spectrum, larger.weights, rival) -
               weighted_cost(arena, spectrum, larger.weights, larger.model) >
           parameter_price(spectrum) * (double)added;
}

Fit fit_refine(Arena *arena, const Spectrum *spectrum, Fit fit) {
    for (int i = 0; i < REWEIGHTINGS && isfinite(fit.score); i++)
        fit = fit_assess(arena, spectrum, descend(arena, spectrum, fit.weights, fit.model));
    return fit;
}

/* Real poles, spread over the band. */
static System first_guess(Arena *arena, const Spectrum *spectrum, size_t order) {
    double low = cabs(spectrum->delta[0]);
    double high = cabs(spectrum->delta[spectrum->count - 1]) / 2;
    System model = {mat_zeros(arena, order, order), mat_zeros(arena, order, spectrum->sensors + 1),
                    mat_zeros(arena, 1, order), mat_zeros(arena, 1, spectrum->sensors), 0};
    for (size_t i = 0; i < order; i++) {
        AT(model.A, i, i) = -low * pow(high / low, ((double)i + 0.5) / (double)order);
        model.C.at[i] = 1;
    }
    return model;
}

Fit fit_afresh(Arena *arena, const Spectrum *spectrum, size_t order) {
    double *even = NEW(arena, double, spectrum->count);
    for (size_t k = 0; k < spectrum->count; k++)
        even[k] = 1;
    System model = first_guess(arena, spectrum, order);
    double cost = fit_linear(arena, spectrum, even, FREE_INPUTS, &model);
    double best_cost = cost;
    System best = model;
    for (int i = 0; i < RELOCATIONS && order > 0 && isfinite(cost); i++) {
        double before = cost;
        cost = move_poles(arena, spectrum, even,
                          solve_step(arena, spectrum, even, model, all_free(spectrum), true, 0),
                          &model);
        if (cost < best_cost)
            best = model;
        best_cost = fmin(best_cost, cost);
        if (fabs(cost - before) <= CONVERGED * before)
            break;
    }
    return fit_refine(arena, spectrum, fit_assess(arena, spectrum, best));
}

System *fit_variants(Arena *arena, const Spectrum *spectrum, Fit fit, double deviations,
                     size_t *count) {
    Matrix target;
    Regression regression = regression_new(arena,
                                           model_equations(arena, fit.model, spectrum, fit.weights,
                                                           all_free(spectrum), false, &target),
                                           0);
    /* The fit has taken some of the noise into itself. */
    double size = deviations * sqrt((double)target.cols / (double)(target.cols - regression.rank));
    System *variants = NEW(arena, System, 2 * regression.rank);
    *count = 2 * regression.rank;
    for (size_t i = 0; i < *count; i++)
        variants[i] = model_moved(
            arena, fit.model, all_free(spectrum),
            mat_scale(arena, i % 2 ? -size : size, regression_error(arena, &regression, i / 2)));
    return variants;
}
