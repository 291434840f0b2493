#include "harness/base/random.h"
#include "protocol/hilt_can.h"
#include "tests/support.h"

#include <gsl/gsl_randist.h>
#include <string.h>

typedef struct {
    uint8_t data[HILT_CAN_FD];
    uint8_t size;
} Frame;

typedef struct {
    Frame at[2 * HILT_MAX_VALUES];
    size_t count;
} Frames;

static void put(void *context, const uint8_t *data, uint8_t size) {
    Frames *frames = context;
    cr_assert(size <= 8 || size == 12 || size == 16 || size == 20 || size == 24 || size == 32 ||
              size == 48 || size == 64);
    memcpy(frames->at[frames->count].data, data, size);
    frames->at[frames->count++].size = size;
}

static Frames frames_of(uint8_t type, uint16_t tick, const uint8_t *payload, size_t size,
                        uint8_t frame_size) {
    Frames frames = {0};
    hilt_message message;
    hilt_message_set(&message, type, tick, payload, (uint8_t)size);
    hilt_can_write(&message, frame_size, put, &frames);
    return frames;
}

Test(can, a_sample_is_whole_only_with_its_last_frame_in_any_order) {
    gsl_rng *random = random_stream(test_arena(), 1, "order", 0);
    uint8_t payload[HILT_MAX_PAYLOAD];
    uint8_t buffer[HILT_MAX_PAYLOAD];
    hilt_assembler assembler;
    hilt_assembler_init(&assembler, buffer, sizeof buffer);
    for (uint16_t tick = 0; tick < (uint16_t)(2 * (HILT_MAX_VALUES + 1)); tick++) {
        size_t size = 4 * (size_t)(tick / 2);
        hilt_message got;
        for (size_t i = 0; i < size; i++)
            payload[i] = (uint8_t)gsl_rng_get(random);
        Frames frames =
            frames_of(HILT_SAMPLE, tick, payload, size, tick % 2 ? HILT_CAN_FD : HILT_CAN_CLASSIC);
        gsl_ran_shuffle(random, frames.at, frames.count, sizeof(Frame));
        for (size_t i = 0; i < 2 * (frames.count - 1); i++)
            cr_assert(hilt_assembler_push(&assembler, frames.at[i / 2].data, frames.at[i / 2].size,
                                          &got) == HILT_DECODED_NOTHING);
        cr_assert(hilt_assembler_push(&assembler, frames.at[frames.count - 1].data,
                                      frames.at[frames.count - 1].size,
                                      &got) == HILT_DECODED_MESSAGE);
        cr_assert(got.tick == tick && got.part[0].size == size &&
                  memcmp(got.part[0].data, payload, size) == 0);
    }
}

static int samples_from(hilt_can *can, const Frames *frames, size_t first, size_t end) {
    int samples = 0;
    for (size_t i = first; i < end; i++) {
        if (hilt_can_receive(can, frames->at[i].data, frames->at[i].size, 0) != HILT_EVENT_SAMPLE)
            continue;
        hilt_board_answer(&can->board, can->board.sensors);
        samples++;
    }
    return samples;
}

Test(can, ticks_never_mix_and_duplicates_never_step_twice) {
    float storage[HILT_STORAGE(0, 2, 1)];
    Frames replies = {0};
    hilt_can can;
    hilt_can_init(&can, &(hilt_identity){"test", NULL, 0, 2, 1, 0}, storage, HILT_CAN_CLASSIC, put,
                  &replies);
    Frames hello = frames_of(HILT_HELLO, 9, (const uint8_t[HILT_HELLO_SIZE]){1, 0, 2, 1},
                             HILT_HELLO_SIZE, HILT_CAN_CLASSIC);
    Frames first = frames_of(HILT_SAMPLE, 0, (const uint8_t[8]){0}, 8, HILT_CAN_CLASSIC);
    Frames second = frames_of(HILT_SAMPLE, 1, (const uint8_t[8]){0}, 8, HILT_CAN_CLASSIC);
    samples_from(&can, &hello, 0, hello.count);
    cr_assert(samples_from(&can, &first, 0, 1) + samples_from(&can, &second, 1, 2) +
                  samples_from(&can, &first, 1, 2) ==
              0);
    cr_assert(samples_from(&can, &second, 0, 1) == 1);
    size_t before = replies.count;
    cr_assert(samples_from(&can, &second, 0, 2) == 0);
    cr_assert(replies.count == before + 1, "the answer is sent again");
}
