#include "protocol/hilt_board.h"
#include "tests/support.h"

static hilt_board board;
static float storage[HILT_STORAGE(1, 1, 1)];
static uint8_t last_reply;

static void note_reply(void *transport, const hilt_message *message) {
    (void)transport;
    last_reply = message->type;
}

static hilt_event deliver(uint8_t type, uint16_t tick, const uint8_t *payload, uint8_t size,
                          uint32_t now_ms) {
    hilt_message message;
    hilt_message_set(&message, type, tick, payload, size);
    last_reply = 0;
    hilt_event event = hilt_board_handle(&board, &message, now_ms);
    if (event == HILT_EVENT_SAMPLE)
        hilt_board_answer(&board, board.sensors);
    return event;
}

static hilt_event hello(uint16_t session, uint8_t sensors) {
    return deliver(HILT_HELLO, session,
                   (const uint8_t[HILT_HELLO_SIZE]){1, 1, sensors, 1, 0, 0, 0, 0x3F, 100},
                   HILT_HELLO_SIZE, 0);
}

static hilt_event sample(uint16_t tick, uint32_t now_ms) {
    return deliver(HILT_SAMPLE, tick, (const uint8_t[8]){0}, 8, now_ms);
}

static void power_up(void) {
    hilt_board_init(&board, &(hilt_identity){"test", "a;a;b", 1, 1, 1, 0}, storage, note_reply,
                    NULL);
}

TestSuite(board, .init = power_up);

Test(board, only_a_new_session_resets_the_controller) {
    cr_assert(hello(7, 1) == HILT_EVENT_START && last_reply == HILT_WELCOME &&
              board.period == 0.5F);
    cr_assert(sample(0, 0) == HILT_EVENT_SAMPLE);
    cr_assert(hello(7, 1) == HILT_EVENT_NONE && last_reply == HILT_WELCOME);
    cr_assert(hello(8, 1) == HILT_EVENT_START);
}

Test(board, other_signals_are_answered_but_start_nothing) {
    cr_assert(hello(7, 2) == HILT_EVENT_NONE && last_reply == HILT_WELCOME);
    cr_assert(sample(0, 0) == HILT_EVENT_NONE && last_reply == HILT_NO_SESSION);
}

Test(board, a_restart_shows) {
    hello(7, 1);
    power_up();
    cr_assert(sample(5, 0) == HILT_EVENT_NONE && last_reply == HILT_NO_SESSION);
}

Test(board, a_repeated_sample_is_answered_again_and_an_old_one_ignored) {
    hello(7, 1);
    cr_assert(sample(3, 0) == HILT_EVENT_SAMPLE);
    cr_assert(sample(3, 0) == HILT_EVENT_NONE && last_reply == HILT_COMMAND);
    cr_assert(sample(2, 0) == HILT_EVENT_NONE && last_reply == 0);
}

Test(board, the_tick_counts_on_past_16_bits) {
    hello(7, 1);
    for (uint32_t tick = 0; tick < 200000; tick += 1000)
        cr_assert(sample((uint16_t)tick, 0) == HILT_EVENT_SAMPLE && board.tick == tick);
}

Test(board, the_firmware_is_told_once_when_the_host_dies) {
    hello(7, 1);
    sample(0, UINT32_MAX - 10);
    cr_assert(hilt_board_check(&board, 89) == HILT_EVENT_NONE);
    cr_assert(hilt_board_check(&board, 90) == HILT_EVENT_STOP);
    cr_assert(hilt_board_check(&board, 500) == HILT_EVENT_NONE);
}

Test(board, the_firmware_is_told_when_its_own_host_stops) {
    hello(7, 1);
    cr_assert(deliver(HILT_STOP, 6, NULL, 0, 0) == HILT_EVENT_NONE);
    cr_assert(deliver(HILT_STOP, 7, NULL, 0, 0) == HILT_EVENT_STOP);
}
