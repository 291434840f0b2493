#include "harness/base/random.h"
#include "harness/scenario/dbc.h"
#include "tests/support.h"

#include <string.h>

static DbcSignal signal_of(unsigned start, unsigned width, bool big_endian, bool is_signed) {
    return (DbcSignal){.start = start,
                       .width = width,
                       .big_endian = big_endian,
                       .is_signed = is_signed,
                       .factor = 1};
}

static uint64_t encoded(DbcSignal signal, double value, bool fits) {
    uint64_t raw = 0;
    cr_assert(dbc_to_raw(&signal, value, &raw) == fits, "%g", value);
    return raw;
}

Test(dbc_signal, both_byte_orders) {
    const uint8_t data[] = {0x02, 0xEF};
    DbcSignal motorola = signal_of(7, 16, true, false);
    DbcSignal intel = signal_of(0, 16, false, false);
    cr_assert(dbc_get_raw(&motorola, data) == 751 && dbc_get_raw(&intel, data) == 61186);
}

/* The bits as the format defines them: Motorola goes down each byte, and on from the next one's
 * top. */
static void put_by_walking(const DbcSignal *signal, uint64_t raw, uint8_t *data) {
    for (unsigned i = 0, bit = signal->start; i < signal->width; i++) {
        unsigned value = raw >> (signal->big_endian ? signal->width - 1 - i : i) & 1;
        data[bit / 8] = (uint8_t)((data[bit / 8] & ~(1U << bit % 8)) | value << bit % 8);
        if (!signal->big_endian)
            bit++;
        else
            bit = bit % 8 ? bit - 1 : bit + 15;
    }
}

Test(dbc_signal, every_width_order_and_sign_round_trips_and_spares_its_neighbours) {
    gsl_rng *random = random_stream(test_arena(), 1, "signals", 0);
    for (unsigned i = 0; i < 64 * 4 * 50; i++) {
        DbcSignal signal =
            signal_of((unsigned)gsl_rng_uniform_int(random, 440), 1 + i / 4 % 64, i & 1, i & 2);
        uint64_t raw = (gsl_rng_get(random) << 32 | gsl_rng_get(random)) >> (64 - signal.width);
        uint8_t ours[CAN_MAX_SIZE];
        uint8_t expected[CAN_MAX_SIZE];
        for (size_t j = 0; j < sizeof ours; j++)
            ours[j] = expected[j] = (uint8_t)gsl_rng_get(random);
        dbc_put_raw(&signal, raw, ours);
        put_by_walking(&signal, raw, expected);
        cr_assert(memcmp(ours, expected, sizeof ours) == 0 && dbc_get_raw(&signal, ours) == raw);
        signal.factor = -0.25;
        signal.offset = 3;
        if (signal.width > 50)
            raw &= ~UINT64_C(0x3FFF); /* what a double can hold */
        if (signal.width > 50)
            signal.offset = 0;
        cr_assert(encoded(signal, dbc_from_raw(&signal, raw), true) == raw);
    }
}

Test(dbc_signal, values_are_rounded_and_saturated) {
    DbcSignal scaled = signal_of(0, 16, false, false);
    scaled.factor = 0.025;
    cr_assert(encoded(scaled, 52.8, true) == 2112);
    cr_assert(encoded(scaled, -1, false) == 0 && encoded(scaled, 1e9, false) == 0xFFFF &&
              encoded(scaled, NAN, false) == 0);
    scaled.max = 1.0001;
    cr_assert(encoded(scaled, 1.01, true) == 40 && encoded(scaled, 2, false) == 40);
    cr_assert(encoded(signal_of(0, 64, false, false), 1e30, false) == UINT64_MAX);
    cr_assert(encoded(signal_of(0, 64, false, true), 1e30, false) == INT64_MAX);
    cr_assert(encoded(signal_of(0, 64, false, true), -INFINITY, false) == UINT64_C(1) << 63);
}
