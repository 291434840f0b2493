#include "harness/scenario/dbc_signal.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Swaps between a bit's number and its place when bytes are read from their top bit down. */
static unsigned mirrored(unsigned bit) {
    return bit ^ 7;
}

/* The number in the frame of the signal's bit `index`, counted from its least significant. */
static unsigned frame_bit(const DbcSignal *signal, unsigned index) {
    return signal->big_endian ? mirrored(mirrored(signal->start) + signal->width - 1 - index)
                              : signal->start + index;
}

bool dbc_fits(const DbcSignal *signal, size_t size) {
    return frame_bit(signal, 0) / 8 < size && frame_bit(signal, signal->width - 1) / 8 < size;
}

static bool is_on_page(const DbcSignal *signal, uint64_t page) {
    for (size_t i = 0; i < signal->page_count; i++) {
        if (page >= signal->pages[i].low && page <= signal->pages[i].high)
            return true;
    }
    return false;
}

bool dbc_is_present(const DbcSignal *signal, const uint8_t *data, size_t size) {
    if (signal->defect || !dbc_fits(signal, size))
        return false;
    for (; signal->selector; signal = signal->selector) {
        if (!dbc_fits(signal->selector, size) ||
            !is_on_page(signal, dbc_get_raw(signal->selector, data)))
            return false;
    }
    return true;
}

uint64_t dbc_get_raw(const DbcSignal *signal, const uint8_t *data) {
    uint64_t raw = 0;
    for (unsigned i = 0; i < signal->width; i++) {
        unsigned bit = frame_bit(signal, i);
        raw |= (uint64_t)(data[bit / 8] >> bit % 8 & 1) << i;
    }
    return raw;
}

void dbc_put_raw(const DbcSignal *signal, uint64_t raw, uint8_t *data) {
    for (unsigned i = 0; i < signal->width; i++) {
        unsigned bit = frame_bit(signal, i);
        data[bit / 8] = (uint8_t)((data[bit / 8] & ~(1U << bit % 8)) | (raw >> i & 1) << bit % 8);
    }
}

int64_t dbc_whole(const DbcSignal *signal, uint64_t raw) {
    uint64_t sign = signal->is_signed ? UINT64_C(1) << (signal->width - 1) : 0;
    return (int64_t)((raw ^ sign) - sign);
}

typedef union {
    uint64_t bits;
    double value;
} Wide;

typedef union {
    uint32_t bits;
    float value;
} Narrow;

static double counts_of(const DbcSignal *signal, uint64_t raw) {
    if (signal->is_float)
        return signal->width == 32 ? (Narrow){.bits = (uint32_t)raw}.value
                                   : (Wide){.bits = raw}.value;
    return signal->is_signed ? (double)dbc_whole(signal, raw) : (double)raw;
}

double dbc_from_raw(const DbcSignal *signal, uint64_t raw) {
    return counts_of(signal, raw) * signal->factor + signal->offset;
}

static double to_counts(const DbcSignal *signal, double value) {
    double counts = (value - signal->offset) / signal->factor;
    return signal->is_float ? counts : round(counts);
}

static uint64_t low_bits(unsigned count) {
    return count < 64 ? (UINT64_C(1) << count) - 1 : UINT64_MAX;
}

/* Above 53 bits a double cannot hold the largest count, so the test is against the one after it. */
static bool encode_whole(const DbcSignal *signal, double counts, uint64_t *raw) {
    unsigned magnitude = signal->width - signal->is_signed;
    double beyond = ldexp(1, (int)magnitude);
    double lowest = signal->is_signed ? -beyond : 0;
    if (counts >= beyond)
        *raw = low_bits(magnitude);
    else
        *raw = counts > 0 ? (uint64_t)counts : (uint64_t)(int64_t)fmax(counts, lowest);
    *raw &= low_bits(signal->width);
    return counts >= lowest && counts < beyond;
}

bool dbc_to_raw(const DbcSignal *signal, double value, uint64_t *raw) {
    double wanted = to_counts(signal, value);
    double counts = isnan(wanted) ? 0 : wanted;
    /* A stated range is rounded decimals, so it is compared in counts. */
    if (signal->min < signal->max) {
        double one_end = to_counts(signal, signal->min);
        double other_end = to_counts(signal, signal->max);
        counts = fmin(fmax(counts, fmin(one_end, other_end)), fmax(one_end, other_end));
    }
    if (!signal->is_float)
        return encode_whole(signal, counts, raw) && counts == wanted;
    if (signal->width == 32)
        counts = fmin(fmax(counts, -FLT_MAX), FLT_MAX);
    *raw =
        signal->width == 32 ? (Narrow){.value = (float)counts}.bits : (Wide){.value = counts}.bits;
    return counts == wanted;
}
