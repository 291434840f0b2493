#include "harness/loop/excitation.h"

#include "harness/base/random.h"

#include <math.h>

#define BASE_LINES 50
#define LINES_PER_SENSOR 10

/* Of one signal to one sensor: between the trial's lines, the larger of the two. */
static double gain_at(const Sensitivity *known, size_t sensors, size_t sensor, size_t signal,
                      double frequency) {
    if (sensor >= known->count)
        return signal == sensor;
    size_t above = sensor;
    while (known->frequencies[above] < frequency && above + sensors < known->count)
        above += sensors;
    double gain = AT(known->gains, above, signal);
    if (above == sensor)
        return known->rises_below && signal >= sensors
                   ? gain * fmax(1, known->frequencies[above] / frequency)
                   : gain;
    return frequency > known->frequencies[above]
               ? gain
               : fmax(gain, AT(known->gains, above - sensors, signal));
}

/* Gives every line and sensor the same share of the tightest room. Gives the RMS that results. */
static double equalise(Arena *arena, const ExcitationRequest *r, Indices lines,
                       double *amplitudes) {
    size_t sensors = r->scenario->sensors.signals.count;
    size_t signals = sensors + r->scenario->actuators.signals.count;
    double *loads = NEW(arena, double, signals);
    double *totals = NEW(arena, double, signals);
    double worst = 0;
    for (size_t at = 0; at < lines.count * sensors; at++) {
        size_t line = at / sensors;
        size_t sensor = at % sensors;
        if (r->trial && line % sensors != sensor)
            continue;
        double tightest = 1 / r->room[sensor];
        for (size_t i = 0; i < signals; i++) {
            loads[i] = gain_at(&r->sensitivity, sensors, sensor, i,
                               (double)lines.at[line] / (double)r->length) /
                       r->room[i];
            tightest = fmax(tightest, loads[i]);
        }
        amplitudes[at] = 1 / tightest;
        for (size_t i = 0; i < signals; i++)
            worst = fmax(worst, totals[i] = hypot(totals[i], loads[i] / tightest / M_SQRT2));
    }
    return worst;
}

static void apply_given_amplitudes(const double *given, Excitation *excitation) {
    Matrix wave = excitation->wave;
    for (size_t j = 0; j < wave.cols; j++) {
        double peak = 0;
        for (size_t i = 0; i < wave.rows; i++)
            peak = fmax(peak, fabs(AT(wave, i, j)));
        if (isnan(given[j]) || peak == 0)
            continue;
        for (size_t i = 0; i < wave.rows; i++)
            AT(wave, i, j) *= given[j] / peak;
        for (size_t i = 0; i < excitation->lines.count; i++)
            excitation->phasors[i * wave.cols + j] *= given[j] / peak;
    }
}

Excitation excitation_design(Arena *arena, const ExcitationRequest *request) {
    size_t sensors = request->scenario->sensors.signals.count;
    Indices lines = multisine_lines(arena, BASE_LINES + LINES_PER_SENSOR * sensors,
                                    (size_t)(request->highest * (double)request->length));
    double *amplitudes = NEW(arena, double, lines.count *sensors);
    double scale = request->level / equalise(arena, request, lines, amplitudes);
    gsl_rng *random = random_stream(arena, request->scenario->loop.seed, "probe", request->length);
    Excitation excitation = {.lines = lines, .phasors = NEW(arena, Complex, lines.count * sensors)};
    for (size_t i = 0; i < lines.count * sensors; i++)
        excitation.phasors[i] =
            scale * amplitudes[i] * cexp(complex_of(0, 2 * M_PI * gsl_rng_uniform(random)));
    excitation.wave = multisine(arena, request->length, lines, excitation.phasors, sensors);
    apply_given_amplitudes(request->scenario->probe.amplitude, &excitation);
    return excitation;
}

Sensitivity excitation_sensitivity(Arena *arena, const Excitation *trial, const Record *record,
                                   bool loop_is_open) {
    Indices lines = trial->lines;
    Matrix signals = mat_beside(arena, record->sensors, record->commands);
    size_t sensors = record->sensors.cols;
    const Complex *seen =
        spectrum_of(arena, signals, signals.rows - record->length, record->length, lines);
    Sensitivity found = {lines.count, NEW(arena, double, lines.count),
                         mat_zeros(arena, lines.count, signals.cols), loop_is_open};
    for (size_t k = 0; k < lines.count; k++) {
        found.frequencies[k] = (double)lines.at[k] / (double)record->length;
        for (size_t i = 0; i < signals.cols; i++)
            AT(found.gains, k, i) =
                cabs(seen[k * signals.cols + i] / trial->phasors[k * sensors + k % sensors]);
    }
    return found;
}
