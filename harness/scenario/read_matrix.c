#include "harness/scenario/read_matrix.h"

#include "harness/scenario/bounds.h"
#include "harness/scenario/units.h"

#include <ctype.h>
#include <string.h>

/* A scalar's text, or a flat list's items joined again: YAML cuts "[0, 1; 2, 3]" at the commas. */
static const char *flat_text(Reader *reader, const Node *node) {
    Names items = {0};
    if (node->kind != NODE_LIST)
        return plain_signs(reader->arena, read_text(reader, node, ""));
    for (size_t i = 0; i < node->count; i++)
        names_add(reader->arena, &items, read_text(reader, node->entries[i].value, ""));
    return plain_signs(reader->arena, names_join(reader->arena, items, ","));
}

/* Past the "A =" that MATLAB prints first. */
static const char *after_name(const char *text) {
    const char *c = text + strspn(text, " \n");
    while (isalnum((unsigned char)*c) || *c == '_')
        c++;
    c += strspn(c, " ");
    return *c == '=' ? c + 1 : text;
}

typedef struct {
    double *values;
    size_t count, rows, cols;
    double scale;
} Cells;

static void add_row(Reader *reader, const Node *node, const char *text, Cells *cells) {
    size_t before = cells->count;
    size_t commas = 0;
    while (!reader->failed && *(text += strspn(text, " []"))) {
        double value = 0;
        const char *end = number_scan(text, &value);
        if (end && cells->count == 0 && text_equal(end, " *")) {
            cells->scale = value; /* MATLAB's common factor */
            return;
        }
        if (!end || !strchr(" ,]", *end)) {
            reader_fail(reader, node, "'%.*s' is not a number; a matrix holds bare decimal numbers",
                        (int)strcspn(text + 1, " ,") + 1, text);
            return;
        }
        *APPEND(reader->arena, cells->values, cells->count) = value * cells->scale;
        text = end + strspn(end, " ");
        commas += *text == ',';
        text += *text == ',';
    }
    size_t length = cells->count - before;
    if (length == 0)
        return;
    if (commas > 0 && commas + 1 < length)
        reader_fail(reader, node,
                    "this row is split by both commas and spaces; use one of them, and write "
                    "decimals with a point");
    if (cells->rows > 0 && length != cells->cols)
        reader_fail(reader, node, "row %zu has %zu number%s, but the rows above have %zu",
                    cells->rows + 1, length, plural(length), cells->cols);
    cells->cols = length;
    cells->rows++;
}

static void add_rows(Reader *reader, const Node *node, Cells *cells) {
    Names rows = text_split(reader->arena, after_name(flat_text(reader, node)), ";\n");
    for (size_t i = 0; i < rows.count; i++)
        add_row(reader, node, rows.items[i], cells);
}

static Matrix read_cells(Reader *reader, const Node *node) {
    Cells cells = {.scale = 1};
    bool nested =
        node->kind == NODE_LIST && node->count > 0 && node->entries[0].value->kind == NODE_LIST;
    /* One row to a line, each after its own dash. */
    bool stacked = node->kind == NODE_LIST && node->count > 1 &&
                   strchr(node->entries[0].value->text, ' ') &&
                   node->entries[0].value->origin.line != node->entries[1].value->origin.line;
    for (size_t i = 0; (nested || stacked) && i < node->count; i++)
        add_rows(reader, node->entries[i].value, &cells);
    if (!nested && !stacked)
        add_rows(reader, node, &cells);
    if (cells.count == 0)
        reader_fail(reader, node,
                    "this has no numbers; write a list of rows, such as [[0, 1], [-2, -3]]");
    if (cells.rows > MAX_STATES + MAX_INPUTS || cells.cols > MAX_STATES + 2 * MAX_INPUTS) {
        reader_fail(reader, node,
                    "a matrix of %zu by %zu is past the limits of %d states and %d inputs",
                    cells.rows, cells.cols, MAX_STATES, MAX_INPUTS);
    }
    Matrix matrix = {cells.rows, cells.cols, cells.values};
    if (!reader->failed && !mat_is_finite(matrix))
        reader_fail(reader, node, "these numbers are too large");
    return reader->failed ? mat_zeros(reader->arena, 0, 0) : matrix;
}

static bool fits(Matrix a, size_t rows, size_t cols) {
    return (rows == ANY_SIZE || a.rows == rows) && (cols == ANY_SIZE || a.cols == cols);
}

Matrix read_matrix(Reader *reader, const Node *node, const char *what, size_t rows, size_t cols) {
    Matrix zeros =
        mat_zeros(reader->arena, rows == ANY_SIZE ? 0 : rows, cols == ANY_SIZE ? 0 : cols);
    if (!node)
        return zeros;
    Matrix a = read_cells(reader, node);
    Matrix turned = {a.cols, a.rows, a.at};
    if (reader->failed)
        return zeros;
    if (fits(a, rows, cols))
        return a;
    if ((a.rows == 1 || a.cols == 1) && fits(turned, rows, cols))
        return turned;
    if (a.rows * a.cols == 1 && a.at[0] == 0 && rows != ANY_SIZE && cols != ANY_SIZE)
        return zeros; /* "D: 0" */
    const char *wanted = arena_format(reader->arena, "be %zu by %zu", rows, cols);
    if (cols == ANY_SIZE)
        wanted = arena_format(reader->arena, "have %zu row%s", rows, plural(rows));
    if (rows == ANY_SIZE)
        wanted = arena_format(reader->arena, "have %zu column%s", cols, plural(cols));
    reader_fail(reader, node,
                "%s is %zu by %zu, but must %s; check the rows, and that decimals have a point",
                what, a.rows, a.cols, wanted);
    return zeros;
}

Matrix read_weight(Reader *reader, const Node *node, const char *what, size_t size) {
    Matrix weight = mat_zeros(reader->arena, size, size);
    if (!node)
        return weight;
    Matrix a = read_cells(reader, node);
    size_t count = a.rows * a.cols;
    if (count != 1 && (count != size || (a.rows != 1 && a.cols != 1)))
        return read_matrix(reader, node, what, size, size);
    for (size_t i = 0; i < size; i++)
        AT(weight, i, i) = a.at[count == 1 ? 0 : i];
    return weight;
}

/* "2j", "2*i", "j2" or "j", with no sign. */
static const char *scan_imaginary(const char *text, double *size) {
    *size = 1;
    if (*text == 'i' || *text == 'j')
        return isdigit((unsigned char)text[1]) ? number_scan(text + 1, size) : text + 1;
    text = *text == '+' || *text == '-' ? NULL : number_scan(text, size);
    if (!text)
        return NULL;
    text += *text == '*';
    return *text == 'i' || *text == 'j' ? text + 1 : NULL;
}

static const char *scan_pole(Arena *arena, const char *text, Roots *poles) {
    double re = 0;
    double im = 0;
    const char *after_real =
        scan_imaginary(text + (*text == '-' || *text == '+'), &im) ? NULL : number_scan(text, &re);
    const char *sign = after_real ? after_real + strspn(after_real, " ") : text;
    size_t sign_length = text_after(sign, "+/-") ? 3 : (size_t)(*sign == '+' || *sign == '-');
    const char *digits = sign + sign_length + strspn(sign + sign_length, " ");
    const char *end = after_real && sign_length == 0 ? NULL : scan_imaginary(digits, &im);
    if (!end && !after_real)
        return NULL;
    if (!end)
        im = 0;
    roots_add(arena, poles, complex_of(re, *sign == '-' ? 0 - im : im));
    if (end && sign_length == 3)
        roots_add(arena, poles, complex_of(re, -im));
    return end ? end : after_real;
}

static void check_pairs(Reader *reader, const Node *node, Roots poles) {
    for (size_t i = 0; i < poles.count; i++) {
        int balance = 0;
        for (size_t j = 0; j < poles.count; j++)
            balance += (poles.at[j] == poles.at[i]) - (poles.at[j] == conj(poles.at[i]));
        if (balance > 0)
            reader_fail(reader, node, "complex poles come in pairs; add %g%+gj", creal(poles.at[i]),
                        -cimag(poles.at[i]));
    }
}

Roots read_poles(Reader *reader, const Node *node) {
    static const char separators[] = " ,;\n[]";
    Roots poles = {0};
    const char *text = after_name(flat_text(reader, node));
    while (!reader->failed && *(text += strspn(text, separators))) {
        const char *end = scan_pole(reader->arena, text, &poles);
        if (!end || !strchr(separators, *end)) {
            reader_fail(reader, node, "'%.*s' is not a pole; write poles as in [-8, -3+2j, -3-2j]",
                        (int)strcspn(text, ",;\n"), text);
            break;
        }
        if (poles.count > MAX_STATES + MAX_INPUTS)
            reader_fail(reader, node, "there are more poles than a plant can have states (%d)",
                        MAX_STATES);
        text = end;
    }
    check_pairs(reader, node, poles);
    return poles;
}
