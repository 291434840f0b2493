#include "harness/analysis/document_text.h"

#include "harness/report/tables.h"

#include <math.h>
#include <string.h>

#define LARGEST_SHOWN 12
#define STEP 2

typedef struct {
    Arena *arena;
    Terminal terminal;
    const json_t *document;
    Grid lines; /* short members, gathered so that they align */
    int indent;
    bool after_block; /* at the top level, a blank line sets the next lines apart */
    bool of_signals;  /* the keys are the user's names */
} Printer;

/* What a key's value is in, and what it means to have none. Other nulls are left out. */
static const struct {
    const char *key, *unit, *if_null;
} meanings[] = {
    {"rise_time", "s", NULL},
    {"settling_time", "s", NULL},
    {"peak_time", "s", NULL},
    {"period", "s", NULL},
    {"interval", "s", NULL},
    {"overshoot", "%", NULL},
    {"undershoot", "%", NULL},
    {"gain_margin", "dB", "unlimited"},
    {"phase_margin", "deg", "unlimited"},
    {"delay_margin", "s", "unlimited"},
    {"phase_crossover_frequency", "rad/s", NULL},
    {"gain_crossover_frequency", "rad/s", NULL},
    {"final", "", "none: the response has no steady state"},
    {"dc_gain", "", "unlimited: there is a pole at 0"},
};

static Complex complex_at(const json_t *value) {
    return complex_of(json_figure_at(value, "re"), json_figure_at(value, "im"));
}

static const char *scalar_text(const Printer *p, const json_t *value) {
    if (json_is_string(value))
        return json_string_value(value);
    if (json_is_boolean(value))
        return json_is_true(value) ? "yes" : "no";
    if (json_is_number(value))
        return arena_format(p->arena, "%.7g", json_number_value(value));
    if (!json_is_object(value))
        return "-";
    Complex number = root_tidied(complex_at(value));
    return cimag(number) == 0 ? arena_format(p->arena, "%.5g", creal(number))
                              : arena_format(p->arena, "%.5g%+.5gj", creal(number), cimag(number));
}

static Names row_texts(const Printer *p, const json_t *row) {
    Names texts = {0};
    for (size_t i = 0; i < json_array_size(row); i++)
        names_add(p->arena, &texts, scalar_text(p, json_array_get(row, i)));
    return texts;
}

static const char *polynomial_text(const Printer *p, const json_t *coefficients) {
    size_t count = json_array_size(coefficients);
    const char *text = "";
    if (count > LARGEST_SHOWN + 1)
        return arena_format(p->arena, "degree %zu; see --json", count - 1);
    for (size_t i = 0; i < count; i++) {
        double value = json_number_value(json_array_get(coefficients, i));
        size_t power = count - 1 - i;
        const char *size = arena_format(p->arena, "%.7g", fabs(value));
        const char *sign = value < 0 ? " - " : " + ";
        const char *term =
            power > 1 ? arena_format(p->arena, " s^%zu", power) : &" s"[power ? 0 : 2];
        if (!*text)
            sign = value < 0 ? "-" : "";
        if (value != 0)
            text = power && text_equal(size, "1")
                       ? arena_format(p->arena, "%s%s%s", text, sign, term + 1)
                       : arena_format(p->arena, "%s%s%s%s", text, sign, size, term);
    }
    return *text ? text : "0";
}

static void flush(Printer *p) {
    if (p->after_block && p->indent == 0 && p->lines.count)
        fputc('\n', p->terminal.file);
    grid_print(p->terminal, &p->lines, p->indent);
    p->lines = (Grid){.arena = p->arena};
}

static void print_block(Printer *p, const Grid *grid) {
    flush(p);
    if (p->indent == 0)
        fputc('\n', p->terminal.file);
    grid_print(p->terminal, grid, p->indent);
    p->after_block = true;
}

static void print_matrix(Printer *p, const char *label, const json_t *rows) {
    size_t height = json_array_size(rows);
    size_t width = json_array_size(json_array_get(rows, 0));
    Grid grid = {.arena = p->arena};
    if (height > LARGEST_SHOWN || width > LARGEST_SHOWN || width == 0) {
        if (width)
            GRID_ROW(&p->lines, label,
                     arena_format(p->arena, "%zu by %zu; see --json", height, width));
        return;
    }
    for (size_t i = 0; i < height; i++) {
        GridRow *row = GRID_ROW(&grid, i ? "" : label);
        Names texts = row_texts(p, json_array_get(rows, i));
        for (size_t j = 0; j < texts.count; j++)
            names_add(p->arena, &row->cells,
                      arena_format(p->arena, "%s%s", texts.items[j][0] == '-' ? "" : " ",
                                   texts.items[j]));
    }
    print_block(p, &grid);
}

static void print_roots(Printer *p, const char *label, const json_t *list) {
    Grid grid = {.arena = p->arena, .headed = true};
    GRID_ROW(&grid, label, "1/s", "damping", "frequency", "time constant");
    for (size_t i = 0; i < json_array_size(list); i++) {
        Complex root = complex_at(json_array_get(list, i));
        double time_constant = json_figure_at(json_array_get(list, i), "time_constant");
        size_t before = grid.count;
        add_root_rows(&grid, "", (Roots){&root, 1}, NULL);
        if (grid.count > before && !isnan(time_constant))
            names_add(p->arena, &grid.rows[before].cells, text_duration(p->arena, time_constant));
    }
    print_block(p, &grid);
}

static void print_transfer_matrix(Printer *p, const json_t *rows) {
    size_t inputs = json_array_size(json_array_get(rows, 0));
    if (json_array_size(rows) * inputs > 2 * LARGEST_SHOWN) {
        GRID_ROW(&p->lines, "transfer matrix", "see --json");
        return;
    }
    for (size_t i = 0; i < json_array_size(rows) * inputs; i++) {
        const json_t *entry = json_array_get(json_array_get(rows, i / inputs), i % inputs);
        const char *output =
            scalar_text(p, json_array_get(json_object_get(p->document, "outputs"), i / inputs));
        const char *input =
            scalar_text(p, json_array_get(json_object_get(p->document, "inputs"), i % inputs));
        if (json_is_object(entry))
            GRID_ROW(&p->lines, arena_format(p->arena, "%s / %s", output, input),
                     arena_format(p->arena, "(%s) / (%s)",
                                  polynomial_text(p, json_object_get(entry, "numerator")),
                                  polynomial_text(p, json_object_get(entry, "denominator"))));
    }
}

static void print_members(Printer *p, json_t *object);

static void print_section(Printer *p, const char *label, json_t *object) {
    flush(p);
    if (p->indent == 0)
        fputc('\n', p->terminal.file);
    terminal_line(p->arena, p->terminal, "%*s%s", p->indent, "", label);
    print_members(
        &(Printer){p->arena,
                   p->terminal,
                   p->document,
                   {.arena = p->arena},
                   p->indent + STEP,
                   false,
                   text_equal(label, "operating point") || text_equal(label, "feedforward")},
        object);
    p->after_block = true;
}

static void print_list(Printer *p, const char *key, const char *label, const json_t *list) {
    const json_t *first = json_array_get(list, 0);
    size_t count = json_array_size(list);
    if (text_equal(key, "transfer_matrix"))
        print_transfer_matrix(p, list);
    else if (text_equal(key, "characteristic_polynomial"))
        GRID_ROW(&p->lines, label, polynomial_text(p, list));
    else if (text_equal(key, "schedule"))
        GRID_ROW(&p->lines, label,
                 arena_format(p->arena, "%zu gains over the horizon; see --json", count));
    else if (text_equal(key, "eigenvectors"))
        print_matrix(p, "eigenvectors, as rows", list);
    else if (json_is_array(first))
        print_matrix(p, label, list);
    else if (json_object_get(first, "damping"))
        print_roots(p, label, list);
    else if (!json_is_object(first) || json_object_get(first, "re"))
        GRID_ROW(&p->lines, label, count ? names_join(p->arena, row_texts(p, list), ", ") : "none");
    else {
        for (size_t i = 0; i < count; i++)
            print_section(p, label, json_array_get(list, i));
    }
}

static void print_scalar(Printer *p, const char *key, const char *label, const json_t *value) {
    const char *text = json_is_null(value) ? NULL : scalar_text(p, value);
    for (size_t i = 0; i < COUNT(meanings); i++) {
        if (text_equal(key, meanings[i].key))
            text = text ? arena_format(p->arena, "%s%s%s", text, *meanings[i].unit ? " " : "",
                                       meanings[i].unit)
                        : meanings[i].if_null;
    }
    if (text)
        GRID_ROW(&p->lines, label, text);
}

static void print_members(Printer *p, json_t *object) {
    for (void *item = json_object_iter(object); item; item = json_object_iter_next(object, item)) {
        const char *key = json_object_iter_key(item);
        json_t *value = json_object_iter_value(item);
        const char *why_not = json_text_at(value, "why_not", NULL);
        bool is_section = json_is_object(value) && !why_not;
        char *label = arena_format(p->arena, "%s", key);
        for (char *gap = strchr(label, '_'); gap; gap = strchr(gap, '_'))
            *gap = ' ';
        if (text_equal(key, "format") && p->indent == 0)
            continue;

        if (p->of_signals)
            GRID_ROW(&p->lines, key, scalar_text(p, value));
        else if (why_not)
            GRID_ROW(&p->lines, label, arena_format(p->arena, "none: %s", why_not));
        else if (is_section)
            print_section(p, label, value);
        else if (json_is_array(value))
            print_list(p, key, label, value);
        else
            print_scalar(p, key, label, value);
    }
    flush(p);
}

void print_document(Arena *arena, Terminal terminal, json_t *document) {
    print_members(&(Printer){arena, terminal, document, {.arena = arena}, 0, false, false},
                  document);
}
