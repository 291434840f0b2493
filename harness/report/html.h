/* report.html and index.html. Each is one file that works offline. */
#pragma once

#include "harness/report/page.h"
#include "harness/report/summary.h"

/* Of a judged result. */
void write_run_page(Page page, const Result *result);

void write_index_page(Page page, const Summary *summary);
