/* An HTML page that needs no script and no other file. All text given here is escaped. */
#pragma once

#include "harness/judge/result.h"
#include "harness/report/grid.h"

typedef struct Page {
    Arena *arena;
    FILE *file;
} Page;

/* Opens the page with its verdict. */
void page_begin(Page page, Verdict verdict, const char *title, const char *reason,
                const char *details);
void page_end(Page page);

/* <tag>text</tag>. */
void page_element(Page page, const char *tag, const char *text);

void page_paragraphs(Page page, const char *prefix, Names texts);

/* Nothing if it has only its heading. A table that would make the page huge is cut, and says so. */
void page_table(Page page, Grid grid);
