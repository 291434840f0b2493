#include "harness/analysis/properties.h"

#include "harness/control/decompose.h"
#include "harness/control/forms.h"
#include "harness/control/slicot.h"
#include "harness/control/step_response.h"
#include "harness/control/structure.h"

#include <math.h>

/* Each entry costs about the cube of the order. */
#define TRANSFER_BUDGET 1.3e7

bool put_dynamics(Arena *arena, json_t *object, System system) {
    static const char *const stability_names[] = {"asymptotic", "marginal", "unstable"};
    Roots poles;
    Roots zeros;
    Stability stability;
    System minimal;
    Matrix gain;
    size_t rank = 0;
    if (!system_poles(arena, system, &poles) || !slicot_zeros(arena, system, &zeros, &rank) ||
        !system_stability(arena, system, &stability) || !system_minimal(arena, system, &minimal))
        return false;
    json_put(object, "eigenvalues", json_roots(poles, NULL));
    json_put(object, "stability", json_string(stability_names[stability]));
    json_put(object, "bibo_stable", json_boolean(system_decays(arena, minimal)));
    json_put(object, "zeros", json_complexes(roots_to_continuous(arena, zeros, system.period)));
    json_put(object, "dc_gain",
             system_dc_gain(arena, minimal, &gain) ? json_matrix(gain) : json_null());
    return true;
}

static json_t *transfer_json(Arena *arena, System system, size_t output, size_t input,
                             Matrix denominator) {
    Arena scratch = arena_scratch(arena);
    Matrix numerator;
    json_t *entry = json_null();
    if (system_numerator(
            &scratch, system_select(&scratch, system, (Indices){&output, 1}, (Indices){&input, 1}),
            &numerator)) {
        entry = json_pack("{so so}", "numerator", json_figures(numerator.at, numerator.cols),
                          "denominator", json_figures(denominator.at, denominator.cols));
    }
    arena_free(&scratch);
    return entry;
}

bool put_algebra(Arena *arena, json_t *object, System system) {
    size_t n = system.A.rows;
    Eigensystem modes;
    if (!mat_eigensystem(arena, system.A, &modes))
        return false;
    Matrix polynomial = roots_polynomial(arena, modes.values);
    json_t *vectors = json_put(object, "eigenvectors", json_array());
    for (size_t j = 0; j < n; j++) {
        json_t *vector = json_put(vectors, NULL, json_array());
        for (size_t i = 0; i < n; i++)
            json_put(vector, NULL,
                     json_complex(complex_of(AT(modes.re, i, j), AT(modes.im, i, j))));
    }
    json_put(object, "characteristic_polynomial", json_figures(polynomial.at, polynomial.cols));
    bool affordable = (double)(system.D.rows * system.D.cols * n * n * n) <= TRANSFER_BUDGET;
    json_t *rows =
        json_put(object, "transfer_matrix",
                 affordable ? json_array()
                            : json_pack("{ss}", "why_not",
                                        "it would be too large; list fewer sensors and actuators"));
    for (size_t i = 0; affordable && i < system.D.rows; i++) {
        json_t *row = json_put(rows, NULL, json_array());
        for (size_t j = 0; j < system.D.cols; j++)
            json_put(row, NULL, transfer_json(arena, system, i, j, polynomial));
    }
    return true;
}

/* `keys` name: having full rank, the modes out of reach, and all of those decaying. */
static bool put_reach(Arena *arena, json_t *object, System system, const char *const keys[3]) {
    Reach reach;
    Matrix gramian = {0};
    if (!system_reach(arena, system, &reach))
        return false;
    if (!system_gramian(arena, system, &gramian))
        gramian = (Matrix){0};
    json_put(object, "rank", json_count(reach.rank));
    json_put(object, keys[0], json_boolean(reach.rank == system.A.rows));
    json_put(object, keys[1], json_complexes(reach.fixed));
    json_put(object, keys[2], json_boolean(reach.stabilisable));
    json_put(object, "gramian", json_matrix(gramian));
    json_put(object, "gramian_condition",
             json_figure(gramian.at && reach.rank == system.A.rows ? mat_condition(arena, gramian)
                                                                   : NAN));
    return true;
}

bool put_structure(Arena *arena, json_t *object, System system) {
    Matrix solution;
    System minimal;
    bool solved = slicot_lyapunov(arena, system.A, mat_identity(arena, system.A.rows),
                                  system.period > 0, &solution);
    json_put(
        object, "lyapunov",
        solved ? json_pack("{so sb}", "P", json_matrix(solution), "positive_definite",
                           system_decays(arena, system))
               : json_pack("{ss}", "why_not",
                           "two eigenvalues sum to zero, so A'P + PA = -I has no single solution"));
    if (!put_reach(arena, json_put(object, "controllability", json_object()), system,
                   (const char *[]){"controllable", "uncontrollable_modes", "stabilisable"}) ||
        !put_reach(arena, json_put(object, "observability", json_object()),
                   system_dual(arena, system),
                   (const char *[]){"observable", "unobservable_modes", "detectable"}) ||
        !system_minimal(arena, system, &minimal))
        return false;
    json_put(object, "minimal_order", json_count(minimal.A.rows));
    json_put(object, "minimal",
             json_put_system(json_object(), minimal.A.rows == system.A.rows ? system : minimal));
    return true;
}

void put_forms(Arena *arena, json_t *object, System system) {
    static const struct {
        const char *name;
        bool (*make)(Arena *, System, Form *, Error *);
    } kinds[] = {{"modal_form", form_modal},
                 {"controller_form", form_controller},
                 {"observer_form", form_observer}};
    for (size_t i = 0; i < COUNT(kinds); i++) {
        json_t *entry = json_put(object, kinds[i].name, json_object());
        Form form;
        Error why;
        if (kinds[i].make(arena, system, &form, &why))
            json_put(json_put_system(entry, form.system), "T", json_matrix(form.T));
        else
            json_put(entry, "why_not", json_text(arena, why.text));
    }
}

json_t *step_json(Arena *arena, System system) {
    double final = NAN;
    StepMetrics step = system_step_response(arena, system, &final);
    return json_pack("{so so so so so so}", "final", json_figure(final), "rise_time",
                     json_figure(step.rise_time), "settling_time", json_figure(step.settling_time),
                     "overshoot", json_figure(step.overshoot), "undershoot",
                     json_figure(step.undershoot), "peak_time", json_figure(step.peak_time));
}
