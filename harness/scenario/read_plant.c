#include "harness/scenario/bounds.h"
#include "harness/scenario/read_matrix.h"
#include "harness/scenario/sections.h"
#include "plants/catalogue.h"

#include <ctype.h>
#include <dlfcn.h>
#include <string.h>

/* Names become CSV columns and C identifiers. */
static bool is_identifier(const char *name) {
    if (!name || !isalpha((unsigned char)*name) || strlen(name) > MAX_NAME_LENGTH)
        return false;
    while (isalnum((unsigned char)*name) || *name == '_')
        name++;
    return *name == '\0';
}

static void add_signal(Reader *reader, const Node *node, Plant *plant, hilt_signal signal) {
    if (!is_identifier(signal.name))
        reader_fail(reader, node,
                    "'%s' cannot name a signal; use up to %d letters, digits and '_', and begin "
                    "with a letter",
                    signal.name ? signal.name : "", MAX_NAME_LENGTH);
    else if (text_equal(signal.name, "time") ||
             names_find(plant->signals, signal.name) != NOT_FOUND)
        reader_fail(reader, node, "the name '%s' is taken; give each signal its own", signal.name);
    names_add(reader->arena, &plant->signals, signal.name);
    names_add(reader->arena, &plant->units, signal.unit);
}

void check_parameter(Reader *reader, const Node *node, const hilt_parameter *parameter,
                     double value) {
    if (parameter->range == HILT_POSITIVE && !(value > 0))
        reader_fail(reader, node, "%s must be above zero, not %g", parameter->name, value);
    if (parameter->range == HILT_NON_NEGATIVE && value < 0)
        reader_fail(reader, node, "%s cannot be negative, as %g is", parameter->name, value);
}

static void adopt_equations(Reader *reader, const Node *node, const hilt_plant *e, Plant *plant) {
    *plant = (Plant){.model = e->name,
                     .equations = e,
                     .states = e->state_count,
                     .outputs = e->output_count,
                     .inputs = e->input_count,
                     .parameters = NEW(reader->arena, double, e->parameter_count)};
    for (size_t i = 0; i < e->state_count; i++)
        add_signal(reader, node, plant, e->states[i]);
    for (size_t i = 0; i < e->output_count; i++)
        add_signal(reader, node, plant, e->outputs[i]);
    for (size_t i = 0; i < e->input_count; i++)
        add_signal(reader, node, plant, e->inputs[i]);
    plant->default_sensors = indices_range(reader->arena, 0, plant->states);
    plant->default_actuators = indices_range(reader->arena, plant_first_input(plant),
                                             e->input_count - e->disturbance_count);

    const Node *given = node_get(node, "parameters");
    for (size_t i = 0; i < e->parameter_count; i++)
        names_add(reader->arena, &plant->parameter_names, e->parameters[i].name);
    read_keys_among(reader, given, arena_format(reader->arena, "the parameters of %s", e->name),
                    plant->parameter_names);
    for (size_t i = 0; i < e->parameter_count; i++) {
        const Node *value = node_get(given, e->parameters[i].name);
        plant->parameters[i] =
            read_number(reader, value, e->parameters[i].unit, e->parameters[i].value);
        check_parameter(reader, value ? value : node, &e->parameters[i], plant->parameters[i]);
    }
}

static const char *defect_of(const hilt_plant *e) {
    if (!e || e->abi != HILT_PLANT_ABI)
        return "its 'abi' is not this hilt's HILT_PLANT_ABI; build it again";
    if (!e->name || !e->derivative || !e->states || !e->inputs)
        return "it needs a name, states, inputs and a derivative";
    if (e->output_count && !(e->outputs && e->output))
        return "it counts outputs, but lacks their names or their function";
    if (e->state_count < 1 || e->state_count > MAX_STATES || e->output_count > MAX_STATES ||
        e->input_count > MAX_INPUTS || e->disturbance_count >= e->input_count ||
        e->parameter_count > MAX_KEYS)
        return "it needs at least one state and one actuator, and must keep to hilt's limits";
    for (size_t i = 0; i < e->parameter_count; i++) {
        if (!e->parameters || !is_identifier(e->parameters[i].name))
            return "each parameter needs a name of letters, digits and '_'";
    }
    return NULL;
}

static void close_library(void *library) {
    dlclose(library);
}

static const hilt_plant *load_library(Reader *reader, const Node *node, bool allow_code) {
    const char *path = read_path(reader, node);
    if (!allow_code && node->origin.line != 0)
        reader_fail(reader, node,
                    "a plant library is code, and a scenario file alone may not load any; if you "
                    "trust it, add --allow-exec");
    if (reader->failed)
        return NULL;
    /* Without a slash, dlopen would search the system's folders. */
    void *library = dlopen(strchr(path, '/') ? path : arena_format(reader->arena, "./%s", path),
                           RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        reader_fail(reader, node, "cannot load the plant library: %s", dlerror());
        return NULL;
    }
    void *symbol = dlsym(arena_own(reader->arena, library, close_library), "hilt_plant_describe");
    const hilt_plant *(*describe)(void) = NULL;
    memcpy(&describe, &symbol, sizeof describe);
    const hilt_plant *equations = describe ? describe() : NULL;
    const char *defect = describe ? defect_of(equations) : "it does not define hilt_plant_describe";
    if (defect)
        reader_fail(reader, node, "%s is not a usable plant: %s", path, defect);
    return defect ? NULL : equations;
}

static System read_state_space(Reader *reader, const Node *node) {
    const Node *a = read_required(reader, node, "a state-space plant", "A");
    System s = {.A = read_matrix(reader, a, "A", ANY_SIZE, ANY_SIZE)};
    size_t n = s.A.rows;
    if (n != s.A.cols)
        reader_fail(
            reader, a,
            "A is %zu by %zu, but must be square; end each row with ';', or write a list of rows",
            n, s.A.cols);
    s.B = read_matrix(reader, read_required(reader, node, "a state-space plant", "B"), "B", n,
                      ANY_SIZE);
    s.C = node_get(node, "C") ? read_matrix(reader, node_get(node, "C"), "C", ANY_SIZE, n)
                              : mat_identity(reader->arena, n);
    s.D = read_matrix(reader, node_get(node, "D"), "D", s.C.rows, s.B.cols);
    return s;
}

static Matrix read_polynomial(Reader *reader, const Node *plant, const char *key) {
    Matrix row = read_matrix(reader, read_required(reader, plant, "a transfer-function plant", key),
                             key, 1, ANY_SIZE);
    while (row.cols > 1 && row.at[0] == 0)
        row = (Matrix){1, row.cols - 1, row.at + 1};
    return row;
}

static System read_transfer_function(Reader *reader, const Node *node) {
    Matrix numerator = read_polynomial(reader, node, "numerator");
    Matrix denominator = read_polynomial(reader, node, "denominator");
    if (denominator.cols < 2)
        reader_fail(reader, node_get(node, "denominator"),
                    "the denominator must be of degree 1 or more, highest power first");
    if (numerator.cols > denominator.cols)
        reader_fail(reader, node_get(node, "numerator"),
                    "the numerator's degree is above the denominator's, which no real plant has; "
                    "add a fast pole");
    return reader->failed ? (System){0}
                          : system_from_transfer(reader->arena, numerator, denominator);
}

static const char *signal_name(Reader *reader, const Node *list, const char *prefix, size_t index,
                               size_t count) {
    if (list && read_list(reader, list, "this", MAX_STATES) != count)
        reader_fail(reader, list, "the model needs %zu name%s here, not %zu", count, plural(count),
                    list->count);
    return list && !reader->failed ? read_text(reader, list->entries[index].value, "")
                                   : arena_format(reader->arena, "%s%zu", prefix, index + 1);
}

static void adopt_matrices(Reader *reader, const Node *node, System s, Plant *plant) {
    Arena *arena = reader->arena;
    const Node *states = node_get(node, "states");
    const Node *outputs = node_get(node, "outputs");
    const Node *inputs = node_get(node, "inputs");
    Indices further = {0};
    plant->states = s.A.rows;
    plant->inputs = s.B.cols;
    for (size_t i = 0; i < plant->states; i++)
        add_signal(reader, states ? states : node, plant,
                   (hilt_signal){signal_name(reader, states, "x", i, plant->states), NULL});
    for (size_t i = 0; i < s.C.rows; i++) {
        const char *name = signal_name(reader, outputs, "y", i, s.C.rows);
        size_t state = names_find(plant->signals, name);
        /* An output that just is a state may share its name. */
        bool same = state < plant->states &&
                    indices_find(plant->default_sensors, state) == NOT_FOUND &&
                    mat_norm(mat_block(arena, s.D, i, 0, 1, s.D.cols)) == 0 &&
                    mat_norm(mat_sub(arena, mat_block(arena, s.C, i, 0, 1, s.C.cols),
                                     mat_selector(arena, state, 1, s.C.cols))) == 0;
        *APPEND(arena, plant->default_sensors.at, plant->default_sensors.count) =
            same ? state : plant->signals.count;
        if (same)
            continue;
        add_signal(reader, outputs ? outputs : node, plant, (hilt_signal){name, NULL});
        *APPEND(arena, further.at, further.count) = i;
    }
    for (size_t i = 0; i < plant->inputs; i++)
        add_signal(reader, inputs ? inputs : node, plant,
                   (hilt_signal){signal_name(reader, inputs, "u", i, plant->inputs), NULL});
    plant->outputs = further.count;
    plant->matrices = system_select(arena, s, further, indices_range(arena, 0, plant->inputs));
    plant->default_actuators = indices_range(arena, plant_first_input(plant), plant->inputs);
}

static void read_matrix_model(Reader *reader, const Node *node, bool state_space, Plant *plant) {
    if (state_space)
        read_keys(reader, node, "plant",
                  WORDS("model", "A", "B", "C", "D", "states", "inputs", "outputs", "initial",
                        "operating_point"));
    else
        read_keys(reader, node, "plant",
                  WORDS("model", "numerator", "denominator", "states", "inputs", "outputs",
                        "initial", "operating_point"));
    System system =
        state_space ? read_state_space(reader, node) : read_transfer_function(reader, node);
    if (system.A.rows > MAX_STATES || system.C.rows > MAX_STATES || system.B.cols > MAX_INPUTS) {
        reader_fail(reader, node, "a plant can have at most %d states, %d outputs and %d inputs",
                    MAX_STATES, MAX_STATES, MAX_INPUTS);
    }
    if (!reader->failed)
        adopt_matrices(reader, node, system, plant);
}

void read_plant(Reader *reader, const Node *node, bool allow_code, Plant *plant) {
    Names models = names_from(reader->arena, WORDS("state-space", "transfer-function"));
    size_t matrix_models = models.count;
    for (size_t i = 0; plant_catalogue[i]; i++)
        names_add(reader->arena, &models, plant_catalogue[i]->name);
    const Node *source = NULL;
    size_t model = read_name(reader, node_get(node, "model"), "a plant model", models, NOT_FOUND);
    if (model < matrix_models) {
        plant->model = models.items[model];
        read_matrix_model(reader, node, model == 0, plant);
        return;
    }
    read_keys(reader, node, "plant",
              WORDS("model", "library", "parameters", "initial", "operating_point"));
    read_one_of(reader, node, "plant", WORDS("model", "library"), &source);
    if (reader->failed)
        return;
    const hilt_plant *equations = model == NOT_FOUND ? load_library(reader, source, allow_code)
                                                     : plant_catalogue[model - matrix_models];
    if (equations)
        adopt_equations(reader, node, equations, plant);
}
