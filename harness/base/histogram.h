/* Percentiles of time spans, in fixed memory. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* 64 buckets to each doubling, so a bucket is at most 1.6 % wide; spans up to 18 minutes. */
#define HISTOGRAM_SUBDIVISION_BITS 6
#define HISTOGRAM_BUCKETS (35 << HISTOGRAM_SUBDIVISION_BITS)

/* Zeroed memory is an empty histogram. */
typedef struct Histogram {
    uint64_t count;
    int64_t max_ns;
    uint32_t buckets[HISTOGRAM_BUCKETS];
} Histogram;

/* A negative span counts as zero. */
void histogram_add(Histogram *histogram, int64_t span_ns);

/* The lower edge of a bucket. */
int64_t histogram_edge_ns(size_t bucket);

/* Seconds that `fraction` of the spans do not exceed, rounded up to the bucket; NAN if empty. */
double histogram_percentile(const Histogram *histogram, double fraction);

/* The same, rounded down. */
double histogram_percentile_floor(const Histogram *histogram, double fraction);
