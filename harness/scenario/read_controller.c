/* The `controller` and `steering` sections. */
#include "harness/scenario/bounds.h"
#include "harness/scenario/read_matrix.h"
#include "harness/scenario/sections.h"

#include <math.h>

/* A choice that may be left out where there is only one candidate. */
static size_t read_only_or_named(Reader *reader, const Node *map, const char *key,
                                 const Plant *plant, Indices candidates, const char *what) {
    return candidates.count == 1 && !node_get(map, key)
               ? 0
               : read_signal(reader, read_required(reader, map, "pid", key), plant, candidates,
                             what);
}

static Pid read_pid(Reader *reader, const Node *node, const Scenario *s) {
    read_keys(reader, node, "pid",
              WORDS("signal", "actuator", "kp", "ki", "kd", "filter", "derivative_on"));
    Pid pid = {
        .kp = read_number(reader, node_get(node, "kp"), NULL, 0),
        .ki = read_number(reader, node_get(node, "ki"), NULL, 0),
        .kd = read_number(reader, node_get(node, "kd"), NULL, 0),
        .filter = read_non_negative(reader, node_get(node, "filter"), "s", 0),
        .derivative_on_error =
            read_choice(reader, node_get(node, "derivative_on"), "what a derivative can be of",
                        WORDS("sensor", "error"), 0) == 1,
        .sensor = read_only_or_named(reader, node, "signal", &s->plant, s->sensors.signals,
                                     "one of the sensors"),
        .command = read_only_or_named(reader, node, "actuator", &s->plant, s->actuators.signals,
                                      "one of the actuators"),
    };
    pid.reference = indices_find(s->references.signals, s->sensors.signals.at[pid.sensor]);
    return pid;
}

/* From references and sensors to the inputs that the controller lists, such as "angle.error". */
static Matrix read_input_map(Reader *reader, const Node *list, const Scenario *s) {
    Arena *arena = reader->arena;
    size_t references = s->references.signals.count;
    size_t width = scenario_sample_size(s);
    Matrix rows = mat_identity(arena, width);
    if (!list)
        return rows;
    Names names = {0};
    for (size_t i = 0; i < references; i++)
        names_add(
            arena, &names,
            arena_format(arena, "%s.ref", s->plant.signals.items[s->references.signals.at[i]]));
    for (size_t i = references; i < width; i++)
        names_add(arena, &names, s->plant.signals.items[s->sensors.signals.at[i - references]]);
    for (size_t i = 0; i < references; i++) {
        size_t sensor = indices_find(s->sensors.signals, s->references.signals.at[i]);
        if (sensor == NOT_FOUND)
            continue;
        names_add(arena, &names, arena_format(arena, "%s.error", names.items[references + sensor]));
        rows = mat_above(arena, rows,
                         mat_sub(arena, mat_selector(arena, i, 1, width),
                                 mat_selector(arena, references + sensor, 1, width)));
    }
    Indices chosen = indices_range(arena, 0, read_list(reader, list, "inputs", MAX_STATES));
    for (size_t i = 0; i < chosen.count; i++)
        chosen.at[i] = read_name(reader, list->entries[i].value,
                                 "a sensor, a NAME.ref or a NAME.error", names, 0);
    return mat_rows(arena, rows, chosen);
}

static System read_state_space(Reader *reader, const Node *node, const Scenario *s) {
    read_keys(reader, node, "state_space", WORDS("A", "B", "C", "D", "inputs"));
    Matrix inputs = read_input_map(reader, node_get(node, "inputs"), s);
    size_t commands = s->actuators.signals.count;
    const Node *a = node_get(node, "A");
    size_t n = read_matrix(reader, a, "A", ANY_SIZE, ANY_SIZE).rows;
    for (const char *const *key = a ? WORDS("B", "C") : WORDS("D"); *key; key++)
        read_required(reader, node, "state_space", *key);
    return (System){
        read_matrix(reader, a, "A", n, n),
        mat_mul(reader->arena,
                read_matrix(
                    reader, node_get(node, "B"),
                    "B (a column for each reference and then each sensor, or for each of 'inputs')",
                    n, inputs.rows),
                inputs),
        read_matrix(reader, node_get(node, "C"), "C (a row for each actuator)", commands, n),
        mat_mul(reader->arena,
                read_matrix(reader, node_get(node, "D"), "D (actuators by inputs)", commands,
                            inputs.rows),
                inputs),
        s->loop.period};
}

static PoleChoice read_specification(Reader *reader, const Node *node) {
    const Node *pace = NULL;
    const Node *overshoot = node_get(node, "overshoot");
    read_keys(reader, node, "specification", WORDS("overshoot", "settling_time", "time_constant"));
    if (read_one_of(reader, node, "specification", WORDS("settling_time", "time_constant"),
                    &pace) == 1) {
        if (overshoot)
            reader_fail(reader, overshoot,
                        "a time constant has no overshoot; give settling_time with it");
        return (PoleChoice){.rule = POLES_FIRST_ORDER,
                            .frequency = 1 / read_positive(reader, pace, "s", 1)};
    }
    double percent = read_non_negative(
        reader, read_required(reader, node, "specification", "overshoot"), "%", 0);
    if (percent >= 100)
        reader_fail(reader, overshoot, "the overshoot must be below 100 %%");
    return poles_for_step(percent, read_positive(reader, pace, "s", 1));
}

/* In the order that both lists of methods below begin with. */
enum { BY_POLES, BY_ITAE, BY_SPECIFICATION, BY_OTHER_MEANS };

static PoleChoice read_pole_choice(Reader *reader, size_t method, const Node *node) {
    if (method == BY_POLES)
        return (PoleChoice){.rule = POLES_GIVEN, .given = read_poles(reader, node)};
    if (method == BY_SPECIFICATION)
        return read_specification(reader, node);
    return (PoleChoice){.rule = POLES_ITAE, .frequency = read_positive(reader, node, "rad/s", 1)};
}

static Weights read_weights(Reader *reader, const Node *node, size_t states, size_t inputs) {
    read_keys(reader, node, "lqr", WORDS("Q", "R", "N", "horizon", "final"));
    if (node_get(node, "final"))
        read_required(reader, node, "lqr with a final weight", "horizon");
    return (Weights){.Q = read_weight(reader, read_required(reader, node, "lqr", "Q"),
                                      "Q (states, then integrals)", states),
                     .R = read_weight(reader, read_required(reader, node, "lqr", "R"), "R", inputs),
                     .N = read_matrix(reader, node_get(node, "N"), "N", states, inputs),
                     .final = read_weight(reader, node_get(node, "final"), "final", states),
                     .horizon = read_positive(reader, node_get(node, "horizon"), "s", 0)};
}

static void read_observer(Reader *reader, const Node *node, FeedbackRequest *request) {
    const Node *value = NULL;
    if (!node)
        return;
    read_keys(reader, node, "observer", WORDS("poles", "itae", "specification", "speed", "order"));
    request->observer = read_choice(reader, node_get(node, "order"), "an observer's order",
                                    WORDS("full", "reduced"), 0)
                            ? OBSERVER_REDUCED
                            : OBSERVER_FULL;
    size_t method = read_one_of(reader, node, "observer",
                                WORDS("poles", "itae", "specification", "speed"), &value);
    if (method < BY_OTHER_MEANS)
        request->observer_poles = read_pole_choice(reader, method, value);
    else
        request->observer_speed = read_positive(reader, value, "", 1);
}

/* Without references, the first outputs stand in, so that a design can still show its gains. */
static Indices read_tracked(Reader *reader, const Node *list, const Scenario *s) {
    const Plant *plant = &s->plant;
    Indices outputs = indices_range(reader->arena, 0, plant_first_input(plant));
    Indices tracked = indices_range(reader->arena, 0, read_list(reader, list, "track", MAX_INPUTS));
    for (size_t i = 0; i < tracked.count; i++)
        tracked.at[i] =
            read_signal(reader, list->entries[i].value, plant, outputs, "an output of the plant");
    if (list)
        return tracked;
    if (s->references.signals.count > 0)
        return s->references.signals;
    tracked = plant->equations ? s->sensors.signals : plant->default_sensors;
    if (tracked.count > s->actuators.signals.count)
        tracked.count = 1;
    return tracked;
}

static const char *joined_names(Arena *arena, const Plant *plant, Indices signals) {
    return names_join(arena, plant_names(arena, plant, signals), ", ");
}

static void read_state_feedback(Reader *reader, const Node *node, Scenario *s) {
    Arena *arena = reader->arena;
    const Plant *plant = &s->plant;
    FeedbackRequest *request = &s->request.feedback;
    const Node *value = NULL;
    read_keys(
        reader, node, "state_feedback",
        WORDS("poles", "itae", "specification", "gain", "lqr", "tracking", "track", "observer"));
    require_equilibrium(reader, node, plant);
    Indices tracked = read_tracked(reader, node_get(node, "track"), s);
    s->request.plant = (FeedbackPlant){
        plant_linear_between(arena, plant, indices_range(arena, 0, plant_first_input(plant)),
                             s->actuators.signals),
        s->sensors.signals,
        s->references.signals,
        tracked,
        joined_names(arena, plant, s->actuators.signals),
        joined_names(arena, plant, s->sensors.signals),
        joined_names(arena, plant, tracked)};
    request->integral = read_choice(reader, node_get(node, "tracking"), "a way of tracking",
                                    WORDS("gain", "integral"), 0) == 1;

    size_t states = plant->states + (request->integral ? tracked.count : 0);
    size_t inputs = s->actuators.signals.count;
    size_t method = read_one_of(reader, node, "state_feedback",
                                WORDS("poles", "itae", "specification", "gain", "lqr"), &value);
    if (method < BY_OTHER_MEANS) {
        request->method = FEEDBACK_POLES;
        request->poles = read_pole_choice(reader, method, value);
    } else if (node_get(node, "gain")) {
        request->method = FEEDBACK_GAIN;
        request->gain =
            read_matrix(reader, value,
                        request->integral ? "gain (a column for each state, then for each integral)"
                                          : "gain (actuators by states)",
                        inputs, states);
        /* The file gives the integral gains as `hilt design` prints them. */
        for (size_t i = 0; i < inputs * states; i++)
            request->gain.at[i] *= i % states < plant->states ? 1 : -1;
    } else {
        request->method = FEEDBACK_LQR;
        request->weights = read_weights(reader, value, states, inputs);
    }
    read_observer(reader, node_get(node, "observer"), request);
}

void read_controller(Reader *reader, const Node *node, Scenario *scenario) {
    ControllerRequest *request = &scenario->request;
    const Node *body = node;
    Error why;
    *request = (ControllerRequest){.kind = node ? CONTROLLER_NONE : CONTROLLER_UNDECLARED,
                                   .operating_point = scenario->plant.operating_point};
    if (node && !text_equal(node->text, "none")) {
        const char *const *kinds = WORDS("pid", "state_feedback", "state_space");
        read_keys(reader, node, "controller", kinds);
        size_t kind = read_one_of(reader, node, "controller", kinds, &body);
        if (kind == NOT_FOUND)
            return;
        request->kind = (ControllerKind)kind;
    }
    if (request->kind == CONTROLLER_PID)
        request->pid = read_pid(reader, body, scenario);
    if (request->kind == CONTROLLER_STATE_SPACE)
        request->law = read_state_space(reader, body, scenario);
    if (request->kind == CONTROLLER_STATE_FEEDBACK)
        read_state_feedback(reader, body, scenario);
    if (!reader->failed &&
        !scenario_design(reader->arena, scenario, scenario->loop.period, &scenario->design, &why))
        reader_fail(reader, body, "%s", why.text);
}

static Matrix read_state(Reader *reader, const Node *node, const char *what, const Plant *plant,
                         const double *fallback) {
    Matrix state = mat_from(reader->arena, plant->states, 1, fallback);
    read_signal_values(reader, node, what, plant, indices_range(reader->arena, 0, plant->states),
                       state.at);
    return mat_sub(reader->arena, state, (Matrix){plant->states, 1, plant->operating_point});
}

void read_steering(Reader *reader, const Node *node, Scenario *scenario) {
    const Plant *plant = &scenario->plant;
    if (!node)
        return;
    read_keys(reader, node, "steering", WORDS("from", "to", "duration", "steps"));
    require_equilibrium(reader, node, plant);
    scenario->steering = (SteeringSettings){
        .wanted = true,
        .request =
            {read_state(reader, node_get(node, "from"), "steering.from", plant, plant->initial),
             read_state(reader, node_get(node, "to"), "steering.to", plant, plant->operating_point),
             read_positive(reader, read_required(reader, node, "steering", "duration"), "s", 1)},
        .steps = read_whole(reader, node_get(node, "steps"), STEERING_MAX_STEPS, 0)};
}
