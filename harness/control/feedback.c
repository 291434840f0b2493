#include "harness/control/feedback.h"

#include "harness/control/decompose.h"
#include "harness/control/sampling.h"

#include <math.h>
#include <stdint.h>

/* One design in progress. */
typedef struct {
    Arena *arena;
    const FeedbackPlant *plant;
    const FeedbackRequest *request;
    System sensed, tracked; /* in the design's own time base */
    size_t states, inputs, integrals;
    Matrix steady; /* [x; u] that holds each tracked signal at 1; may be absent */
} Job;

/* The plant with a state for the integral of each tracking error. */
static System augmented(const Job *job) {
    Arena *arena = job->arena;
    System s = job->tracked;
    size_t q = job->integrals;
    double step = s.period > 0 ? -s.period : -1;
    Matrix hold = mat_scale(arena, s.period > 0 ? 1 : 0, mat_identity(arena, q));
    Matrix c = mat_scale(arena, step, mat_block(arena, s.C, 0, 0, q, job->states));
    Matrix d = mat_scale(arena, step, mat_block(arena, s.D, 0, 0, q, job->inputs));
    return (System){mat_quarters(arena, s.A, mat_zeros(arena, job->states, q), c, hold),
                    mat_above(arena, s.B, d), mat_zeros(arena, 0, job->states + q),
                    mat_zeros(arena, 0, job->inputs), s.period};
}

static bool find_steady_state(Job *job, Error *error) {
    Arena *arena = job->arena;
    const FeedbackPlant *plant = job->plant;
    System s =
        system_select(arena, plant->system, plant->tracked, indices_range(arena, 0, job->inputs));
    size_t q = plant->tracked.count;
    Matrix wanted = mat_transpose(arena, mat_selector(arena, job->states, q, job->states + q));
    if (mat_solve_exactly(arena, mat_quarters(arena, s.A, s.B, s.C, s.D), wanted, &job->steady))
        return true;
    job->steady = (Matrix){0};
    if (plant->references.count == 0 && !job->request->integral)
        return true;
    return FAIL(
        error, "%s cannot hold %s at any value that is asked: %s", plant->actuator_names,
        plant->tracked_names,
        q > job->inputs
            ? "there are fewer actuators than references. Name those to follow under 'track'"
            : "the plant has a zero at s = 0. Follow another signal");
}

static bool find_gain(const Job *job, System system, Feedback *f, Matrix *gain, Error *error) {
    const FeedbackRequest *request = job->request;
    Channel channel = {"moved by", job->plant->actuator_names};
    Regulator regulator;
    *gain = request->gain;
    if (request->method == FEEDBACK_GAIN)
        return true;
    if (request->method == FEEDBACK_POLES) {
        return place_poles(job->arena, system, request->poles, channel, gain, error) ||
               FAIL(error, "%s%s", error->text,
                    job->integrals ? " (integral action adds a state for each tracked signal)"
                                   : "");
    }
    if (request->weights.horizon > 0) {
        if (!lqr_finite(job->arena, system, request->weights, &f->schedule, &f->schedule_count,
                        error))
            return false;
        regulator = f->schedule[0];
    } else if (!lqr_steady(job->arena, system, request->weights, channel, &regulator, &f->residual,
                           error)) {
        return false;
    }
    *gain = regulator.K;
    f->P = regulator.P;
    return true;
}

/* The slowest `count` of the feedback's poles, sped up. A pair that does not fit becomes real. */
static PoleChoice faster_poles(Arena *arena, Roots poles, double speed, size_t count) {
    PoleChoice choice = {.rule = POLES_GIVEN};
    for (size_t i = 0; i < poles.count && choice.given.count < count; i++) {
        Complex pole = speed * complex_of(-fabs(creal(poles.at[i])), cimag(poles.at[i]));
        bool pair = cimag(pole) > 0 && choice.given.count + 2 <= count;
        if (cimag(pole) >= 0)
            roots_add(arena, &choice.given, pair ? pole : -cabs(pole));
        if (pair)
            roots_add(arena, &choice.given, conj(pole));
    }
    return choice;
}

static bool find_observer(const Job *job, Feedback *f, Error *error) {
    Arena *arena = job->arena;
    const FeedbackRequest *request = job->request;
    PoleChoice poles = request->observer_poles;
    Reach seen;
    if (request->observer_speed > 0 &&
        system_reach(arena, system_dual(arena, job->sensed), &seen)) {
        size_t measured = request->observer == OBSERVER_REDUCED ? job->sensed.C.rows : 0;
        poles = faster_poles(arena, f->poles, request->observer_speed,
                             seen.rank > measured ? seen.rank - measured : 0);
    }
    if (!observer_design(arena, job->sensed, request->observer, poles,
                         (Channel){"seen from", job->plant->sensor_names}, &f->observer, error)) {
        /* The gains are of use by themselves; only running them needs the state. */
        if (request->observer == OBSERVER_NONE)
            f->incomplete = arena_format(arena, "%s", error->text);
        return f->incomplete != NULL;
    }
    if (job->sensed.period == 0 && mat_norm(job->sensed.D) > 0 && mat_norm(f->observer.N) > 0) {
        f->incomplete =
            "a sensor with feedthrough makes an algebraic loop in continuous time; give loop.rate";
    }
    return system_poles(arena, (System){.A = f->observer.F, .period = job->sensed.period},
                        &f->observer_poles) ||
           FAIL(error, "the observer's gains overflow");
}

/* A controller's signals, each as a matrix over [z; integrals; last commands; r; y; u]. */
typedef struct {
    Matrix z, integrals, last, u;
    Matrix y;           /* the sensors less their feedthrough */
    Matrix estimate;    /* of the plant's state */
    Matrix wanted, got; /* the tracked signals' references and values */
} Signals;

static Signals wire_signals(const Job *job, const Observer *o, const Controller *c) {
    Arena *arena = job->arena;
    const FeedbackPlant *plant = job->plant;
    size_t width = c->change.cols;
    size_t order = o->F.rows;
    Matrix r = mat_selector(arena, c->states, c->references, width);
    Matrix y = mat_selector(arena, c->states + c->references, c->sensors, width);
    Signals s = {.z = mat_selector(arena, 0, order, width),
                 .integrals = mat_selector(arena, order, job->integrals, width),
                 .last = mat_selector(arena, order + job->integrals,
                                      c->states - order - job->integrals, width),
                 .u = mat_selector(arena, c->output.cols, c->commands, width),
                 .wanted = mat_zeros(arena, plant->tracked.count, width)};
    Matrix fed_through = s.last.rows ? s.last : s.u;
    s.y = mat_sub(arena, y, mat_mul(arena, job->sensed.D, fed_through));
    s.estimate = mat_add(arena, mat_mul(arena, o->M, s.z), mat_mul(arena, o->N, s.y));
    s.got = mat_mul(arena, job->tracked.C, s.estimate);
    for (size_t i = 0; i < plant->tracked.count; i++) {
        size_t reference = indices_find(plant->references, plant->tracked.at[i]);
        size_t sensor = indices_find(plant->sensors, plant->tracked.at[i]);
        if (reference != SIZE_MAX)
            mat_paste(s.wanted, i, 0, mat_block(arena, r, reference, 0, 1, width));
        if (sensor != SIZE_MAX)
            mat_paste(s.got, i, 0, mat_block(arena, s.y, sensor, 0, 1, width));
    }
    s.got = mat_add(arena, s.got, mat_mul(arena, job->tracked.D, s.u));
    return s;
}

static Matrix input_gain(const Job *job, Matrix gain) {
    if (job->integrals > 0 || !job->steady.at)
        return (Matrix){0};
    return mat_mul(job->arena, mat_beside(job->arena, gain, mat_identity(job->arena, job->inputs)),
                   job->steady);
}

static Matrix output_map(const Job *job, const Signals *s, Matrix gain) {
    Arena *arena = job->arena;
    Matrix u =
        mat_scale(arena, -1, mat_mul(arena, gain, mat_above(arena, s->estimate, s->integrals)));
    Matrix forward = input_gain(job, gain);
    if (forward.at)
        u = mat_add(arena, u, mat_mul(arena, forward, s->wanted));
    return mat_block(arena, u, 0, 0, u.rows, u.cols - job->inputs);
}

static Controller assemble(const Job *job, const Feedback *f, Matrix gain) {
    Arena *arena = job->arena;
    const Observer *o = &f->observer;
    double period = job->sensed.period;
    size_t order = o->F.rows;
    size_t remembered = period > 0 && mat_norm(job->sensed.D) > 0 ? job->inputs : 0;
    Controller c =
        controller_new(arena, period, order + job->integrals + remembered,
                       job->plant->references.count, job->plant->sensors.count, job->inputs);
    Signals s = wire_signals(job, o, &c);

    Matrix z_change = mat_mul(arena, mat_shift(arena, o->F, period > 0 ? -1 : 0), s.z);
    mat_paste(c.change, 0, 0,
              mat_add(arena, z_change,
                      mat_add(arena, mat_mul(arena, o->G, s.y), mat_mul(arena, o->H, s.u))));
    if (job->integrals)
        mat_paste(c.change, order, 0,
                  mat_scale(arena, period > 0 ? period : 1, mat_sub(arena, s.wanted, s.got)));
    if (remembered)
        mat_paste(c.change, order + job->integrals, 0, mat_sub(arena, s.u, s.last));
    mat_paste(c.start, 0, c.references, o->start);
    for (size_t i = 0; i < job->integrals; i++)
        c.integrator[order + i] = true;

    c.output = output_map(job, &s, gain);
    c.schedule_count = f->schedule_count;
    c.schedule = NEW(arena, Matrix, c.schedule_count);
    for (size_t i = 0; i < c.schedule_count; i++)
        c.schedule[i] = output_map(job, &s, f->schedule[i].K);
    return c;
}

bool feedback_design(Arena *arena, const FeedbackPlant *plant, const FeedbackRequest *request,
                     double period, Feedback *feedback, Error *error) {
    System system = plant->system;
    Matrix gain;
    if (period > 0 && !system_sample(arena, system, period, &system))
        return FAIL(error, "the plant overflows within one tick; raise loop.rate");
    Indices inputs = indices_range(arena, 0, system.B.cols);
    Job job = {.arena = arena,
               .plant = plant,
               .request = request,
               .sensed = system_select(arena, system, plant->sensors, inputs),
               .tracked = system_select(arena, system, plant->tracked, inputs),
               .states = system.A.rows,
               .inputs = inputs.count,
               .integrals = request->integral ? plant->tracked.count : 0};
    System whole = augmented(&job);
    *feedback = (Feedback){.residual = NAN};
    if (request->integral && !find_steady_state(&job, error))
        return false;
    if (!find_gain(&job, whole, feedback, &gain, error) || !find_steady_state(&job, error))
        return false;

    whole.A = mat_sub(arena, whole.A, mat_mul(arena, whole.B, gain));
    if (!system_poles(arena, whole, &feedback->poles))
        return FAIL(error, "the gains are too large to compute with");
    feedback->K = mat_block(arena, gain, 0, 0, job.inputs, job.states);
    feedback->input_gain = input_gain(&job, gain);
    if (job.integrals)
        feedback->integral_gain =
            mat_scale(arena, -1, mat_block(arena, gain, 0, job.states, job.inputs, job.integrals));
    if (!find_observer(&job, feedback, error))
        return false;
    if (!feedback->incomplete)
        feedback->controller = assemble(&job, feedback, gain);
    return true;
}
