#include "harness/control/margins.h"

#include "harness/control/decompose.h"
#include "harness/control/slicot.h"
#include "harness/control/structure.h"

#include <gsl/gsl_roots.h>
#include <gsl/gsl_sort.h>
#include <math.h>

#define POINTS_PER_DECADE 30
/* Beyond this many dB, a crossing of -180 degrees is a pole on the axis, or rounding. */
#define LARGEST_GAIN_MARGIN 160
#define DEGREES (180 / M_PI)

typedef struct {
    Resolvent *resolvent;
    double period;
} Loop;

static Complex response(const Loop *loop, double frequency) {
    Complex s = complex_of(0, frequency);
    return *slicot_evaluate(loop->resolvent, loop->period > 0 ? cexp(s * loop->period) : s);
}

Complex *loop_response(Arena *arena, System loop, const double *frequencies, size_t count) {
    Loop prepared = {slicot_resolvent(arena, loop), loop.period};
    Complex *values = NEW(arena, Complex, count);
    for (size_t i = 0; i < count; i++)
        values[i] = response(&prepared, frequencies[i]);
    return values;
}

Bode loop_bode(Arena *arena, System loop, const double *frequencies, size_t count) {
    const Complex *values = loop_response(arena, loop, frequencies, count);
    Bode bode = {NEW(arena, double, count), NEW(arena, double, count)};
    double before = -90;
    for (size_t i = 0; i < count; i++) {
        bode.gain[i] = 20 * log10(cabs(values[i]));
        bode.phase[i] = before + remainder(carg(values[i]) * DEGREES - before, 360);
        if (!isnan(bode.phase[i]))
            before = bode.phase[i];
    }
    return bode;
}

typedef struct {
    double *at;
    size_t count;
    double top;
} Grid;

static void grid_add(Arena *arena, Grid *grid, double frequency) {
    if (frequency > 0 && frequency <= grid->top)
        *APPEND(arena, grid->at, grid->count) = frequency;
}

/* Logarithmic, and finer round each lightly damped root, where the response turns quickly. */
static Grid frequency_grid(Arena *arena, Roots features, System loop) {
    double low = INFINITY;
    double high = 0;
    for (size_t i = 0; i < features.count; i++)
        high = fmax(high, cabs(features.at[i]));
    high = loop.period > 0 ? M_PI / loop.period * (1 - 1e-9) : 1e3 * (high > 0 ? high : 1);
    Grid grid = {.top = high};
    for (size_t i = 0; i < features.count; i++) {
        Complex root = features.at[i];
        if (cabs(root) > 1e-11 * high)
            low = fmin(low, cabs(root));
        if (cimag(root) <= 0 || fabs(root_damping(root)) > 0.3)
            continue;
        double width = fmax(fabs(creal(root)), 1e-9 * cabs(root));
        for (int octave = -2; ldexp(width, octave) < 0.1 * cabs(root); octave++) {
            grid_add(arena, &grid, cimag(root) - ldexp(width, octave));
            grid_add(arena, &grid, cimag(root) + ldexp(width, octave));
        }
    }
    double decades = log10(high / fmin(low, high)) + 2;
    for (int i = 0; i <= (int)(decades * POINTS_PER_DECADE); i++)
        grid_add(arena, &grid, high * pow(10, -(double)i / POINTS_PER_DECADE));
    /* Delays turn the phase evenly, all the way to the Nyquist frequency. */
    for (size_t i = 1; loop.period > 0 && i < 4 * loop.A.rows; i++)
        grid_add(arena, &grid, high * (double)i / (double)(4 * loop.A.rows));
    gsl_sort(grid.at, 1, grid.count);
    return grid;
}

static double excess_gain(double frequency, void *loop) {
    return log(cabs(response(loop, frequency)));
}

static double phase_sine(double frequency, void *loop) {
    return sin(carg(response(loop, frequency)));
}

static double find_root(gsl_root_fsolver *solver, gsl_function function, double low, double high) {
    int status = gsl_root_fsolver_set(solver, &function, low, high);
    for (int i = 0; status == GSL_SUCCESS && i < 100; i++) {
        status = gsl_root_fsolver_iterate(solver);
        if (gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) < 1e-11 * high)
            break;
    }
    return status == GSL_SUCCESS ? gsl_root_fsolver_root(solver) : NAN;
}

static void note_phase_crossing(Margins *m, Complex value, double frequency) {
    double decibels = fabs(20 * log10(cabs(value)));
    if (fabs(carg(-value)) < 1e-4 && decibels < fmin(m->gain, LARGEST_GAIN_MARGIN)) {
        m->gain = decibels;
        m->gain_ratio = 1 / cabs(value);
        m->phase_crossover = frequency;
    }
}

static void note_gain_crossing(Margins *m, Complex value, double frequency) {
    double lead = carg(-value);
    if (fabs(lead) * DEGREES < m->phase) {
        m->phase = fabs(lead) * DEGREES;
        m->gain_crossover = frequency;
    }
    m->delay = fmin(m->delay, (lead < 0 ? lead + 2 * M_PI : lead) / frequency);
}

static void free_solver(void *solver) {
    gsl_root_fsolver_free(solver);
}

static void scan(Arena *arena, Loop *loop, Grid grid, Margins *m) {
    gsl_root_fsolver *solver =
        arena_own(arena, gsl_root_fsolver_alloc(gsl_root_fsolver_brent), free_solver);
    Complex before = NAN;
    for (size_t i = 0; i < grid.count; i++) {
        Complex now = response(loop, grid.at[i]);
        if (i > 0 && (cabs(before) > 1) != (cabs(now) > 1)) {
            double root =
                find_root(solver, (gsl_function){excess_gain, loop}, grid.at[i - 1], grid.at[i]);
            if (!isnan(root))
                note_gain_crossing(m, response(loop, root), root);
        }
        if (i > 0 && (cimag(before) > 0) != (cimag(now) > 0) &&
            (creal(before) < 0 || creal(now) < 0)) {
            double root =
                find_root(solver, (gsl_function){phase_sine, loop}, grid.at[i - 1], grid.at[i]);
            if (!isnan(root))
                note_phase_crossing(m, response(loop, root), root);
        }
        before = now;
    }
    note_phase_crossing(m, response(loop, 0), 0);
    if (loop->period > 0)
        note_phase_crossing(m, response(loop, M_PI / loop->period), M_PI / loop->period);
}

bool loop_margins(Arena *arena, System loop, Margins *margins) {
    System closed;
    Roots open_poles;
    Roots closed_poles;
    Roots zeros;
    size_t rank = 0;
    if (!system_feedback(arena, loop, mat_scale(arena, -1, mat_identity(arena, 1)), &closed) ||
        !system_poles(arena, loop, &open_poles) || !system_poles(arena, closed, &closed_poles) ||
        !slicot_zeros(arena, loop, &zeros, &rank))
        return false;
    Roots features = roots_joined(arena, roots_joined(arena, open_poles, closed_poles),
                                  roots_to_continuous(arena, zeros, loop.period));
    Loop prepared = {slicot_resolvent(arena, loop), loop.period};
    *margins = (Margins){INFINITY, INFINITY, NAN, INFINITY, NAN, INFINITY};
    scan(arena, &prepared, frequency_grid(arena, features, loop), margins);
    if (loop.period == 0)
        note_phase_crossing(margins, loop.D.at[0], NAN);

    /* A mode that this loop neither moves nor sees is none of its margins' business. */
    if (!system_decays(arena, closed) &&
        !(system_minimal(arena, closed, &closed) && system_decays(arena, closed))) {
        margins->gain = -margins->gain;
        margins->phase = -margins->phase;
        margins->delay = 0;
    }
    return true;
}

bool loop_closed(Arena *arena, System plant, System feedback, System *closed) {
    return system_feedback(arena, system_series(arena, plant, feedback),
                           mat_identity(arena, plant.B.cols), closed);
}

bool loop_at_actuator(Arena *arena, System plant, System feedback, size_t actuator, System *loop) {
    Matrix others = mat_identity(arena, plant.B.cols);
    AT(others, actuator, actuator) = 0;
    if (!system_feedback(arena, system_series(arena, plant, feedback), others, loop))
        return false;
    Indices only = {&actuator, 1};
    *loop = system_select(arena, *loop, only, only);
    loop->C = mat_scale(arena, -1, loop->C);
    loop->D = mat_scale(arena, -1, loop->D);
    return true;
}
