#include "harness/scenario/bounds.h"
#include "harness/scenario/sections.h"

#include <math.h>
#include <stdlib.h>

static const char *const target_names[] = {"sensor", "actuator", "parameter", "link", NULL};
static const char *const direction_names[] = {"to_board", "from_board", "both", NULL};

typedef enum { NO_VALUE, OPTIONAL_LEVEL, LEVEL, SPREAD, FACTOR, SLOPE, TIME } ValueKind;

#define SENSOR (1U << ON_SENSOR)
#define ACTUATOR (1U << ON_ACTUATOR)
#define PARAMETER (1U << ON_PARAMETER)
#define LINK (1U << ON_LINK)

static const struct {
    const char *name;
    unsigned targets;
    ValueKind value;
    bool by_chance;
} kinds[] = {
    [FAULT_STUCK] = {"stuck", SENSOR | ACTUATOR, OPTIONAL_LEVEL, false},
    [FAULT_OFFSET] = {"offset", SENSOR | ACTUATOR | PARAMETER, LEVEL, false},
    [FAULT_GAIN] = {"gain", SENSOR | ACTUATOR | PARAMETER, FACTOR, false},
    [FAULT_DRIFT] = {"drift", SENSOR, SLOPE, false},
    [FAULT_SPIKE] = {"spike", SENSOR, LEVEL, true},
    [FAULT_NOISE] = {"noise", SENSOR, SPREAD, false},
    [FAULT_DELAY] = {"delay", SENSOR | LINK, TIME, false},
    [FAULT_DROP] = {"drop", LINK, NO_VALUE, true},
    [FAULT_DUPLICATE] = {"duplicate", LINK, NO_VALUE, true},
    [FAULT_CORRUPT] = {"corrupt", LINK, NO_VALUE, true},
    [FAULT_SILENCE] = {"silence", LINK, NO_VALUE, false},
    [FAULT_SET] = {"set", PARAMETER, LEVEL, false},
};

static FaultKind read_kind(Reader *reader, const Node *node, FaultTarget target) {
    Names names = {0};
    FaultKind allowed[COUNT(kinds)] = {FAULT_STUCK};
    if (target == ON_PARAMETER && !node_get(node, "kind"))
        return FAULT_SET;
    for (size_t i = 0; i < COUNT(kinds); i++) {
        if (!(kinds[i].targets & 1U << target))
            continue;
        allowed[names.count] = (FaultKind)i;
        names_add(reader->arena, &names, kinds[i].name);
    }
    return allowed[read_name(
        reader, read_required(reader, node, "a fault", "kind"),
        arena_format(reader->arena, "a kind of %s fault", target_names[target]), names, 0)];
}

/* Sets the index, and gives the unit of what the fault is aimed at. */
static const char *read_aim(Reader *reader, const Node *node, const Scenario *s, Fault *fault) {
    const Plant *plant = &s->plant;
    if (fault->target == ON_LINK) {
        fault->index = read_choice(reader, node, "a direction", direction_names, 0);
        return NULL;
    }
    if (fault->target == ON_PARAMETER) {
        fault->index =
            read_name(reader, node, "a parameter of the plant", plant->parameter_names, 0);
        return reader->failed ? NULL : plant->equations->parameters[fault->index].unit;
    }
    Indices signals = fault->target == ON_SENSOR ? s->sensors.signals : s->actuators.signals;
    fault->index =
        read_signal(reader, node, plant, signals,
                    fault->target == ON_SENSOR ? "one of the sensors" : "one of the actuators");
    return plant->units.items[signals.at[fault->index]];
}

static void read_delay(Reader *reader, const Node *node, const LoopSettings *loop, Fault *fault) {
    double ticks = read_positive(reader, node, "s", loop->period) * loop->rate;
    if (fabs(ticks - round(ticks)) > 1e-6 || round(ticks) < 1 || ticks > MAX_FAULT_DELAY_TICKS) {
        reader_fail(reader, node,
                    "a delay must be a whole number of ticks of %s, from 1 to %d, and this is %.4g",
                    text_duration(reader->arena, loop->period), MAX_FAULT_DELAY_TICKS, ticks);
        return;
    }
    fault->delay_ticks = (uint32_t)round(ticks);
}

static void read_size(Reader *reader, const Node *node, const char *unit, const LoopSettings *loop,
                      Fault *fault) {
    ValueKind kind = kinds[fault->kind].value;
    const char *what = arena_format(reader->arena, "a fault of kind '%s'", kinds[fault->kind].name);
    const Node *value = kind == NO_VALUE || kind == OPTIONAL_LEVEL
                            ? node_get(node, "value")
                            : read_required(reader, node, what, "value");
    const Node *chance = node_get(node, "probability");
    if (kind == NO_VALUE && value)
        reader_fail(reader, value, "%s takes no value; remove it", what);
    if (!kinds[fault->kind].by_chance && chance)
        reader_fail(reader, chance, "%s takes no probability; remove it", what);
    fault->probability = read_non_negative(reader, chance, "", 1);
    if (fault->probability > 1)
        reader_fail(reader, chance, "a probability is at most 1; write 0.2 or 20 %%");

    if (kind == FACTOR)
        unit = "";
    if (kind == SLOPE && unit)
        unit = arena_format(reader->arena, "%s/s", unit);
    if (kind == TIME)
        read_delay(reader, value, loop, fault);
    else
        fault->value = (kind == SPREAD ? read_non_negative : read_number)(reader, value, unit, NAN);
}

static void read_span(Reader *reader, const Node *node, const LoopSettings *loop, Fault *fault) {
    const Node *until = node_get(node, "until");
    fault->first = tick_at(loop, read_non_negative(reader, node_get(node, "at"), "s", 0));
    fault->end = tick_at(loop, read_non_negative(reader, until, "s", INFINITY));
    if (fault->kind == FAULT_SPIKE && !until && !node_get(node, "probability"))
        fault->end = fault->first + 1;
    /* Tick 0 opens the session. */
    if (fault->target == ON_LINK && fault->first == 0)
        fault->first = 1;
    if (fault->first >= fault->end || fault->first >= loop->ticks)
        reader_fail(reader, node,
                    "this fault covers no tick, so it would test nothing; 'at' must come before "
                    "'until' and before the run's end");
}

static Fault read_fault(Reader *reader, const Node *node, const Scenario *s) {
    const Node *aim = NULL;
    Fault fault = {0};
    read_keys(reader, node, "a fault",
              WORDS("at", "until", "kind", "sensor", "actuator", "parameter", "link", "value",
                    "probability"));
    size_t target = read_one_of(reader, node, "a fault", target_names, &aim);
    if (target == NOT_FOUND)
        return fault;
    fault.target = (FaultTarget)target;
    fault.kind = read_kind(reader, node, fault.target);
    read_size(reader, node, read_aim(reader, aim, s, &fault), &s->loop, &fault);
    read_span(reader, node, &s->loop, &fault);
    fault.label = arena_format(reader->arena, "%s %s: %s", target_names[target], aim->text,
                               kinds[fault.kind].name);
    return fault;
}

static bool is_outage(const Fault *fault) {
    return fault->target == ON_LINK && fault->probability == 1 && fault->kind != FAULT_DELAY &&
           fault->kind != FAULT_DUPLICATE;
}

static int by_first_tick(const void *a, const void *b) {
    uint32_t first = ((const Fault *)a)->first;
    uint32_t second = ((const Fault *)b)->first;
    return (first > second) - (first < second);
}

/* Outages that touch are one to the board. */
static void check_outages(Reader *reader, const Node *node, const Scenario *s) {
    Fault *sorted = NEW(reader->arena, Fault, s->fault_count + 1);
    size_t count = 0;
    for (size_t i = 0; i < s->fault_count; i++) {
        if (is_outage(&s->faults[i]))
            sorted[count++] = s->faults[i];
    }
    qsort(sorted, count, sizeof *sorted, by_first_tick);
    for (size_t i = 0; i < count;) {
        uint32_t first = sorted[i].first;
        uint32_t end = first;
        for (; i < count && sorted[i].first <= end; i++)
            end = sorted[i].end > end ? sorted[i].end : end;
        if (end < s->loop.ticks && end - first > MAX_OUTAGE_TICKS)
            reader_fail(reader, node,
                        "an outage that ends within the run can last at most %d ticks; shorten "
                        "the one that begins at %g s",
                        MAX_OUTAGE_TICKS, tick_time(&s->loop, first));
    }
}

void read_faults(Reader *reader, const Node *node, Scenario *scenario) {
    size_t count = read_list(reader, node, "faults", MAX_KEYS);
    if (scenario->loop.ticks == 0)
        return;
    for (size_t i = 0; i < count && !reader->failed; i++) {
        Fault fault = read_fault(reader, node->entries[i].value, scenario);
        *APPEND(reader->arena, scenario->faults, scenario->fault_count) = fault;
    }
    check_outages(reader, node, scenario);
    for (size_t i = 0; i < 2 * count && !reader->failed; i++) {
        const Fault *fault = &scenario->faults[i / 2];
        if (fault->target != ON_PARAMETER)
            continue;
        const double *values =
            scenario_parameters_at(reader->arena, scenario, i % 2 ? fault->end : fault->first);
        check_parameter(reader, node->entries[i / 2].value,
                        &scenario->plant.equations->parameters[fault->index], values[fault->index]);
    }
}
