/* The figures of a run's page. */
#pragma once

#include "harness/report/page.h"

/* Signals against time, with limits drawn in, and faults and violations shaded. */
void plot_signals(Page page, const Result *result);

/* Open-loop, designed and measured eigenvalues. */
void plot_s_plane(Page page, const Result *result);

/* Of a loop that was measured. */
void plot_bode(Page page, const Result *result);

void plot_histogram(Page page, const char *title, const Histogram *histogram);
