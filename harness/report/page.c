#include "harness/report/page.h"

#include "harness/report/markup.h"

#include <string.h>

#define TABLE_BYTES 500000
#define MAX_PARAGRAPHS 30
#define SHORT_CELL 24

/* The build makes page.css into this list of bytes. */
static const char style[] = {
#include "page.css.inc"
    0};

void page_begin(Page page, Verdict verdict, const char *title, const char *reason,
                const char *details) {
    const char *name = verdict_names[verdict];
    title = markup_text(page.arena, title);
    fprintf(page.file,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
            "'unsafe-inline'; img-src data:\">\n"
            "<link rel=\"icon\" href=\"data:,\">\n<title>%s: "
            "%s</title>\n<style>\n%s</style>\n</head>\n<body>\n",
            name, title, style);
    fprintf(page.file,
            "<header class=\"%s\">\n<h1><b class=\"verdict\">%s</b> %s</h1>\n<p "
            "class=\"reason\">%s</p>\n<p class=\"faint\">%s</p>\n</header>\n",
            name, name, title, markup_text(page.arena, reason), markup_text(page.arena, details));
}

void page_end(Page page) {
    fputs("<footer>hilt " HILT_VERSION "</footer>\n</body>\n</html>\n", page.file);
}

void page_element(Page page, const char *tag, const char *text) {
    fprintf(page.file, "<%s>%s</%s>\n", tag, markup_text(page.arena, text), tag);
}

void page_paragraphs(Page page, const char *prefix, Names texts) {
    for (size_t i = 0; i < texts.count && i < MAX_PARAGRAPHS; i++) {
        char *text = arena_format(page.arena, "%s%s.", prefix, texts.items[i]);
        if (text[0] >= 'a' && text[0] <= 'z')
            text[0] -= 'a' - 'A';
        page_element(page, "p", text);
    }
}

/* On a narrow screen a row of verdicts is stacked, and its short cells show their column's name. */
static int write_cell(Page page, const Grid *grid, const GridRow *row, size_t column) {
    const char *text = markup_text(page.arena, row->cells.items[column]);
    Names headings = grid->rows[0].cells;
    if (grid->headed && row == grid->rows)
        return fprintf(page.file, "<th>%s</th>", text);
    if (column == 0 && grid->has_verdicts)
        return fprintf(page.file, "<td><b class=\"verdict %s\">%s</b></td>", text, text);
    if (column == 1 && row->link)
        text = arena_format(page.arena, "<a href=\"%s/report.html\">%s</a>",
                            markup_url(page.arena, row->link), text);
    if (strlen(row->cells.items[column]) > SHORT_CELL)
        return fprintf(page.file, "<td class=\"long\">%s</td>", text);
    return fprintf(page.file, "<td class=\"short\" title=\"%s\">%s</td>",
                   column < headings.count ? markup_text(page.arena, headings.items[column]) : "",
                   text);
}

void page_table(Page page, Grid grid) {
    size_t shown = 0;
    if (grid.count < 2)
        return;
    fprintf(page.file, "<div class=\"scroll\"><table%s>\n",
            grid.has_verdicts ? " class=\"verdicts\"" : "");
    for (int bytes = 0; shown < grid.count && bytes < TABLE_BYTES; shown++) {
        fputs("<tr>", page.file);
        for (size_t j = 0; j < grid.rows[shown].cells.count; j++)
            bytes += write_cell(page, &grid, &grid.rows[shown], j);
        fputs("</tr>\n", page.file);
    }
    fputs("</table></div>\n", page.file);
    if (shown < grid.count)
        fprintf(page.file,
                "<p class=\"faint\">%zu more rows are in the JSON file beside this page.</p>\n",
                grid.count - shown);
}
