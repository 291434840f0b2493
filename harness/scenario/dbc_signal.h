/* One signal of a CAN database, and its bits in a frame. Nothing here allocates. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct RawRange {
    uint64_t low, high;
} RawRange;

typedef struct DbcSignal DbcSignal;
struct DbcSignal {
    const char *name, *short_name, *unit;
    unsigned line;
    const char *defect; /* why it cannot be used; null if it can. Nothing below holds then */
    unsigned start, width;
    bool big_endian, is_signed, is_float;
    double factor, offset, min, max; /* no range unless min < max */
    double start_value;              /* raw */
    bool is_selector;
    const DbcSignal *selector; /* the signal is in a frame only while this one is in `pages` */
    RawRange *pages;
    size_t page_count;
};

/* Whether all its bits lie within `size` bytes. */
bool dbc_fits(const DbcSignal *signal, size_t size);

/* Whether it has no defect, fits, and is on the frame's page. */
bool dbc_is_present(const DbcSignal *signal, const uint8_t *data, size_t size);

/* The signal must fit. Bits of `raw` beyond its width are ignored. */
uint64_t dbc_get_raw(const DbcSignal *signal, const uint8_t *data);
void dbc_put_raw(const DbcSignal *signal, uint64_t raw, uint8_t *data);

/* The raw bits of a signal that is not a float, with their sign extended. */
int64_t dbc_whole(const DbcSignal *signal, uint64_t raw);

double dbc_from_raw(const DbcSignal *signal, uint64_t raw);

/* Rounds to the nearest count. False if the value had to be held to the signal's range. */
bool dbc_to_raw(const DbcSignal *signal, double value, uint64_t *raw);
