#include "harness/report/json.h"

#include <math.h>

static void release(void *value) {
    json_decref(value);
}

json_t *json_kept(Arena *arena, json_t *value) {
    return arena_own(arena, value, release);
}

json_t *json_put(json_t *parent, const char *key, json_t *value) {
    int status =
        key ? json_object_set_new(parent, key, value) : json_array_append_new(parent, value);
    return status == 0 ? value : NULL;
}

json_t *json_figure(double value) {
    return isfinite(value) ? json_real(value + 0.0) : json_null();
}

json_t *json_count(uint64_t count) {
    return json_integer((json_int_t)count);
}

json_t *json_text(Arena *arena, const char *text) {
    json_t *value = text ? json_string(text) : json_null();
    return value ? value : json_string(text_printable(arena, text));
}

json_t *json_names(Arena *arena, Names names) {
    json_t *list = json_array();
    for (size_t i = 0; i < names.count; i++)
        json_put(list, NULL, json_text(arena, names.items[i]));
    return list;
}

json_t *json_figures(const double *values, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_put(list, NULL, json_figure(values[i]));
    return list;
}

json_t *json_matrix(Matrix matrix) {
    json_t *rows = matrix.at ? json_array() : json_null();
    for (size_t i = 0; matrix.at && i < matrix.rows; i++)
        json_put(rows, NULL, json_figures(&AT(matrix, i, 0), matrix.cols));
    return rows;
}

json_t *json_complex(Complex value) {
    return json_pack("{soso}", "re", json_figure(creal(value)), "im", json_figure(cimag(value)));
}

json_t *json_complexes(Roots values) {
    json_t *list = json_array();
    for (size_t i = 0; i < values.count; i++)
        json_put(list, NULL, json_complex(values.at[i]));
    return list;
}

json_t *json_roots(Roots roots, const double *uncertainty) {
    json_t *list = json_complexes(roots);
    for (size_t i = 0; i < roots.count; i++) {
        Complex root = root_tidied(roots.at[i]);
        json_t *item = json_array_get(list, i);
        if (uncertainty)
            json_put(item, "uncertainty", json_figure(uncertainty[i]));
        json_put(item, "damping", json_figure(root_damping(root)));
        json_put(item, "frequency", json_figure(cabs(root)));
        json_put(item, "time_constant", json_figure(creal(root) < 0 ? -1 / creal(root) : NAN));
    }
    return list;
}

json_t *json_put_system(json_t *object, System system) {
    json_put(object, "A", json_matrix(system.A));
    json_put(object, "B", json_matrix(system.B));
    json_put(object, "C", json_matrix(system.C));
    json_put(object, "D", json_matrix(system.D));
    return object;
}

json_t *json_margins(Margins m) {
    return json_pack("{so so so so so so}", "gain_margin", json_figure(m.gain), "gain_margin_ratio",
                     json_figure(m.gain_ratio), "phase_crossover_frequency",
                     json_figure(m.phase_crossover), "phase_margin", json_figure(m.phase),
                     "gain_crossover_frequency", json_figure(m.gain_crossover), "delay_margin",
                     json_figure(m.delay));
}

void json_print(FILE *file, const void *document) {
    json_dumpf(document, file, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    fputc('\n', file);
}

const char *json_text_at(const json_t *object, const char *key, const char *fallback) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : fallback;
}

double json_figure_at(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}
