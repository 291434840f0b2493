#include "harness/loop/experiment.h"

#include "harness/control/identify.h"
#include "harness/link/connect.h"
#include "protocol/hilt_message.h"

#include <math.h>

/* The probe needs every answer, and judges no timing, so it waits for a late one. */
#define PATIENCE_NS (250 * MILLISECOND_NS)
/* A board's own last count may lie a little inside the limit. */
#define NEAR_LIMIT 0.98

typedef struct {
    const Scenario *scenario;
    const Experiment *experiment;
    Observation *observation;
    Matrix step;
    double *point, *next; /* [x; u] */
    double *sensed;
    float sample[HILT_MAX_VALUES];
} Bench;

double actuator_headroom(const Scenario *scenario, size_t actuator) {
    const Flaws *flaws = &scenario->actuators.flaws[actuator];
    double rest = scenario->plant.operating_point[scenario->actuators.signals.at[actuator]];
    return fmin(flaws->max - rest, rest - flaws->min);
}

/* While the board starts up, a command may meet its limit and do no harm. */
static void note_excess(const Bench *bench, size_t tick, size_t signal, bool fatal) {
    if (tick > IDENTIFY_MAX_DELAY && tick < bench->observation->calm)
        bench->observation->calm = tick;
    if (fatal || tick + IDENTIFY_MAX_DELAY >= bench->experiment->lead)
        bench->observation->excess = signal;
}

static void sense(Bench *bench, size_t tick) {
    const Scenario *s = bench->scenario;
    const Experiment *e = bench->experiment;
    size_t references = s->references.signals.count;
    size_t length = e->excitation.rows;
    double fade = 2 * tick < e->lead ? (1 - cos(2 * M_PI * (double)tick / (double)e->lead)) / 2 : 1;
    mat_apply(e->plant.C, bench->point, bench->sensed);
    for (size_t i = 0; i < references; i++)
        bench->sample[i] = (float)s->plant.operating_point[s->references.signals.at[i]];
    for (size_t i = 0; i < e->excitation.cols; i++) {
        size_t signal = s->sensors.signals.at[i];
        double deviation = bench->sensed[i] + fade * AT(e->excitation, tick % length, i);
        if (!(fabs(deviation) < e->bounds[i]))
            note_excess(bench, tick, signal, true);
        bench->sample[references + i] = (float)(s->plant.operating_point[signal] + deviation);
    }
}

static void take_commands(Bench *bench, const Request *request) {
    const Scenario *s = bench->scenario;
    double *inputs = bench->point + bench->step.rows;
    bool came = request->answered && !request->late;
    bench->observation->missing += !came;
    for (size_t i = 0; i < s->actuators.signals.count; i++) {
        const Flaws *flaws = &s->actuators.flaws[i];
        double rest = s->plant.operating_point[s->actuators.signals.at[i]];
        if (came)
            inputs[i] = request->commands[i] - rest;
        if (inputs[i] >= NEAR_LIMIT * (flaws->max - rest) ||
            inputs[i] <= NEAR_LIMIT * (flaws->min - rest))
            note_excess(bench, request->tick, s->actuators.signals.at[i], false);
        AT(bench->observation->record.commands, request->tick, i) = rest + inputs[i];
    }
}

static bool run_ticks(Bench *bench, const Rig *rig, Exchange *exchange) {
    Matrix sensors = bench->observation->record.sensors;
    uint32_t delay = bench->scenario->loop.delay_ticks;
    for (uint32_t tick = 0; tick < sensors.rows + delay && bench->observation->excess == NOT_FOUND;
         tick++) {
        if (!exchange_send(exchange, bench->sample, DELIVER_ONCE))
            return false;
        for (size_t i = 0; tick < sensors.rows && i < sensors.cols; i++)
            AT(sensors, tick, i) = bench->sample[bench->scenario->references.signals.count + i];
        const Request *request = tick >= delay ? exchange_collect(exchange, tick - delay) : NULL;
        if (tick >= delay && !request)
            return false;
        if (request)
            take_commands(bench, request);
        mat_apply(bench->step, bench->point, bench->next);
        for (size_t i = 0; i < bench->step.rows; i++)
            bench->point[i] = bench->next[i];
        sense(bench, tick + 1);
        atomic_fetch_add_explicit(&rig->progress->probe_ticks, 1, memory_order_relaxed);
    }
    return true;
}

/* The board has answered on this link before, so silence is now its own fault. */
static bool begin_session(Link *link, float *sample, Outcome *outcome) {
    link_stop(link);
    if (link_start(link, sample))
        return true;
    if (!link->ignored_greeting || link_explains_silence(link))
        return outcome_end(outcome, ENDED_BY_RIG, "%s", link->error.text);
    return outcome_end(outcome, ENDED_BY_BOARD,
                       "the board fell silent: it must begin a new session whenever it is "
                       "greeted, and did not for %g s (board.connect_timeout)",
                       link->setup.board->connect_timeout);
}

bool experiment_run(Arena *arena, const Rig *rig, const Experiment *e, Observation *observation,
                    Outcome *outcome) {
    const Scenario *s = rig->scenario;
    size_t ticks = e->lead + e->excitation.rows;
    LoopSettings loop = s->loop;
    loop.max_overruns = INFINITY;
    *observation = (Observation){{mat_zeros(arena, ticks, e->plant.C.rows),
                                  mat_zeros(arena, ticks, e->plant.B.cols), e->excitation.rows,
                                  loop.period, e->lines},
                                 NOT_FOUND,
                                 ticks,
                                 0};
    Bench bench = {s,
                   e,
                   observation,
                   mat_beside(arena, e->plant.A, mat_scale(arena, e->coupling, e->plant.B)),
                   NEW(arena, double, e->plant.A.rows + e->plant.B.cols),
                   NEW(arena, double, e->plant.A.rows),
                   NEW(arena, double, e->plant.C.rows),
                   {0}};
    sense(&bench, 0);
    if (!begin_session(rig->link, bench.sample, outcome))
        return false;
    Exchange exchange;
    exchange_start(
        arena,
        (ExchangeSetup){rig->link, rig->clock, &loop, rig->host, outcome, false, PATIENCE_NS},
        &exchange);
    return run_ticks(&bench, rig, &exchange);
}
