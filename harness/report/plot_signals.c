#include "harness/report/chart.h"
#include "harness/report/plots.h"

#include <math.h>

#define MAX_PLOTS 16
#define MAX_MARKINGS 40 /* of each kind, in one plot */
#define HEIGHT 170
/* A limit further off than this many times the signal's own range would flatten it. */
#define NEARBY 2.5

/* A stretch of time, and the band that the signal had to keep to in it. */
typedef struct {
    double from, to, low, high;
} Region;

typedef struct {
    Region *at;
    size_t count;
} Regions;

typedef struct {
    Page page;
    const Result *result;
    size_t signal;
    bool of_error;
    const Extremes *main;
    Regions limits, bounds, broken, faults;
} Plot;

static void add_region(const Plot *plot, Regions *regions, Region region) {
    if (regions->count < MAX_MARKINGS)
        *APPEND(plot->page.arena, regions->at, regions->count) = region;
    else
        regions->at[regions->count - 1].to = fmax(regions->at[regions->count - 1].to, region.to);
}

static double bucket_time(const Plot *plot, size_t bucket) {
    return (double)bucket * plot->result->outline.bucket_ticks *
           plot->result->scenario->loop.period;
}

/* The band is NAN where the metric does not limit the signal tick by tick. */
static Region region_of(const LoopSettings *loop, const Requirement *r) {
    Region region = {tick_time(loop, r->first), tick_time(loop, r->last), NAN, NAN};
    double step = r->step_to - r->step_from;
    if (r->metric == METRIC_PEAK || r->metric == METRIC_MAX_ERROR ||
        r->metric == METRIC_STEADY_STATE_ERROR)
        region = (Region){region.from, region.to, -r->max, r->max};
    if (r->metric == METRIC_STEADY_STATE_ERROR)
        region.from += 0.95 * (region.to - region.from);
    if (r->metric == METRIC_MAXIMUM)
        region.high = r->max;
    if (r->metric == METRIC_MINIMUM)
        region.low = r->min;
    if (r->metric == METRIC_OVERSHOOT)
        *(step > 0 ? &region.high : &region.low) = r->step_to + step * r->max / 100;
    if (r->metric == METRIC_UNDERSHOOT)
        *(step > 0 ? &region.low : &region.high) = r->step_from - step * r->max / 100;
    if (r->metric == METRIC_SETTLING_TIME && region.from + r->max < region.to)
        region = (Region){region.from + r->max, region.to, r->step_to - r->band * fabs(step),
                          r->step_to + r->band * fabs(step)};
    return region;
}

/* Where the signal leaves the band; failing that, the whole window. */
static void shade_violations(Plot *plot, Region region, bool has_value) {
    size_t before = plot->broken.count;
    bool open = false;
    for (size_t i = 0; i < outline_bucket_count(&plot->result->outline); i++) {
        Region bucket = {bucket_time(plot, i), bucket_time(plot, i + 1), NAN, NAN};
        bool outside = bucket.to > region.from && bucket.from <= region.to &&
                       (plot->main[i].low < region.low || plot->main[i].high > region.high);
        if (outside && open)
            plot->broken.at[plot->broken.count - 1].to = bucket.to;
        else if (outside)
            add_region(plot, &plot->broken, bucket);
        open = outside;
    }
    if (plot->broken.count == before && has_value)
        add_region(plot, &plot->broken, region);
}

static void find_markings(Plot *plot) {
    const Scenario *s = plot->result->scenario;
    for (size_t i = 0; i < s->requirement_count; i++) {
        const Requirement *r = &s->requirements[i];
        MetricFamily family = metrics[r->metric].family;
        if (family > FAMILY_SIGNAL || r->signal != plot->signal ||
            (family == FAMILY_TRACKING) != plot->of_error)
            continue;
        Region region = region_of(&s->loop, r);
        if ((!isnan(region.low) || !isnan(region.high)) &&
            region.from < tick_time(&s->loop, plot->result->outcome.timing.ticks))
            add_region(plot, &plot->limits, region);
        if (plot->result->judgements[i].verdict == VERDICT_FAIL)
            shade_violations(plot, region, meter_is_complete(&plot->result->meters[i]));
    }
    for (size_t i = 0; i < s->fault_count; i++)
        add_region(plot, &plot->faults,
                   (Region){tick_time(&s->loop, s->faults[i].first),
                            tick_time(&s->loop, s->faults[i].end), NAN, NAN});
}

static void include_column(const Plot *plot, Axis *axis, const Extremes *column) {
    for (size_t i = 0; column && i < outline_bucket_count(&plot->result->outline); i++) {
        axis_include(axis, column[i].low);
        axis_include(axis, column[i].high);
    }
}

static void include_nearby(Axis *axis, Axis data, Regions regions) {
    double reach = NEARBY * (data.high - data.low);
    for (size_t i = 0; i < 2 * regions.count; i++) {
        double level = i % 2 ? regions.at[i / 2].high : regions.at[i / 2].low;
        if (level > data.low - reach && level < data.high + reach)
            axis_include(axis, level);
    }
}

/* Through both extremes of each bucket, the nearer one first. */
static void draw_column(const Plot *plot, const Chart *chart, const char *style,
                        const Extremes *column) {
    size_t buckets = column ? outline_bucket_count(&plot->result->outline) : 0;
    double *x = NEW(plot->page.arena, double, 2 * buckets);
    double *y = NEW(plot->page.arena, double, 2 * buckets);
    size_t count = 0;
    for (size_t i = 0; i < buckets; i++) {
        bool falling = count > 0 && y[count - 1] > (column[i].low + column[i].high) / 2;
        x[count] = bucket_time(plot, i);
        y[count++] = falling ? column[i].high : column[i].low;
        if (column[i].low == column[i].high)
            continue;
        x[count] = (bucket_time(plot, i) + bucket_time(plot, i + 1)) / 2;
        y[count++] = falling ? column[i].low : column[i].high;
    }
    if (count)
        chart_line(chart, style, x, y, count);
}

static bool is_on(Axis axis, double level) {
    return level >= axis.low && level <= axis.high;
}

static bool any_on(Axis axis, Regions regions) {
    bool any = false;
    for (size_t i = 0; i < regions.count; i++)
        any = any || is_on(axis, regions.at[i].low) || is_on(axis, regions.at[i].high);
    return any;
}

static void draw_levels(const Chart *chart, const char *style, Regions regions) {
    for (size_t i = 0; i < 2 * regions.count; i++) {
        Region r = regions.at[i / 2];
        double level = i % 2 ? r.high : r.low;
        if (is_on(chart->y, level))
            chart_segment(chart, style, r.from, level, r.to, level);
    }
}

static void draw_shades(const Chart *chart, const char *style, Regions regions) {
    for (size_t i = 0; i < regions.count; i++)
        chart_bar(chart, style, regions.at[i].from, regions.at[i].to, INFINITY);
}

/* A column that is shown only where it differs visibly from the main one. */
static const Extremes *if_different(const Plot *plot, const char *name, const char *suffix) {
    const Outline *outline = &plot->result->outline;
    const Extremes *column = outline_column(outline, name, suffix);
    Extremes range = outline_range(outline, plot->main);
    for (size_t i = 0; column && !plot->of_error && i < outline_bucket_count(outline); i++) {
        if (fabs(column[i].low - plot->main[i].low) + fabs(column[i].high - plot->main[i].high) >
            1e-3 * (range.high - range.low) + 1e-6 * fabs(range.high))
            return column;
    }
    return NULL;
}

static void draw_plot(Page page, const Result *result, size_t signal, bool of_error) {
    const Scenario *s = result->scenario;
    const char *name = s->plant.signals.items[signal];
    size_t actuator = indices_find(s->actuators.signals, signal);
    Plot plot = {.page = page,
                 .result = result,
                 .signal = signal,
                 .of_error = of_error,
                 .main = outline_column(&result->outline, name, of_error ? ".error" : "")};
    const Extremes *reference = of_error ? NULL : outline_column(&result->outline, name, ".ref");
    const Extremes *boards =
        if_different(&plot, name, actuator == NOT_FOUND ? ".sent" : ".command");
    Axis time = {.high = tick_time(&s->loop, result->outcome.timing.ticks > 1
                                                 ? result->outcome.timing.ticks - 1
                                                 : 1)};
    Axis data = axis_empty();
    find_markings(&plot);
    if (actuator != NOT_FOUND)
        add_region(&plot, &plot.bounds,
                   (Region){0, time.high, s->actuators.flaws[actuator].min,
                            s->actuators.flaws[actuator].max});
    for (size_t i = 0; i < 3; i++)
        include_column(&plot, &data, (const Extremes *[]){plot.main, reference, boards}[i]);
    Axis values = data;
    include_nearby(&values, data, plot.limits);
    include_nearby(&values, data, plot.bounds);
    values = axis_padded(values);

    chart_caption(page, of_error ? arena_format(page.arena, "error of %s", name) : name,
                  s->plant.units.items[signal]);
    if (reference)
        chart_key(page, "second", "reference");
    if (boards)
        chart_key(page, "third", actuator == NOT_FOUND ? "as sent" : "as commanded");
    if (any_on(values, plot.limits))
        chart_key(page, "limit", "required");
    if (any_on(values, plot.bounds))
        chart_key(page, "bound", "actuator's limit");
    if (plot.faults.count)
        chart_key(page, "fault", "fault");
    if (plot.broken.count)
        chart_key(page, "broken", "violation");
    Chart chart = chart_axes(page, time, values, "time (s)", HEIGHT);
    draw_shades(&chart, "fault", plot.faults);
    draw_shades(&chart, "broken", plot.broken);
    draw_levels(&chart, "bound", plot.bounds);
    draw_levels(&chart, "limit", plot.limits);
    draw_column(&plot, &chart, "third", boards);
    draw_column(&plot, &chart, "second", reference);
    draw_column(&plot, &chart, "first", plot.main);
    chart_end(&chart);
}

static void choose(Arena *arena, Indices *chosen, Indices signals) {
    for (size_t i = 0; i < signals.count; i++) {
        if (signals.at[i] != NOT_FOUND && indices_find(*chosen, signals.at[i]) == NOT_FOUND)
            *APPEND(arena, chosen->at, chosen->count) = signals.at[i];
    }
}

void plot_signals(Page page, const Result *result) {
    const Scenario *s = result->scenario;
    Indices chosen = {0};
    size_t shown = 0;
    choose(page.arena, &chosen, s->references.signals);
    choose(page.arena, &chosen, s->actuators.signals);
    for (size_t i = 0; i < s->requirement_count; i++)
        choose(page.arena, &chosen, (Indices){&s->requirements[i].signal, 1});
    choose(page.arena, &chosen, s->disturbances.signals);
    choose(page.arena, &chosen, s->sensors.signals);
    fputs("<div class=\"charts\">\n", page.file);
    for (size_t plots = 0; shown < chosen.count && plots < MAX_PLOTS; shown++) {
        bool has_reference = shown < s->references.signals.count;
        draw_plot(page, result, chosen.at[shown], false);
        if (has_reference)
            draw_plot(page, result, chosen.at[shown], true);
        plots += has_reference ? 2 : 1;
    }
    fputs("</div>\n", page.file);
    if (shown < chosen.count)
        fprintf(page.file, "<p class=\"faint\">%zu more signals are in trace.csv.</p>\n",
                chosen.count - shown);
}
