#include "harness/scenario/waveform.h"

#include <math.h>

static double chirp_cycles(const Wave *w, double elapsed) {
    double growth = log(w->end_frequency / w->frequency) / w->length;
    if (w->logarithmic && growth != 0)
        return w->frequency * expm1(growth * elapsed) / growth;
    return elapsed * (w->frequency + (w->end_frequency - w->frequency) * elapsed / (2 * w->length));
}

/* A table's time is nudged forward only where that takes it over a point. */
static double table_at(const Wave *w, double time) {
    size_t count = table_count_until(w->table, time + TIME_SLACK);
    return table_value(w->table, count ? fmax(time, w->table.points[count - 1].time) : time,
                       w->hold);
}

static double fraction(double cycles) {
    return cycles - floor(cycles);
}

static double shape_value(const Wave *w, double elapsed) {
    bool over = elapsed + TIME_SLACK >= w->length;
    switch (w->shape) {
    case SHAPE_RAMP:
        return fmax(0, over ? w->length : elapsed);
    case SHAPE_SQUARE:
        return fraction((elapsed + TIME_SLACK) * w->frequency) < w->duty ? 1 : -1;
    case SHAPE_SINE:
        return sin(2 * M_PI * w->frequency * elapsed + w->phase);
    case SHAPE_CHIRP:
        return over ? 0 : sin(2 * M_PI * chirp_cycles(w, elapsed));
    default:
        return over ? 0 : 1;
    }
}

double waveform_value(const Waveform *waveform, double time) {
    double sum = 0;
    for (size_t i = 0; i < waveform->count; i++) {
        const Wave *w = &waveform->waves[i];
        sum += w->base;
        if (w->shape == SHAPE_TABLE)
            sum += table_at(w, time);
        else if (time + TIME_SLACK >= w->start)
            sum += w->amplitude * shape_value(w, time - w->start);
    }
    return sum;
}

static double table_next_jump(const Wave *w, double time) {
    const Point *points = w->table.points;
    for (size_t i = table_count_until(w->table, time); i < w->table.count; i++) {
        if (i > 0 && points[i].value != points[i - 1].value &&
            (w->hold || points[i].time == points[i - 1].time))
            return points[i].time;
    }
    return INFINITY;
}

static double wave_next_jump(const Wave *w, double time) {
    if (w->shape == SHAPE_TABLE)
        return table_next_jump(w, time);
    if (w->shape != SHAPE_STEP && w->shape != SHAPE_PULSE && w->shape != SHAPE_SQUARE)
        return INFINITY;
    if (time < w->start)
        return w->start;
    if (w->shape != SHAPE_SQUARE)
        return time < w->start + w->length ? w->start + w->length : INFINITY;
    double cycle = floor((time - w->start) * w->frequency);
    double fall = w->start + (cycle + w->duty) / w->frequency;
    return time < fall ? fall : w->start + (cycle + 1) / w->frequency;
}

double waveform_next_jump(const Waveform *waveform, double time) {
    double next = INFINITY;
    for (size_t i = 0; i < waveform->count; i++)
        next = fmin(next, wave_next_jump(&waveform->waves[i], time));
    return next;
}
