/* A plot as inline SVG. It stretches to any width, while its text keeps its size. A `style` is a
 * class in page.css. */
#pragma once

#include "harness/report/page.h"

typedef struct Axis {
    double low, high;
    bool logarithmic;
    bool in_seconds; /* its labels are durations */
} Axis;

/* An axis that holds nothing yet. */
Axis axis_empty(void);

/* Widens it to hold `value`, if that is finite. */
void axis_include(Axis *axis, double value);

/* With a little room at both ends, and some width even for one value or none. */
Axis axis_padded(Axis axis);

typedef struct Chart {
    Page page;
    Axis x, y;
} Chart;

/* A figure is: chart_caption, any chart_keys, chart_axes, the drawing, and chart_end. */
void chart_caption(Page page, const char *title, const char *unit);
void chart_key(Page page, const char *style, const char *label);
Chart chart_axes(Page page, Axis x, Axis y, const char *x_label, int height);
void chart_end(const Chart *chart);

/* A line through the points that are finite. */
void chart_line(const Chart *chart, const char *style, const double *x, const double *y,
                size_t count);
void chart_segment(const Chart *chart, const char *style, double x1, double y1, double x2,
                   double y2);

/* From the bottom up to `top`, which may be infinite. */
void chart_bar(const Chart *chart, const char *style, double from, double to, double top);

/* A "cross", "ring" or "dot" in that style. Nothing if it lies outside the axes. */
void chart_mark(const Chart *chart, const char *style, const char *shape, double x, double y);
