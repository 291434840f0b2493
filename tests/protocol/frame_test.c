#include "harness/base/random.h"
#include "protocol/hilt_frame.h"
#include "tests/support.h"

#include <string.h>

typedef struct {
    uint8_t at[2 * HILT_FRAME_SIZE(HILT_MAX_PAYLOAD)];
    size_t size;
} Bytes;

static void put(void *context, uint8_t byte) {
    Bytes *bytes = context;
    bytes->at[bytes->size++] = byte;
}

static Bytes framed(const hilt_message *message) {
    Bytes bytes = {0};
    hilt_frame_write(message, put, &bytes);
    return bytes;
}

/* Feeds the bytes, fails on any message but `sent`, and gives how often that one came. */
static int feed(hilt_decoder *decoder, const Bytes *bytes, const hilt_message *sent) {
    int count = 0;
    for (size_t i = 0; i < bytes->size; i++) {
        hilt_message got;
        if (hilt_decoder_push(decoder, bytes->at[i], &got) != HILT_DECODED_MESSAGE)
            continue;
        if (got.type != sent->type || got.tick != sent->tick ||
            got.part[0].size != sent->part[0].size ||
            memcmp(got.part[0].data, sent->part[0].data, got.part[0].size) != 0)
            cr_assert_fail("a wrong message came through");
        count++;
    }
    return count;
}

Test(frame, every_size_and_byte_value_survives) {
    uint8_t payload[HILT_MAX_PAYLOAD];
    uint8_t buffer[HILT_MAX_PAYLOAD + HILT_FRAME_OVERHEAD];
    hilt_decoder decoder;
    hilt_decoder_init(&decoder, buffer, sizeof buffer);
    for (unsigned size = 0; size <= HILT_MAX_PAYLOAD; size++) {
        hilt_message message;
        for (unsigned i = 0; i < size; i++)
            payload[i] = (uint8_t)(size % 3 ? i + size : size % 2 * 255);
        hilt_message_set(&message, HILT_SAMPLE, (uint16_t)(257 * size), payload, (uint8_t)size);
        Bytes bytes = framed(&message);
        cr_assert(bytes.size == HILT_FRAME_SIZE(size) && !memchr(bytes.at + 1, 0, bytes.size - 2));
        cr_assert(feed(&decoder, &bytes, &message) == 1);
    }
}

Test(frame, one_reference_sensor_and_command_cost_32_bytes) {
    hilt_message sample;
    hilt_message command;
    hilt_message_set(&sample, HILT_SAMPLE, 1, (const uint8_t[8]){0}, 8);
    hilt_message_set(&command, HILT_COMMAND, 1, (const uint8_t[4]){0}, 4);
    cr_assert(framed(&sample).size + framed(&command).size == 32);
}

static void damage(gsl_rng *random, Bytes *bytes) {
    size_t at = gsl_rng_uniform_int(random, bytes->size);
    switch (gsl_rng_uniform_int(random, 4)) {
    case 0:
        bytes->at[at] ^= (uint8_t)(1 + gsl_rng_uniform_int(random, 255));
        break;
    case 1:
        memmove(bytes->at + at, bytes->at + at + 1, --bytes->size - at);
        break;
    case 2:
        memmove(bytes->at + at + 1, bytes->at + at, bytes->size++ - at);
        bytes->at[at] = (uint8_t)gsl_rng_get(random);
        break;
    default:
        bytes->size = at;
    }
}

Test(frame, a_million_damaged_frames_give_no_wrong_sample) {
    gsl_rng *random = random_stream(test_arena(), 1, "damage", 0);
    uint8_t payload[24];
    uint8_t buffer[sizeof payload + HILT_FRAME_OVERHEAD];
    hilt_decoder decoder;
    long rejected = 0;
    hilt_decoder_init(&decoder, buffer, sizeof buffer);
    for (long round = 0; round < 1000000; round++) {
        hilt_message message;
        for (size_t i = 0; i < sizeof payload; i++)
            payload[i] = (uint8_t)(gsl_rng_uniform(random) < 0.2 ? 0 : gsl_rng_get(random));
        hilt_message_set(&message, HILT_SAMPLE, (uint16_t)round, payload,
                         (uint8_t)(4 + 4 * (round % 6)));
        Bytes whole = framed(&message);
        Bytes damaged = whole;
        for (long hits = 0; hits <= round % 3 && damaged.size > 0; hits++)
            damage(random, &damaged);
        rejected += feed(&decoder, &damaged, &message) == 0;
        if (feed(&decoder, &whole, &message) == 0)
            cr_assert_fail("out of step after frame %ld", round);
    }
    cr_assert(rejected > 900000, "the damage was mostly harmless");
}
