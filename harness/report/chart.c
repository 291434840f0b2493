#include "harness/report/chart.h"

#include "harness/report/markup.h"

#include <math.h>
#include <string.h>

#define PADDING 0.06
#define TICKS 5
#define UNITS 2000 /* across the drawing, in which lines have whole coordinates */
#define HUGE_VALUE 1e150

Axis axis_empty(void) {
    return (Axis){.low = INFINITY, .high = -INFINITY};
}

void axis_include(Axis *axis, double value) {
    if (!(fabs(value) < HUGE_VALUE))
        return;
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

Axis axis_padded(Axis axis) {
    if (axis.low > axis.high)
        axis.low = axis.high = 0;
    double size = fmax(fabs(axis.low), fabs(axis.high));
    double room = size > 1 / HUGE_VALUE ? fmax(PADDING * (axis.high - axis.low), 1e-4 * size) : 1;
    if (axis.low == axis.high)
        room = fmax(room, 0.1 * size);
    axis.low -= room;
    axis.high += room;
    return axis;
}

/* From 0 to 1. */
static double place(Axis axis, double value) {
    return axis.logarithmic ? log(value / axis.low) / log(axis.high / axis.low)
                            : (value - axis.low) / (axis.high - axis.low);
}

static double clamped(double share) {
    return fmin(fmax(share, 0), 1);
}

void chart_caption(Page page, const char *title, const char *unit) {
    fprintf(page.file, "<figure><figcaption><b>%s</b>", markup_text(page.arena, title));
    if (unit && *unit)
        fprintf(page.file, " (%s)", markup_text(page.arena, unit));
}

void chart_key(Page page, const char *style, const char *label) {
    fprintf(page.file, " <span class=\"%s\">%s</span>", style, markup_text(page.arena, label));
}

static void draw_tick(const Chart *chart, bool vertical, double value) {
    Axis axis = vertical ? chart->y : chart->x;
    const char *label = axis.in_seconds ? text_duration(chart->page.arena, value)
                                        : arena_format(chart->page.arena, "%.6g", value + 0.0);
    const char *style = value == 0 ? "axis" : "rule";
    double at = 100 * (vertical ? 1 - place(axis, value) : place(axis, value));
    if (vertical)
        fprintf(chart->page.file,
                "<line class=\"%s\" x2=\"100%%\" y1=\"%.1f%%\" y2=\"%.1f%%\"/><text x=\"-6\" "
                "y=\"%.1f%%\" dy=\"4\" text-anchor=\"end\">%s</text>",
                style, at, at, at, label);
    else
        fprintf(chart->page.file,
                "<line class=\"%s\" y2=\"100%%\" x1=\"%.1f%%\" x2=\"%.1f%%\"/><text x=\"%.1f%%\" "
                "y=\"100%%\" dy=\"15\" text-anchor=\"middle\">%s</text>",
                style, at, at, at, label);
}

/* At multiples of 1, 2 or 5 times a power of ten, or at the powers themselves. */
static void draw_ticks(const Chart *chart, bool vertical) {
    Axis axis = vertical ? chart->y : chart->x;
    double low = axis.logarithmic ? log10(axis.low) : axis.low;
    double high = axis.logarithmic ? log10(axis.high) : axis.high;
    double rough = (high - low) / TICKS;
    double step = pow(10, floor(log10(rough)));
    for (int i = 0; i < 3 && step * 1.2 < rough; i++)
        step *= i == 1 ? 2.5 : 2;
    if (axis.logarithmic)
        step = ceil(rough);
    for (int i = 0; i <= 2 * TICKS; i++) {
        double value = (ceil(low / step - 1e-9) + i) * step;
        if (value <= high + 1e-9 * step)
            draw_tick(chart, vertical, axis.logarithmic ? pow(10, value) : value);
    }
}

Chart chart_axes(Page page, Axis x, Axis y, const char *x_label, int height) {
    Chart chart = {page, x, y};
    fprintf(page.file,
            "</figcaption>\n<div class=\"frame\"><svg role=\"img\" width=\"100%%\" height=\"%d\">",
            height);
    draw_ticks(&chart, false);
    draw_ticks(&chart, true);
    fprintf(page.file, "<text x=\"50%%\" y=\"100%%\" dy=\"31\" text-anchor=\"middle\">%s</text>\n",
            markup_text(page.arena, x_label));
    return chart;
}

void chart_end(const Chart *chart) {
    fputs("</svg></div></figure>\n", chart->page.file);
}

static int coordinate(double share) {
    return (int)lround(UNITS * fmin(fmax(share, -4), 5));
}

void chart_line(const Chart *chart, const char *style, const double *x, const double *y,
                size_t count) {
    FILE *file = chart->page.file;
    char command = 'M';
    fprintf(file,
            "<svg class=\"data\" viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\"><path "
            "class=\"%s\" d=\"",
            UNITS, UNITS, style);
    for (size_t i = 0; i < count; i++) {
        bool finite = isfinite(x[i]) && isfinite(y[i]);
        if (finite)
            fprintf(file, "%c%d,%d", command, coordinate(place(chart->x, x[i])),
                    coordinate(1 - place(chart->y, y[i])));
        command = finite ? ' ' : 'M';
    }
    fputs("\"/></svg>\n", file);
}

void chart_segment(const Chart *chart, const char *style, double x1, double y1, double x2,
                   double y2) {
    if (isfinite(x1 + y1 + x2 + y2))
        chart_line(chart, style, (double[]){x1, x2}, (double[]){y1, y2}, 2);
}

void chart_bar(const Chart *chart, const char *style, double from, double to, double top) {
    double left = 100 * clamped(place(chart->x, from));
    double height = 100 * clamped(place(chart->y, top));
    if (from <= chart->x.high)
        fprintf(chart->page.file,
                "<rect class=\"%s\" x=\"%.2f%%\" y=\"%.1f%%\" width=\"%.2f%%\" height=\"%.1f%%\"/>",
                style, left, 100 - height, fmax(100 * clamped(place(chart->x, to)) - left, 0.4),
                height);
}

void chart_mark(const Chart *chart, const char *style, const char *shape, double x, double y) {
    double across = 100 * place(chart->x, x);
    double down = 100 * (1 - place(chart->y, y));
    if (!(across >= 0 && across <= 100 && down >= 0 && down <= 100))
        return;
    if (text_equal(shape, "cross"))
        fprintf(
            chart->page.file,
            "<svg x=\"%.1f%%\" y=\"%.1f%%\"><path class=\"%s\" d=\"M-4,-4 4,4M-4,4 4,-4\"/></svg>",
            across, down, style);
    else
        fprintf(chart->page.file, "<circle class=\"%s %s\" cx=\"%.1f%%\" cy=\"%.1f%%\" r=\"%d\"/>",
                style, shape, across, down, text_equal(shape, "ring") ? 7 : 3);
}
