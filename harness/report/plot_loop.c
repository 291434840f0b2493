#include "harness/report/chart.h"
#include "harness/report/plots.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

#define S_PLANE_HEIGHT 260
#define BODE_HEIGHT 170
#define BODE_POINTS 240
#define MAX_BODE_PLOTS 4
/* Roots this many times faster than the median would crowd the others into a point. */
#define FAR 20

typedef struct {
    const char *label, *style, *shape;
    Roots roots;
} RootSet;

static double plotted_radius(Arena *arena, Roots all) {
    double *sizes = NEW(arena, double, all.count);
    size_t count = 0;
    for (size_t i = 0; i < all.count; i++) {
        if (root_tidied(all.at[i]) != 0)
            sizes[count++] = cabs(all.at[i]);
    }
    return count ? FAR * gsl_stats_median(sizes, 1, count) : 1;
}

void plot_s_plane(Page page, const Result *result) {
    const Measurement *m = result->measurement;
    RootSet sets[] = {
        {"open loop", "third", "cross", result->open_loop},
        {"designed", "bound", "ring", result->designed},
        {"measured", "first", "dot", m && !m->failure ? m->figures.eigenvalues : (Roots){0}}};
    Roots all = roots_joined(page.arena, sets[0].roots,
                             roots_joined(page.arena, sets[1].roots, sets[2].roots));
    double radius = plotted_radius(page.arena, all);
    Axis real = {0};
    Axis imaginary = {0};
    size_t left_out = 0;
    for (size_t i = 0; i < all.count; i++) {
        bool shown = cabs(all.at[i]) <= radius || creal(all.at[i]) > 0;
        left_out += !shown;
        if (shown)
            axis_include(&real, creal(root_tidied(all.at[i])));
        if (shown)
            axis_include(&imaginary, cimag(all.at[i]));
    }
    imaginary.high = fmax(imaginary.high, (real.high - real.low) / 10);
    imaginary.low = -imaginary.high;
    chart_caption(page, "s-plane", "imaginary part in rad/s");
    for (size_t i = 0; i < COUNT(sets); i++) {
        if (sets[i].roots.count)
            chart_key(page, arena_format(page.arena, "%s %s", sets[i].style, sets[i].shape),
                      sets[i].label);
    }
    Chart chart = chart_axes(
        page, axis_padded(real), axis_padded(imaginary),
        left_out ? arena_format(page.arena, "real part (1/s); %zu faster ones lie off the plot",
                                left_out)
                 : "real part (1/s)",
        S_PLANE_HEIGHT);
    for (size_t i = 0; i < COUNT(sets); i++) {
        for (size_t j = 0; j < sets[i].roots.count; j++)
            chart_mark(&chart, sets[i].style, sets[i].shape, creal(sets[i].roots.at[j]),
                       cimag(sets[i].roots.at[j]));
    }
    chart_end(&chart);
}

/* One half of a Bode plot. */
typedef struct {
    const char *title, *unit, *margin;
    const double *measured, *designed; /* the latter may be null */
    double crossover, period;          /* where the margin is taken; 360 for phase, else 0 */
} Curve;

static double value_near(const double *frequencies, const double *values, double frequency) {
    size_t i = 1;
    while (i + 1 < BODE_POINTS && frequencies[i] < frequency)
        i++;
    double share = fmin(
        fmax(log(frequency / frequencies[i - 1]) / log(frequencies[i] / frequencies[i - 1]), 0), 1);
    return values[i - 1] + share * (values[i] - values[i - 1]);
}

static void draw_curve(Page page, const double *frequencies, Curve curve) {
    Axis across = {frequencies[0], frequencies[BODE_POINTS - 1], true, false};
    Axis up = axis_empty();
    double at = fmin(fmax(curve.crossover, across.low), across.high);
    double value = value_near(frequencies, curve.measured, at);
    double critical =
        curve.period > 0 ? value - remainder(value + curve.period / 2, curve.period) : 0;
    for (size_t i = 0; i < BODE_POINTS; i++)
        axis_include(&up, curve.measured[i]);
    axis_include(&up, critical);
    chart_caption(page, curve.title, curve.unit);
    chart_key(page, "first", "measured");
    if (curve.designed)
        chart_key(page, "second", "designed");
    if (!isnan(curve.crossover))
        chart_key(page, "third", curve.margin);
    Chart chart = chart_axes(page, across, axis_padded(up), "frequency (rad/s)", BODE_HEIGHT);
    chart_segment(&chart, "limit", across.low, critical, across.high, critical);
    chart_line(&chart, "first", frequencies, curve.measured, BODE_POINTS);
    if (curve.designed)
        chart_line(&chart, "second", frequencies, curve.designed, BODE_POINTS);
    if (!isnan(curve.crossover))
        chart_segment(&chart, "third", at, critical, at, value);
    if (!isnan(curve.crossover))
        chart_mark(&chart, "third", "dot", at, value);
    chart_end(&chart);
}

void plot_bode(Page page, const Result *result) {
    const Measurement *m = result->measurement;
    Arena *arena = page.arena;
    Names actuators =
        plant_names(arena, &result->scenario->plant, result->scenario->actuators.signals);
    const double *frequencies = measurement_frequencies(arena, m, BODE_POINTS);
    fputs("<div class=\"charts\">\n", page.file);
    for (size_t i = 0; i < actuators.count && i < MAX_BODE_PLOTS; i++) {
        Margins margins = m->figures.actuators[i].margins;
        Bode measured = loop_bode(arena, m->figures.actuators[i].gain, frequencies, BODE_POINTS);
        Bode designed =
            m->compared ? loop_bode(arena, m->designed.actuators[i].gain, frequencies, BODE_POINTS)
                        : (Bode){0};
        draw_curve(page, frequencies,
                   (Curve){arena_format(arena, "loop gain at %s", actuators.items[i]), "dB",
                           arena_format(arena, "margin %.3g dB", margins.gain), measured.gain,
                           designed.gain, margins.phase_crossover, 0});
        draw_curve(page, frequencies,
                   (Curve){arena_format(arena, "loop phase at %s", actuators.items[i]), "deg",
                           arena_format(arena, "margin %.3g deg", margins.phase), measured.phase,
                           designed.phase, margins.gain_crossover, 360});
    }
    fputs("</div>\n", page.file);
}
