#include "harness/report/grid.h"

#include <ctype.h>
#include <stdarg.h>

#define GAP 2

GridRow *grid_add(Grid *grid, const char *const *cells) {
    GridRow *row = APPEND(grid->arena, grid->rows, grid->count);
    row->cells = names_from(grid->arena, cells);
    return row;
}

static int width_of(const char *text) {
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

void terminal_verdict(Terminal terminal, const char *verdict) {
    int colour = text_equal(verdict, "pass") ? 32 : 33;
    if (terminal.colour)
        fprintf(terminal.file, "\033[1;%dm", text_equal(verdict, "fail") ? 31 : colour);
    for (; *verdict; verdict++)
        fputc(toupper((unsigned char)*verdict), terminal.file);
    if (terminal.colour)
        fputs("\033[0m", terminal.file);
}

static int *column_widths(const Grid *grid) {
    size_t columns = 0;
    int *widths = NULL;
    for (size_t i = 0; i < grid->count; i++) {
        Names cells = grid->rows[i].cells;
        for (size_t j = 0; j < cells.count; j++) {
            /* A row's last cell may run on past its column. */
            int width =
                j + 1 < cells.count ? width_of(text_printable(grid->arena, cells.items[j])) : 0;
            if (j == columns)
                APPEND(grid->arena, widths, columns)[0] = 0;
            if (width > widths[j])
                widths[j] = width;
        }
    }
    return widths;
}

void grid_print(Terminal terminal, const Grid *grid, int indent) {
    const int *widths = column_widths(grid);
    for (size_t i = 0; i < grid->count; i++) {
        Names cells = grid->rows[i].cells;
        bool heading = grid->headed && i == 0;
        int spaces = indent;
        if (heading && terminal.colour)
            fputs("\033[2m", terminal.file);
        for (size_t j = 0; j < cells.count; j++) {
            const char *text = text_printable(grid->arena, cells.items[j]);
            if (*text)
                fprintf(terminal.file, "%*s", spaces, "");
            if (j == 0 && grid->has_verdicts && !heading)
                terminal_verdict(terminal, text);
            else
                fputs(text, terminal.file);
            spaces = (*text ? 0 : spaces) + widths[j] - width_of(text) + GAP;
        }
        fputs(heading && terminal.colour ? "\033[0m\n" : "\n", terminal.file);
    }
}

void terminal_line(Arena *arena, Terminal terminal, const char *format, ...) {
    char line[4 * sizeof(Error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    fprintf(terminal.file, "%s\n", text_printable(arena, line));
}
