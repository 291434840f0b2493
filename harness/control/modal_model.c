#include "harness/control/modal_model.h"

#include "harness/control/decompose.h"

#include <math.h>

size_t model_block_size(System model, size_t state) {
    return state + 1 < model.A.rows && AT(model.A, state, state + 1) != 0 ? 2 : 1;
}

/* In place: (dI - A)^-1 times a column, or with a `sign` of -1 a row times it. */
static void resolve(System model, Complex delta, double sign, Complex *vector) {
    for (size_t i = 0; i < model.A.rows; i += model_block_size(model, i)) {
        Complex gap = delta - AT(model.A, i, i);
        if (model_block_size(model, i) == 1) {
            vector[i] /= gap;
            continue;
        }
        double turn = sign * AT(model.A, i, i + 1);
        Complex scale = 1 / (gap * gap + turn * turn);
        Complex first = vector[i];
        vector[i] = (gap * first + turn * vector[i + 1]) * scale;
        vector[i + 1] = (gap * vector[i + 1] - turn * first) * scale;
    }
}

static Complex dot(Matrix a, size_t row, const Complex *vector) {
    Complex sum = 0;
    for (size_t j = 0; j < a.cols; j++)
        sum += AT(a, row, j) * vector[j];
    return sum;
}

/* The model's signals at one line. */
typedef struct {
    Complex *inputs, *states, *commands;
} Line;

static Line line_new(Arena *arena, System model) {
    return (Line){NEW(arena, Complex, model.B.cols), NEW(arena, Complex, model.A.rows),
                  NEW(arena, Complex, model.C.rows)};
}

static void evaluate(System model, const Spectrum *spectrum, size_t k, Line line) {
    for (size_t j = 0; j < spectrum->sensors; j++)
        line.inputs[j] = spectrum->y[k * spectrum->sensors + j];
    line.inputs[spectrum->sensors] = 1 + spectrum->period * spectrum->delta[k];
    for (size_t i = 0; i < model.A.rows; i++)
        line.states[i] = dot(model.B, i, line.inputs);
    resolve(model, spectrum->delta[k], 1, line.states);
    for (size_t i = 0; i < model.C.rows; i++)
        line.commands[i] = dot(model.C, i, line.states) + dot(model.D, i, line.inputs);
}

Complex *model_residuals(Arena *arena, System model, const Spectrum *spectrum) {
    size_t m = spectrum->commands;
    Complex *residuals = NEW(arena, Complex, spectrum->count * m);
    Line line = line_new(arena, model);
    for (size_t k = 0; k < spectrum->count; k++) {
        evaluate(model, spectrum, k, line);
        for (size_t i = 0; i < m; i++)
            residuals[k * m + i] = spectrum->u[k * m + i] - line.commands[i];
    }
    return residuals;
}

static size_t unknown_count(System model, unsigned free) {
    size_t outputs = model.C.rows * model.C.cols;
    return (free & FREE_INPUTS ? model.B.rows * model.B.cols + model.D.rows * model.D.cols : 0) +
           (free & FREE_POLES ? outputs : 0) + (free & FREE_OUTPUTS ? outputs : 0);
}

/* A pair of equations, for the real and the imaginary part, as it is filled in. */
typedef struct {
    double *next;
    size_t width;
} Pair;

/* The derivatives by a matrix that stands between `left` and `right`. */
static void put_products(Pair *pair, const Complex *left, size_t rows, const Complex *right,
                         size_t cols) {
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < cols; j++, pair->next++) {
            Complex product = left[i] * right[j];
            pair->next[0] = creal(product);
            pair->next[pair->width] = cimag(product);
        }
    }
}

Matrix model_equations(Arena *arena, System model, const Spectrum *spectrum, const double *weights,
                       unsigned free, bool relocate, Matrix *target) {
    size_t n = model.A.rows;
    size_t m = spectrum->commands;
    Matrix equations = mat_zeros(arena, 2 * spectrum->count * m, unknown_count(model, free));
    Line line = line_new(arena, model);
    Complex *through = NEW(arena, Complex, n);
    Complex *direct = NEW(arena, Complex, m);
    *target = mat_zeros(arena, 1, equations.rows);
    for (size_t at = 0; at < spectrum->count * m; at++) {
        size_t k = at / m;
        size_t command = at % m;
        if (command == 0)
            evaluate(model, spectrum, k, line);
        for (size_t i = 0; i < n; i++)
            through[i] = weights[at] * AT(model.C, command, i);
        for (size_t i = 0; i < m; i++)
            direct[i] = i == command ? weights[at] : 0;
        resolve(model, spectrum->delta[k], -1, through);
        Pair pair = {equations.at + 2 * at * equations.cols, equations.cols};
        if (free & FREE_INPUTS)
            put_products(&pair, through, n, line.inputs, model.B.cols);
        if (free & FREE_INPUTS)
            put_products(&pair, direct, m, line.inputs, model.D.cols);
        if (free & FREE_POLES)
            put_products(&pair, through, n, relocate ? &spectrum->u[k * m] : line.commands, m);
        if (free & FREE_OUTPUTS)
            put_products(&pair, direct, m, line.states, n);
        put_products(&(Pair){target->at + 2 * at, 1}, &direct[command], 1,
                     &(Complex){spectrum->u[at] - line.commands[command]}, 1);
    }
    return equations;
}

static Matrix take(double **step, size_t rows, size_t cols) {
    *step += rows * cols;
    return (Matrix){rows, cols, *step - rows * cols};
}

System model_moved(Arena *arena, System model, unsigned free, Matrix step) {
    size_t n = model.A.rows;
    size_t m = model.C.rows;
    if (free & FREE_INPUTS)
        model.B = mat_add(arena, model.B, take(&step.at, n, model.B.cols));
    if (free & FREE_INPUTS)
        model.D = mat_add(arena, model.D, take(&step.at, m, model.D.cols));
    Matrix injection = free & FREE_POLES ? take(&step.at, n, m) : mat_zeros(arena, n, m);
    if (free & FREE_OUTPUTS)
        model.C = mat_add(arena, model.C, take(&step.at, m, n));
    model.A = mat_add(arena, model.A, mat_mul(arena, injection, model.C));
    model.B =
        mat_add(arena, model.B,
                mat_mul(arena, injection, mat_beside(arena, model.D, mat_zeros(arena, m, 1))));
    return model;
}

bool model_diagonalise(Arena *arena, System *model) {
    size_t n = model->A.rows;
    Eigensystem modes;
    if (!mat_eigensystem(arena, model->A, &modes))
        return false;
    Matrix a = mat_zeros(arena, n, n);
    Matrix c = mat_zeros(arena, model->C.rows, n);
    for (size_t i = 0, state = 0; i < n; i++) {
        Complex pole = modes.values.at[i];
        size_t size = cimag(pole) > 0 ? 2 : 1;
        if (cimag(pole) < 0 || state + size > n)
            continue;
        Matrix seen = mat_mul(arena, model->C,
                              mat_beside(arena, mat_block(arena, modes.re, 0, i, n, 1),
                                         mat_block(arena, modes.im, 0, i, n, size - 1)));
        mat_paste(c, 0, state, mat_scale(arena, 1 / mat_norm(seen), seen));
        mat_paste(
            a, state, state,
            (Matrix){size, size, (double[]){creal(pole), cimag(pole), -cimag(pole), creal(pole)}});
        state += size;
    }
    *model = (System){a, mat_zeros(arena, n, model->B.cols), c, model->D, 0};
    return system_is_finite(*model);
}

System model_without_block(Arena *arena, System model, size_t state) {
    size_t n = model.A.rows;
    size_t end = state + model_block_size(model, state);
    Matrix kept =
        mat_above(arena, mat_selector(arena, 0, state, n), mat_selector(arena, end, n - end, n));
    return system_project(arena, model, kept, mat_transpose(arena, kept));
}

System model_controller(Arena *arena, System model, double period, size_t delay) {
    size_t m = model.C.rows;
    System sampled = {
        mat_shift(arena, mat_scale(arena, period, model.A), 1),
        mat_scale(arena, period, mat_block(arena, model.B, 0, 0, model.A.rows, model.D.cols)),
        model.C, model.D, period};
    System wire = {mat_zeros(arena, 0, 0), mat_zeros(arena, 0, m), mat_zeros(arena, m, 0),
                   mat_identity(arena, m), period};
    return system_series(arena, sampled, system_delayed(arena, wire, delay));
}
