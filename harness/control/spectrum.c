#include "harness/control/spectrum.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <math.h>

static bool is_smooth(size_t number) {
    for (size_t factor = 2; factor <= 5; factor++) {
        while (number % factor == 0)
            number /= factor;
    }
    return number == 1;
}

size_t spectrum_length(size_t ticks) {
    while (ticks > 1 && !is_smooth(ticks))
        ticks--;
    return ticks;
}

Indices multisine_lines(Arena *arena, size_t count, size_t highest) {
    Indices lines = {0};
    for (size_t line = 1; line <= highest && lines.count < count;) {
        *APPEND(arena, lines.at, lines.count) = line;
        double ratio = pow((double)highest / (double)line, 1 / (double)(count - lines.count + 1));
        line = (size_t)fmax((double)line + 1, round((double)line * ratio));
        line += line % 3 == 0;
    }
    return lines;
}

static void free_workspace(void *workspace) {
    gsl_fft_real_workspace_free(workspace);
}

static void free_forward_table(void *table) {
    gsl_fft_real_wavetable_free(table);
}

static void free_backward_table(void *table) {
    gsl_fft_halfcomplex_wavetable_free(table);
}

Matrix multisine(Arena *arena, size_t length, Indices lines, const Complex *phasors,
                 size_t signals) {
    Arena scratch = arena_scratch(arena);
    gsl_fft_real_workspace *work =
        arena_own(&scratch, gsl_fft_real_workspace_alloc(length), free_workspace);
    gsl_fft_halfcomplex_wavetable *table =
        arena_own(&scratch, gsl_fft_halfcomplex_wavetable_alloc(length), free_backward_table);
    Matrix wave = mat_zeros(arena, length, signals);
    for (size_t j = 0; j < signals; j++) {
        for (size_t i = 0; i < lines.count; i++) {
            AT(wave, 2 * lines.at[i] - 1, j) = creal(phasors[i * signals + j]) / 2;
            AT(wave, 2 * lines.at[i], j) = cimag(phasors[i * signals + j]) / 2;
        }
        gsl_fft_halfcomplex_backward(wave.at + j, signals, length, table, work);
    }
    arena_free(&scratch);
    return wave;
}

Complex *spectrum_of(Arena *arena, Matrix signals, size_t first, size_t length, Indices lines) {
    Arena scratch = arena_scratch(arena);
    gsl_fft_real_workspace *work =
        arena_own(&scratch, gsl_fft_real_workspace_alloc(length), free_workspace);
    gsl_fft_real_wavetable *table =
        arena_own(&scratch, gsl_fft_real_wavetable_alloc(length), free_forward_table);
    double *data = NEW(&scratch, double, length);
    Complex *phasors = NEW(arena, Complex, lines.count * signals.cols);
    for (size_t j = 0; j < signals.cols; j++) {
        /* No line sees a constant. Without it, a signal that never moves gives exact zeros. */
        for (size_t i = 0; i < length; i++)
            data[i] = (AT(signals, first + i, j) - AT(signals, first, j)) * 2 / (double)length;
        gsl_fft_real_transform(data, 1, length, table, work);
        for (size_t i = 0; i < lines.count; i++)
            phasors[i * signals.cols + j] =
                complex_of(data[2 * lines.at[i] - 1], data[2 * lines.at[i]]);
    }
    arena_free(&scratch);
    return phasors;
}

Spectrum record_spectrum(Arena *arena, const Record *record, Indices lines, size_t delay) {
    size_t first = record->sensors.rows - record->length;
    Spectrum spectrum = {lines.count,
                         record->sensors.cols,
                         record->commands.cols,
                         delay,
                         record->period,
                         NEW(arena, Complex, lines.count),
                         spectrum_of(arena, record->sensors, first - delay, record->length, lines),
                         spectrum_of(arena, record->commands, first, record->length, lines)};
    for (size_t i = 0; i < lines.count; i++) {
        double half = M_PI * (double)lines.at[i] / (double)record->length;
        spectrum.delta[i] = complex_of(-sin(half), cos(half)) * 2 * sin(half) / record->period;
    }
    return spectrum;
}

Spectrum spectrum_of_command(Arena *arena, Spectrum spectrum, size_t command) {
    Complex *u = NEW(arena, Complex, spectrum.count);
    for (size_t i = 0; i < spectrum.count; i++)
        u[i] = spectrum.u[i * spectrum.commands + command];
    spectrum.u = u;
    spectrum.commands = 1;
    return spectrum;
}
