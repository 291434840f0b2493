#include "harness/report/result_json.h"

#include "harness/scenario/units.h"

#include <math.h>

#define RESPONSE_POINTS 100

static json_t *requirement_json(Arena *arena, const Scenario *scenario, const Judgement *j) {
    const Requirement *r = j->requirement;
    json_t *item = json_pack(
        "{so ss so so so so so ss so so}", "name", json_text(arena, r->name), "metric",
        metrics[r->metric].name, "signal",
        json_text(arena, r->signal == NOT_FOUND ? NULL : scenario->plant.signals.items[r->signal]),
        "value", json_figure(j->reading.value), "min", json_figure(r->min), "max",
        json_figure(r->max), "margin", json_figure(j->margin), "verdict", verdict_names[j->verdict],
        "unit", json_text(arena, r->unit), "note", json_text(arena, j->note));
    json_put(item, "stated_unit", json_text(arena, r->shown.name));
    if (j->reading.low < j->reading.high)
        json_put(item, "bounds", json_figures((double[]){j->reading.low, j->reading.high}, 2));
    if (j->reading.value == INFINITY)
        json_put(item, "unlimited", json_true());
    if (metrics[r->metric].family <= FAMILY_SIGNAL)
        json_put(item, "window",
                 json_figures((double[]){tick_time(&scenario->loop, r->first),
                                         tick_time(&scenario->loop, r->last)},
                              2));
    return item;
}

static json_t *percentiles_json(const Histogram *histogram) {
    return json_pack("{so so so so so}", "count", json_count(histogram->count), "p50",
                     json_figure(histogram_percentile(histogram, 0.5)), "p99",
                     json_figure(histogram_percentile(histogram, 0.99)), "p999",
                     json_figure(histogram_percentile(histogram, 0.999)), "max",
                     json_figure(histogram_percentile(histogram, 1)));
}

static json_t *timing_json(const Result *result) {
    const Timing *t = &result->outcome.timing;
    return json_pack(
        "{so so so so so ss so so so so}", "ticks", json_count(t->ticks), "late_replies",
        json_count(t->late_replies), "host_overruns", json_count(t->host_overruns),
        "excused_replies", json_count(t->excused_replies), "wall_time",
        json_figure(seconds_from_ns(t->wall_ns)), "waiting", host_waiting(&result->host),
        "wake_latency", json_figure(result->host.wake_latency), "send_lateness",
        percentiles_json(&t->send_lateness), "round_trip", percentiles_json(&t->round_trip),
        "plant_step", percentiles_json(&t->plant_step));
}

static json_t *link_json(const Result *result) {
    json_t *link = json_object();
    for (size_t i = 0; i < LOSS_COUNT; i++)
        json_put(link, loss_names[i], json_count(result->link.losses[i]));
    json_t *injected = json_put(link, "injected", json_object());
    for (size_t i = 0; i < INJECTION_COUNT; i++)
        json_put(injected, injection_names[i], json_count(result->outcome.injected[i]));
    return link;
}

static json_t *response_json(Arena *arena, const Measurement *m, System gain) {
    const double *frequencies = measurement_frequencies(arena, m, RESPONSE_POINTS);
    Bode bode = loop_bode(arena, gain, frequencies, RESPONSE_POINTS);
    return json_pack("{so so so}", "frequency", json_figures(frequencies, RESPONSE_POINTS), "gain",
                     json_figures(bode.gain, RESPONSE_POINTS), "phase",
                     json_figures(bode.phase, RESPONSE_POINTS));
}

static json_t *breakpoint_json(Arena *arena, const Result *result, size_t index) {
    const Measurement *m = result->measurement;
    const Breakpoint *point = &m->figures.actuators[index];
    json_t *item = json_margins(point->margins);
    json_put(
        item, "actuator",
        json_string(
            result->scenario->plant.signals.items[result->scenario->actuators.signals.at[index]]));
    json_put(item, "uncertainty",
             json_pack("{so so so}", "gain_margin", json_figure(point->spread.gain), "phase_margin",
                       json_figure(point->spread.phase), "delay_margin",
                       json_figure(point->spread.delay)));
    json_put(item, "designed",
             m->compared ? json_margins(m->designed.actuators[index].margins) : json_null());
    json_put(item, "response", response_json(arena, m, point->gain));
    return item;
}

static json_t *probe_json(Arena *arena, const Result *result) {
    const Measurement *m = result->measurement;
    const Scenario *s = result->scenario;
    if (!m)
        return json_null();
    json_t *probe =
        json_pack("{sb so so}", "identified", !m->failure, "reason", json_text(arena, m->failure),
                  "duration", json_figure(tick_time(&s->loop, m->probe.ticks)));
    if (m->failure)
        return probe;
    json_t *amplitudes = json_put(probe, "amplitude", json_object());
    for (size_t i = 0; i < s->sensors.signals.count; i++)
        json_put(amplitudes, s->plant.signals.items[s->sensors.signals.at[i]],
                 json_figure(m->probe.amplitudes[i]));
    json_put(probe, "band", json_figures((double[]){m->lowest, m->highest}, 2));
    json_put(probe, "plant_factor", json_figure(m->probe.coupling));
    json_put(probe, "stability", json_string(loop_stability_names[m->stability]));
    json_put(probe, "controller",
             json_put_system(json_pack("{so so so}", "order", json_count(m->identified.order),
                                       "delay_ticks", json_count(m->identified.delay),
                                       "unexplained", json_figure(m->identified.unexplained)),
                             m->identified.controller));
    json_put(probe, "differences",
             s->design.incomplete ? json_null() : json_names(arena, m->differences));
    json_t *margins = json_put(probe, "margins", json_array());
    for (size_t i = 0; i < s->actuators.signals.count; i++)
        json_put(margins, NULL, breakpoint_json(arena, result, i));
    return probe;
}

static json_t *eigenvalues_json(const Result *result) {
    const Measurement *m = result->measurement;
    return json_pack(
        "{so so so}", "open_loop",
        result->open_loop.count ? json_roots(result->open_loop, NULL) : json_null(), "designed",
        result->has_designed ? json_roots(result->designed, NULL) : json_null(), "measured",
        m && !m->failure ? json_roots(m->figures.eigenvalues, m->figures.uncertainty)
                         : json_null());
}

static json_t *sweep_json(Arena *arena, const Provenance *from) {
    if (from->case_number == 0)
        return json_null();
    json_t *values = json_object();
    for (size_t i = 0; i < from->swept.count; i++) {
        double number = 0;
        const char *end = number_scan(from->values.items[i], &number);
        json_put(values, from->swept.items[i],
                 end && !*end ? json_figure(number) : json_text(arena, from->values.items[i]));
    }
    return json_pack("{so so}", "case", json_count(from->case_number), "values", values);
}

static void put_setup(Arena *arena, const Result *result, json_t *document) {
    const Scenario *s = result->scenario;
    const Provenance *from = &result->provenance;
    json_put(document, "file", json_text(arena, s->path));
    json_put(document, "command", json_text(arena, from->command));
    json_put(document, "started", json_text(arena, from->started));
    json_put(document, "hilt_version", json_string(HILT_VERSION));
    json_put(document, "sweep", sweep_json(arena, from));
    json_put(document, "plant", json_text(arena, s->plant.model));
    json_put(document, "loop",
             json_pack("{so so ss so}", "rate", json_figure(s->loop.rate), "duration",
                       json_figure(tick_time(&s->loop, s->loop.ticks - 1)), "clock",
                       clock_names[s->loop.clock], "delay_ticks", json_count(s->loop.delay_ticks)));
    json_put(document, "board",
             json_pack("{so ss so}", "address", json_text(arena, s->board.address.text), "protocol",
                       protocol_names[s->board.protocol], "name",
                       json_text(arena, result->link.board_name)));
}

json_t *result_json(Arena *arena, const Result *result) {
    json_t *document = json_kept(
        arena, json_pack("{si so ss so sb so}", "format", RESULT_FORMAT, "name",
                         json_text(arena, result->provenance.name), "verdict",
                         verdict_names[result->verdict], "reason", json_text(arena, result->reason),
                         "completed", result->outcome.ending == ENDED_COMPLETE, "seed",
                         json_count(result->provenance.seed)));
    put_setup(arena, result, document);
    json_t *requirements = json_put(document, "requirements", json_array());
    for (size_t i = 0; i < result->scenario->requirement_count; i++)
        json_put(requirements, NULL,
                 requirement_json(arena, result->scenario, &result->judgements[i]));
    json_put(document, "eigenvalues", eigenvalues_json(result));
    json_put(document, "timing", timing_json(result));
    json_put(document, "link", link_json(result));
    json_put(document, "notes", json_names(arena, result->notes));
    json_put(document, "probe", probe_json(arena, result));
    return document;
}
