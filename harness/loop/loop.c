#include "harness/loop/loop.h"

#include "harness/loop/instruments.h"
#include "harness/loop/link_faults.h"
#include "harness/loop/row.h"
#include "harness/loop/stepper.h"
#include "protocol/hilt_message.h"

#include <string.h>

/* In lockstep, timing every step of a small plant would cost as much as the step. */
#define TIMED_STEPS 64

struct Loop {
    const Scenario *scenario;
    Outcome *outcome;
    Exchange *exchange;
    Spool *spool;
    RowLayout layout;
    Stepper stepper;
    Sensors sensors;
    Actuators actuators;
    LinkFaults link_faults;
    bool senses_outputs;
    float sample[HILT_MAX_VALUES], received[HILT_MAX_VALUES];
    double commands[MAX_INPUTS]; /* the newest that count */
    double *rows;                /* a ring, as a row is whole only once its answer is in */
    uint32_t row_mask;
    uint32_t begun, finished; /* rows */
};

static double *row_of(const Loop *loop, uint32_t tick) {
    return loop->rows + (tick & loop->row_mask) * loop->layout.width;
}

/* The inputs have not changed yet, so a sensor sees the feedthrough of the tick before. */
static void sense(Loop *loop, uint32_t tick) {
    const Scenario *s = loop->scenario;
    double *row = row_of(loop, tick);
    double time = tick_time(&s->loop, tick);
    size_t references = s->references.signals.count;
    for (size_t i = 0; i < s->plant.states; i++)
        row[i] = loop->stepper.state[i];
    if (loop->senses_outputs)
        stepper_outputs(&loop->stepper, row + s->plant.states);
    for (size_t i = 0; i < references; i++)
        loop->sample[i] =
            (float)(row[loop->layout.references + i] = waveform_value(&s->references.at[i], time));
    sensors_read(&loop->sensors, tick, row, loop->sample + references);
}

static bool send_sample(Loop *loop, uint32_t tick) {
    size_t references = loop->scenario->references.signals.count;
    double *sent = row_of(loop, tick) + loop->layout.sent;
    Delivery delivery = link_faults_on_sample(&loop->link_faults, tick, loop->sample);
    if (!exchange_send(loop->exchange, loop->sample, delivery))
        return false;
    for (size_t i = 0; i < loop->scenario->sensors.signals.count; i++) {
        if (delivery < DELIVER_DAMAGED)
            loop->received[i] = loop->sample[references + i];
        sent[i] = loop->received[i];
    }
    return true;
}

/* Puts the answer to `tick` in that tick's row. Lockstep's rows repeat to the bit, so hold no
 * times. */
static void note_answer(Loop *loop, uint32_t tick, const Request *request) {
    double *row = row_of(loop, tick);
    for (size_t i = 0; i < loop->scenario->actuators.signals.count; i++)
        row[loop->layout.commands + i] = loop->commands[i];
    if (loop->scenario->loop.clock == CLOCK_LOCKSTEP)
        return;
    row[loop->layout.timing + ROW_SEND_LATENESS] = seconds_from_ns(request->lateness_ns);
    row[loop->layout.timing + ROW_ROUND_TRIP] = seconds_from_ns(request->round_trip_ns);
    row[loop->layout.timing + ROW_LATE] = request->late;
}

static bool collect_answer(Loop *loop, uint32_t tick) {
    const Request *request = exchange_collect(loop->exchange, tick);
    if (!request)
        return false;
    link_faults_on_answer(&loop->link_faults, request, loop->commands);
    note_answer(loop, tick, request);
    return true;
}

static void actuate(Loop *loop, uint32_t tick) {
    const Scenario *s = loop->scenario;
    double *row = row_of(loop, tick);
    double *inputs = loop->stepper.inputs;
    size_t first_input = plant_first_input(&s->plant);
    for (size_t i = 0; i < s->disturbances.signals.count; i++)
        inputs[s->disturbances.signals.at[i] - first_input] =
            s->plant.operating_point[s->disturbances.signals.at[i]];
    actuators_drive(&loop->actuators, tick, loop->commands, inputs);
    for (size_t i = 0; i < s->disturbances.signals.count; i++)
        inputs[s->disturbances.signals.at[i] - first_input] +=
            waveform_value(&s->disturbances.at[i], tick_time(&s->loop, tick));
    for (size_t i = 0; i < s->plant.inputs; i++)
        row[first_input + i] = inputs[i];
    stepper_outputs(&loop->stepper, row + s->plant.states);
    loop->begun = tick + 1;
}

/* Hands over the oldest row that is still held. */
static bool record(Loop *loop) {
    double *slot = spool_reserve(loop->spool);
    if (!slot) {
        return outcome_end(loop->outcome, ENDED_BY_RIG,
                           "the disk could not keep up with the trace, which ends at %g s; write "
                           "to a faster one with --out, or use --no-trace",
                           tick_time(&loop->scenario->loop, loop->finished));
    }
    memcpy(slot, row_of(loop, loop->finished++), loop->layout.width * sizeof *slot);
    spool_commit(loop->spool);
    return true;
}

static bool advance(Loop *loop, uint32_t tick) {
    const LoopSettings *settings = &loop->scenario->loop;
    if (tick + 1 == settings->ticks)
        return false;
    bool timed = settings->clock == CLOCK_PACED || tick % TIMED_STEPS == 0;
    int64_t start_ns = timed ? exchange_read_clock(loop->exchange) : 0;
    bool within = stepper_advance(&loop->stepper, tick, loop->outcome);
    if (timed)
        histogram_add(&loop->outcome->timing.plant_step,
                      exchange_read_clock(loop->exchange) - start_ns);
    return within;
}

/* False after the last tick, or when something has ended the run. */
static bool run_tick(Loop *loop, uint32_t tick) {
    uint32_t delay = loop->scenario->loop.delay_ticks;
    bool answer_due = tick >= delay;
    if (!send_sample(loop, tick))
        return false;
    if (answer_due && !collect_answer(loop, tick - delay))
        return false;
    actuate(loop, tick);
    if (answer_due && !record(loop))
        return false;
    if (!advance(loop, tick))
        return false;
    sense(loop, tick + 1);
    return true;
}

/* The last delay_ticks rows still wait for their answers. */
static void finish(Loop *loop) {
    for (bool recorded = true; recorded && loop->finished < loop->begun;) {
        bool answering =
            loop->outcome->ending <= ENDED_BY_PLANT && collect_answer(loop, loop->finished);
        if (!answering)
            note_answer(loop, loop->finished, exchange_request(loop->exchange, loop->finished));
        recorded = record(loop);
    }
    if (loop->outcome->ending == ENDED_COMPLETE)
        exchange_finish(loop->exchange);
    loop->outcome->timing.ticks = loop->finished;
}

void loop_run(Loop *loop, Exchange *exchange, Spool *rows) {
    loop->exchange = exchange;
    loop->spool = rows;
    int64_t start_ns = exchange_read_clock(exchange);
    for (uint32_t tick = 0; run_tick(loop, tick);)
        tick++;
    finish(loop);
    loop->outcome->timing.wall_ns = exchange_read_clock(exchange) - start_ns;
}

Loop *loop_new(Arena *arena, const Scenario *s, Outcome *outcome) {
    Loop *loop = NEW(arena, Loop, 1);
    Error why;
    *loop = (Loop){.scenario = s,
                   .outcome = outcome,
                   .layout = row_layout(s),
                   .sensors = sensors_new(arena, s),
                   .actuators = actuators_new(arena, s),
                   .link_faults = link_faults_new(arena, s, outcome->injected)};
    if (!stepper_start(arena, s, &loop->stepper, &why)) {
        outcome_end(outcome, ENDED_BY_RIG, "%s", why.text);
        return NULL;
    }
    while (loop->row_mask < s->loop.delay_ticks + 1)
        loop->row_mask = 2 * loop->row_mask + 1;
    loop->rows = NEW(arena, double, (loop->row_mask + 1) * loop->layout.width);
    for (size_t i = 0; i < s->actuators.signals.count; i++)
        loop->commands[i] = s->plant.operating_point[s->actuators.signals.at[i]];
    for (size_t i = 0; i < s->sensors.signals.count; i++)
        loop->senses_outputs = loop->senses_outputs || s->sensors.signals.at[i] >= s->plant.states;
    sense(loop, 0);
    return loop;
}

float *loop_first_sample(Loop *loop) {
    return loop->sample;
}
