#include "harness/report/chart.h"
#include "harness/report/plots.h"

#include <math.h>

#define BUCKETS_PER_BAR 16
#define HEIGHT 110

static double edge_seconds(size_t bucket) {
    return seconds_from_ns(later(histogram_edge_ns(bucket), BUCKETS_PER_BAR / 2));
}

/* Both axes are logarithmic, so that a single slow tick shows. */
void plot_histogram(Page page, const char *title, const Histogram *histogram) {
    double bars[HISTOGRAM_BUCKETS / BUCKETS_PER_BAR] = {0};
    Axis spans = axis_empty();
    Axis counts = {0.5, 10, true, false};
    if (histogram->count == 0)
        return;
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        if (histogram->buckets[i] == 0)
            continue;
        axis_include(&counts, bars[i / BUCKETS_PER_BAR] += histogram->buckets[i]);
        axis_include(&spans, edge_seconds(i));
    }
    spans =
        (Axis){pow(10, floor(log10(spans.low))), pow(10, floor(log10(spans.high)) + 1), true, true};
    chart_caption(page, title, "ticks");
    Chart chart = chart_axes(page, spans, counts, "", HEIGHT);
    for (size_t i = 0; i < COUNT(bars); i++) {
        if (bars[i] > 0)
            chart_bar(&chart, "first", edge_seconds(i * BUCKETS_PER_BAR),
                      edge_seconds((i + 1) * BUCKETS_PER_BAR), bars[i]);
    }
    chart_end(&chart);
}
