#include "harness/scenario/table.h"

#include "harness/base/text.h"
#include "harness/scenario/bounds.h"
#include "harness/scenario/encoding.h"
#include "harness/scenario/node.h"
#include "harness/scenario/units.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define MAX_LINES_ABOVE_DATA 100

typedef struct {
    size_t index;
    double factor;
} Column;

typedef struct {
    Arena *arena;
    Error *error;
    Origin origin;
    TableQuery query;
    char separator; /* 0 until the first row of numbers */
    Names above;    /* the lines before that row */
    size_t width;
    Column time, value;
    bool saw_point, saw_comma; /* as decimal marks */
    Table table;
} Csv;

static bool refuse(Csv *csv) {
    return error_at(csv->error, csv->origin);
}

/* Without the quotes and outer spaces of each cell, and without empty cells at the end. */
static Names split_cells(Arena *arena, const char *line, char separator) {
    Names cells = {0};
    char *cell = NEW(arena, char, strlen(line) + 2);
    char *out = cell;
    for (bool quoted = false;; line++) {
        if (*line == '"') {
            quoted = !quoted;
        } else if (*line && (quoted || *line != separator)) {
            if (out > cell || !isspace((unsigned char)*line))
                *out++ = *line;
        } else if (separator != ' ' || out > cell) {
            while (out > cell && isspace((unsigned char)out[-1]))
                out--;
            *out++ = '\0';
            names_add(arena, &cells, cell);
            cell = out;
        }
        if (!*line)
            break;
    }
    while (cells.count > 0 && !*cells.items[cells.count - 1])
        cells.count--;
    return cells;
}

static bool cell_number(Arena *arena, const char *cell, double *value) {
    const char *end = number_scan(cell, value);
    if (end && !*end)
        return true;
    char *plain = (char *)plain_signs(arena, cell);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    end = number_scan(plain + strspn(plain, " "), value);
    return end && !end[strspn(end, " ")];
}

/* The separator with which this line is a row of two or more cells, most of them numbers. */
static char data_separator(Arena *arena, const char *line) {
    for (const char *separator = ";\t|, "; *separator; separator++) {
        Names cells = split_cells(arena, line, *separator);
        size_t numbers = 0;
        size_t filled = 0;
        for (size_t i = 0; i < cells.count; i++) {
            double value = 0;
            numbers += cell_number(arena, cells.items[i], &value);
            filled += *cells.items[i] != '\0';
        }
        if (numbers >= 2 && (*separator == ' ' ? numbers == filled : 2 * numbers >= filled))
            return *separator;
    }
    return 0;
}

/* "Angle (deg)" and "angle [deg]" are both named "angle", in any case. */
static size_t find_column(Names header, const char *name) {
    size_t length = strlen(name);
    size_t found = NOT_FOUND;
    for (size_t i = 0; i < header.count; i++) {
        if (strncasecmp(header.items[i], name, length) != 0)
            continue;
        const char *rest = header.items[i] + length + strspn(header.items[i] + length, " ");
        if (text_equal(header.items[i], name))
            return i;
        if (found == NOT_FOUND && strchr("([", *rest))
            found = i;
    }
    return found;
}

static bool column_factor(Csv *csv, Names header, const char *unit, Column *column) {
    column->factor = 1;
    if (column->index >= header.count)
        return true;
    const char *title = header.items[column->index];
    Names parts = text_split(csv->arena, plain_signs(csv->arena, title), "([])");
    if (parts.count < 3 || text_equal(parts.items[1], unit) ||
        unit_factor(parts.items[1], unit, &column->factor))
        return true;
    error_set(csv->error,
              "the unit of the column '%s' cannot be converted to %s; correct it, or remove it to "
              "have the numbers taken as SI",
              title, unit ? unit : "SI");
    return refuse(csv);
}

static bool choose_value_column(Csv *csv, Names header, size_t first) {
    const char *name = csv->query.column ? csv->query.column : csv->query.signal;
    csv->value.index = find_column(header, name);
    if (csv->value.index != NOT_FOUND)
        return true;
    csv->value.index = csv->time.index == first ? first + 1 : first;
    if (csv->width - first == 2 && (!csv->query.column || header.count == 0))
        return true;
    if (header.count == 0)
        error_set(csv->error,
                  "there are %zu columns and no header; add one that names 'time' and '%s'",
                  csv->width, name);
    else
        error_set(csv->error, "no column is named '%s'; %s (the key 'column' picks one)", name,
                  names_suggest(csv->arena, header, name));
    return refuse(csv);
}

/* The cells of the nearest line before `*line` that has two or more; none if there is none. */
static Names cells_above(const Csv *csv, size_t *line) {
    Names cells = {0};
    while (*line > 0 && cells.count < 2)
        cells = split_cells(csv->arena, csv->above.items[--*line], csv->separator);
    return cells.count < 2 ? (Names){0} : cells;
}

static const char *without_brackets(Arena *arena, const char *cell) {
    return text_split(arena, plain_signs(arena, cell + (*cell == '(' || *cell == '[')), ")]")
        .items[0];
}

/* Known by a time among them, or by having only dashes. */
static bool is_row_of_units(Arena *arena, Names cells) {
    bool has_time = false;
    bool only_dashes = cells.count > 0;
    for (size_t i = 0; i < cells.count; i++) {
        const char *unit = without_brackets(arena, cells.items[i]);
        has_time = has_time || unit_factor(unit, "s", &(double){0});
        only_dashes = only_dashes && !unit[strspn(unit, "-")];
    }
    return only_dashes || (has_time && find_column(cells, "time") == NOT_FOUND &&
                           find_column(cells, "t") == NOT_FOUND);
}

/* A row of units is joined to the names above it. */
static Names read_header(const Csv *csv) {
    size_t line = csv->above.count;
    Names last = cells_above(csv, &line);
    if (!is_row_of_units(csv->arena, last))
        return last;
    Names header = cells_above(csv, &line);
    while (header.count < last.count)
        names_add(csv->arena, &header, "");
    for (size_t i = 0; i < last.count; i++) {
        const char *unit = without_brackets(csv->arena, last.items[i]);
        if (unit[strspn(unit, "-")])
            header.items[i] = arena_format(csv->arena, "%s (%s)", header.items[i], unit);
    }
    return header;
}

static bool begin_data(Csv *csv, Names cells) {
    Names header = read_header(csv);
    size_t first = 0;
    while (!*cells.items[first])
        first++;
    if (csv->separator == ' ' && header.count != cells.count)
        header.count = 0;
    for (size_t i = 0; i < header.count && find_column(header, "time") == NOT_FOUND; i++) {
        if (!cell_number(csv->arena, header.items[i], &(double){0}))
            continue;
        error_set(csv->error,
                  "the row above this one is neither a header nor all numbers; mend or remove it");
        return refuse(csv);
    }
    csv->width = header.count ? header.count : cells.count;
    csv->time.index = find_column(header, "time");
    if (csv->time.index == NOT_FOUND)
        csv->time.index = find_column(header, "t");
    if (csv->time.index == NOT_FOUND)
        csv->time.index = first;
    return choose_value_column(csv, header, first) && column_factor(csv, header, "s", &csv->time) &&
           column_factor(csv, header, csv->query.unit, &csv->value);
}

static bool read_cell(Csv *csv, Arena *scratch, Names cells, Column column, double *value) {
    const char *cell = column.index < cells.count ? cells.items[column.index] : "";
    csv->origin.column = (unsigned)column.index + 1;
    if (!cell_number(scratch, cell, value)) {
        error_set(csv->error,
                  "the cell '%s' is not a number; write one with no unit and no thousands "
                  "separator, or remove the row",
                  cell);
        return refuse(csv);
    }
    csv->saw_point = csv->saw_point || strchr(cell, '.');
    csv->saw_comma = csv->saw_comma || strchr(cell, ',');
    *value *= column.factor;
    /* In a file that is split by commas, a quoted "1,234" is likelier a thousand than a decimal. */
    const char *comma = strchr(cell, ',');
    bool grouped =
        comma && csv->separator == ',' && strlen(comma) == 4 && cell[cell[0] == '-'] != '0';
    if (!grouped && !(csv->saw_point && csv->saw_comma))
        return true;
    error_set(csv->error,
              "in '%s' the decimal mark is ambiguous; use one mark throughout, and no thousands "
              "separator",
              cell);
    return refuse(csv);
}

static bool read_row(Csv *csv, Arena *scratch, const char *line) {
    Names cells = split_cells(scratch, line, csv->separator);
    Point point;
    if (cells.count > csv->width) {
        error_set(csv->error,
                  "this row has %zu cells, but the table has %zu columns; with decimal commas, "
                  "separate the cells by semicolons",
                  cells.count, csv->width);
        return refuse(csv);
    }
    if (!read_cell(csv, scratch, cells, csv->value, &point.value) ||
        !read_cell(csv, scratch, cells, csv->time, &point.time))
        return false;
    if (csv->table.count > 0 && point.time < csv->table.points[csv->table.count - 1].time) {
        error_set(csv->error, "the time goes back to %g s here; sort the rows by time", point.time);
        return refuse(csv);
    }
    *APPEND(csv->arena, csv->table.points, csv->table.count) = point;
    return true;
}

/* A spreadsheet's error values begin with '#' too. */
static bool is_comment(const char *text) {
    static const char *const errors[] = {"#DIV/0", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",  "#REF!", "#VALUE!"};
    for (size_t i = 0; i < COUNT(errors); i++) {
        if (text_after(text, errors[i]))
            return false;
    }
    return *text == '#';
}

static bool read_line(Csv *csv, Arena *scratch, const char *line) {
    const char *start = line + strspn(line, " \t,;\"");
    if (!*start || is_comment(start))
        return true;
    if (!csv->separator) {
        csv->separator = data_separator(scratch, line);
        if (!csv->separator) {
            names_add(csv->arena, &csv->above, arena_format(csv->arena, "%s", line));
            return true;
        }
        if (!begin_data(csv, split_cells(scratch, line, csv->separator)))
            return false;
    }
    return read_row(csv, scratch, line);
}

bool table_parse(Arena *arena, const char *name, const char *text, TableQuery query, Table *table,
                 Error *error) {
    Csv csv = {.arena = arena, .error = error, .origin = {name, 0, 1}, .query = query};
    Arena scratch = arena_scratch(arena);
    bool ok = true;
    while (ok && *text && csv.above.count <= MAX_LINES_ABOVE_DATA) {
        size_t length = strcspn(text, "\n");
        csv.origin = (Origin){name, csv.origin.line + 1, 1};
        if (length > MAX_LINE_BYTES)
            error_set(error, "this line is longer than the limit of %d bytes", MAX_LINE_BYTES);
        ok = length > MAX_LINE_BYTES
                 ? refuse(&csv)
                 : read_line(&csv, &scratch, arena_copy(&scratch, text, length));
        text += length + (text[length] == '\n');
        if (csv.origin.line % 64 == 0)
            arena_free(&scratch);
    }
    arena_free(&scratch);
    *table = csv.table;
    return ok &&
           (table->count > 0 ||
            FAIL(error, "%s has no rows of numbers; it needs a column of times and one of values",
                 name));
}

bool table_read(Arena *arena, const char *path, TableQuery query, Table *table, Error *error) {
    TextFile file;
    Arena scratch = arena_scratch(arena);
    bool ok = text_file_read(&scratch, path, MAX_TABLE_BYTES, &file, error) &&
              table_parse(arena, path, file.text, query, table, error);
    arena_free(&scratch);
    return ok;
}

size_t table_count_until(Table table, double time) {
    size_t low = 0;
    size_t high = table.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (table.points[middle].time <= time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double table_value(Table table, double time, bool hold) {
    size_t count = table_count_until(table, time);
    if (count == 0)
        return table.points[0].value;
    Point before = table.points[count - 1];
    if (hold || count == table.count)
        return before.value;
    Point after = table.points[count];
    return before.value +
           (after.value - before.value) * (time - before.time) / (after.time - before.time);
}
