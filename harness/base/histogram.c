#include "harness/base/histogram.h"

#include "harness/base/clock.h"

#include <math.h>

#define SUBDIVISIONS ((size_t)1 << HISTOGRAM_SUBDIVISION_BITS)

static size_t bucket_of(uint64_t span_ns) {
    if (span_ns < SUBDIVISIONS)
        return span_ns;
    size_t shift = (size_t)(63 - __builtin_clzll(span_ns)) - HISTOGRAM_SUBDIVISION_BITS;
    size_t bucket = shift * SUBDIVISIONS + (span_ns >> shift);
    return bucket < HISTOGRAM_BUCKETS ? bucket : HISTOGRAM_BUCKETS - 1;
}

int64_t histogram_edge_ns(size_t bucket) {
    if (bucket < SUBDIVISIONS)
        return (int64_t)bucket;
    return (int64_t)((SUBDIVISIONS + bucket % SUBDIVISIONS) << (bucket / SUBDIVISIONS - 1));
}

void histogram_add(Histogram *histogram, int64_t span_ns) {
    span_ns = later(span_ns, 0);
    histogram->buckets[bucket_of((uint64_t)span_ns)]++;
    histogram->count++;
    histogram->max_ns = later(histogram->max_ns, span_ns);
}

static size_t bucket_at(const Histogram *histogram, double fraction) {
    double wanted = fmax(1, ceil(fraction * (double)histogram->count));
    size_t bucket = 0;
    for (uint64_t seen = histogram->buckets[0];
         (double)seen < wanted && bucket + 1 < HISTOGRAM_BUCKETS;) {
        seen += histogram->buckets[++bucket];
    }
    return bucket;
}

double histogram_percentile(const Histogram *histogram, double fraction) {
    if (histogram->count == 0)
        return NAN;
    return seconds_from_ns(
        earlier(histogram_edge_ns(bucket_at(histogram, fraction) + 1) - 1, histogram->max_ns));
}

double histogram_percentile_floor(const Histogram *histogram, double fraction) {
    return histogram->count ? seconds_from_ns(histogram_edge_ns(bucket_at(histogram, fraction)))
                            : NAN;
}
