#include "hilt_board.h"

#define MAX_NAME 32
#define MAX_SIGNALS (HILT_MAX_PAYLOAD - HILT_WELCOME_AT_NAME - MAX_NAME - 1)

enum { NO_SESSION, AWAITING_SAMPLE, COMPUTING, ANSWERED };

void hilt_board_init(hilt_board *board, const hilt_identity *identity, float *storage,
                     hilt_send_message send, void *transport) {
    board->identity = *identity;
    board->references = storage;
    board->sensors = storage + identity->references;
    board->answer = (uint8_t *)(board->sensors + identity->sensors);
    board->receive_buffer = (uint8_t *)(board->sensors + identity->sensors + identity->commands);
    board->period = 0;
    board->tick = 0;
    board->send = send;
    board->transport = transport;
    board->state = NO_SESSION;
    board->watching = 0;
}

static void reply(const hilt_board *board, uint8_t type, uint16_t tick, uint8_t answer_size) {
    hilt_message message;
    hilt_message_set(&message, type, tick, board->answer, answer_size);
    board->send(board->transport, &message);
}

static void send_answer(const hilt_board *board) {
    reply(board, HILT_COMMAND, (uint16_t)board->tick, (uint8_t)(4 * board->identity.commands));
}

static uint8_t text_size(const char *text, uint8_t limit) {
    uint8_t size = 0;
    while (text && size < limit && text[size] != '\0')
        size++;
    return size;
}

static void send_welcome(const hilt_board *board, uint16_t session) {
    const hilt_identity *identity = &board->identity;
    uint8_t head[HILT_WELCOME_AT_NAME + MAX_NAME + 1] = {
        HILT_PROTOCOL_VERSION, identity->references, identity->sensors, identity->commands, 0, 0,
        HILT_CONTROL_BYTES};
    uint8_t name_size = text_size(identity->name, MAX_NAME);
    uint8_t signals_size = text_size(identity->signals, MAX_SIGNALS + 1);
    hilt_message message;
    hilt_put_u16(head + HILT_WELCOME_AT_BUFFER, identity->buffer);
    for (uint8_t i = 0; i < name_size; i++)
        head[HILT_WELCOME_AT_NAME + i] = (uint8_t)identity->name[i];
    hilt_message_set(&message, HILT_WELCOME, session, head,
                     (uint8_t)(HILT_WELCOME_AT_NAME + name_size + 1));
    message.part[1].data = (const uint8_t *)identity->signals;
    message.part[1].size = signals_size > MAX_SIGNALS ? 0 : signals_size;
    board->send(board->transport, &message);
}

static int suits(const hilt_identity *identity, const hilt_bytes *hello) {
    return hello->size >= HILT_HELLO_SIZE &&
           hello->data[HILT_AT_VERSION] == HILT_PROTOCOL_VERSION &&
           hello->data[HILT_AT_REFERENCES] == identity->references &&
           hello->data[HILT_AT_SENSORS] == identity->sensors &&
           hello->data[HILT_AT_COMMANDS] == identity->commands;
}

static hilt_event stop(hilt_board *board) {
    uint8_t was_running = board->watching;
    board->watching = 0;
    return was_running ? HILT_EVENT_STOP : HILT_EVENT_NONE;
}

static hilt_event end_session(hilt_board *board) {
    board->state = NO_SESSION;
    return stop(board);
}

static hilt_event on_hello(hilt_board *board, const hilt_message *message) {
    const hilt_bytes *hello = &message->part[0];
    /* Every HELLO is answered, so that the host can say what does not match. */
    send_welcome(board, message->tick);
    if (!suits(&board->identity, hello))
        return end_session(board);
    if (board->state != NO_SESSION && board->session == message->tick)
        return HILT_EVENT_NONE;
    hilt_get_floats(hello->data + HILT_HELLO_AT_PERIOD, &board->period, 1);
    board->watchdog_ms = hilt_get_u16(hello->data + HILT_HELLO_AT_WATCHDOG);
    board->session = message->tick;
    board->tick = 0;
    board->state = AWAITING_SAMPLE;
    board->watching = 1;
    return HILT_EVENT_START;
}

static hilt_event on_sample(hilt_board *board, const hilt_message *message) {
    uint8_t inputs = (uint8_t)(board->identity.references + board->identity.sensors);
    uint16_t advance = (uint16_t)(message->tick - (uint16_t)board->tick);
    if (board->state == NO_SESSION) {
        reply(board, HILT_NO_SESSION, message->tick, 0);
        return HILT_EVENT_NONE;
    }
    if (message->part[0].size != 4 * inputs ||
        hilt_tick_is_stale(message->tick, (uint16_t)board->tick))
        return HILT_EVENT_NONE;
    board->watching = 1;
    if (advance == 0 && board->state != AWAITING_SAMPLE) {
        if (board->state == ANSWERED)
            send_answer(board);
        return HILT_EVENT_NONE;
    }
    hilt_get_floats(message->part[0].data, board->references, inputs);
    board->tick += advance;
    board->state = COMPUTING;
    return HILT_EVENT_SAMPLE;
}

hilt_event hilt_board_handle(hilt_board *board, const hilt_message *message, uint32_t now_ms) {
    switch (message->type) {
    case HILT_HELLO:
        board->heard_ms = now_ms;
        return on_hello(board, message);
    case HILT_SAMPLE:
        board->heard_ms = now_ms;
        return on_sample(board, message);
    case HILT_PING:
        reply(board, HILT_PONG, message->tick, 0);
        return HILT_EVENT_NONE;
    case HILT_STOP:
        return board->state != NO_SESSION && message->tick == board->session ? end_session(board)
                                                                             : HILT_EVENT_NONE;
    default:
        return HILT_EVENT_NONE;
    }
}

void hilt_board_answer(hilt_board *board, const float *commands) {
    if (board->state != COMPUTING)
        return;
    hilt_put_floats(board->answer, commands, board->identity.commands);
    board->state = ANSWERED;
    send_answer(board);
}

hilt_event hilt_board_check(hilt_board *board, uint32_t now_ms) {
    if (!board->watching || board->watchdog_ms == 0 ||
        now_ms - board->heard_ms <= board->watchdog_ms)
        return HILT_EVENT_NONE;
    return stop(board);
}
