/* The host's side of the text protocol; see docs/protocol.md. */
#include "harness/base/clock.h"
#include "harness/link/protocols.h"
#include "harness/link/stream.h"
#include "harness/link/text_line.h"
#include "protocol/hilt_message.h"

#include <string.h>

#define QUIET_NS (100 * MILLISECOND_NS)
#define MAX_ANSWER_BYTES 4096

typedef struct {
    char line[MAX_ANSWER_BYTES + 1];
    size_t size;
    bool is_log; /* the line has grown too long, or holds a zero byte */
    PartialLine log_line;
    float first_sample[HILT_MAX_VALUES];
    Answer first_answer;
    bool first_pending;
    unsigned unanswered_greetings;
    uint32_t newest_tick;
    size_t odd_count; /* of the values in a line that would otherwise have been an answer */
} Text;

static void move_to_log(Link *link, Text *text) {
    for (size_t i = 0; i < text->size; i++)
        board_log_add(&link->log, &text->log_line, (uint8_t)text->line[i]);
    text->size = 0;
}

static bool is_answer(const Link *link, Text *text, Answer *answer) {
    size_t wanted = link->setup.commands.count;
    size_t count = 0;
    text->line[text->size] = '\0';
    if (text->is_log ||
        !text_line_parse(text->line, &answer->tick, answer->commands, MAX_INPUTS, &count) ||
        answer->tick > text->newest_tick)
        return false;
    if (wanted != 0 && count != wanted)
        text->odd_count = count;
    answer->arrived_ns = 0;
    return wanted == 0 || count == wanted;
}

static bool end_line(Link *link, Text *text, Answer *answer) {
    bool answered = is_answer(link, text, answer);
    if (!answered)
        move_to_log(link, text);
    board_log_flush(&link->log, &text->log_line);
    text->size = 0;
    text->is_log = false;
    return answered;
}

static LinkEvent receive(Link *link, int64_t deadline_ns, Answer *answer) {
    Text *text = link->session;
    if (text->first_pending) {
        text->first_pending = false;
        *answer = text->first_answer;
        return LINK_READY;
    }
    for (;;) {
        uint8_t byte = 0;
        LinkEvent event = stream_read(link->stream, deadline_ns, &byte);
        if (event != LINK_READY || (byte == '\n' && end_line(link, text, answer)))
            return event;
        if (byte == '\n')
            continue;
        text->is_log = text->is_log || byte == 0 || text->size == MAX_ANSWER_BYTES;
        if (text->is_log)
            move_to_log(link, text);
        text->line[text->size++] = (char)byte;
    }
}

static bool write_line(Link *link, uint32_t tick, const float *sample) {
    char line[TEXT_LINE_ROOM(HILT_MAX_VALUES)];
    _Static_assert(sizeof line <= STREAM_MAX_WRITE, "a line goes out as one piece");
    ((Text *)link->session)->newest_tick = tick;
    return stream_write(link->stream, line,
                        text_line_write(line, tick, sample, link_sample_size(link)));
}

static LinkEvent ping(Link *link, int64_t deadline_ns) {
    Text *text = link->session;
    Answer answer;
    LinkEvent event =
        write_line(link, 0, text->first_sample) ? receive(link, deadline_ns, &answer) : LINK_LOST;
    if (event == LINK_READY)
        text->first_answer = answer;
    return event;
}

/* Earlier greetings may still be answered, and must not be taken for answers to pings. */
static LinkEvent await_quiet(Link *link, Text *text) {
    LinkEvent event = LINK_READY;
    Answer ignored;
    for (; text->unanswered_greetings > 0 && event == LINK_READY; text->unanswered_greetings--)
        event = receive(link, monotonic_ns() + QUIET_NS, &ignored);
    text->unanswered_greetings = 0;
    return event;
}

static LinkEvent greet(Link *link, float *sample, int64_t deadline_ns) {
    Text *text = link->session;
    size_t wanted = link->setup.commands.count;
    memcpy(text->first_sample, sample, link_sample_size(link) * sizeof *sample);
    text->first_pending = false;
    text->odd_count = 0;
    LinkEvent event = ping(link, deadline_ns);
    if (event == LINK_EMPTY)
        text->unanswered_greetings++;
    if (event == LINK_EMPTY && text->odd_count) {
        link->suspicion =
            arena_format(link->arena,
                         "its lines have %zu value%s after the tick, and the scenario has %zu "
                         "actuator%s (%s); send one command for each, and do not echo",
                         text->odd_count, plural(text->odd_count), wanted, plural(wanted),
                         names_join(link->arena, link->setup.commands, ", "));
    }
    if (event != LINK_READY || text->unanswered_greetings == 0)
        return event;
    /* A board that was still booting may have read only part of the line, so ask once more. */
    return await_quiet(link, text) == LINK_LOST
               ? LINK_LOST
               : ping(link, monotonic_ns() + ns_from_seconds(link->setup.board->timeout));
}

/* Tick 0 was the greeting. A line has no checksum, so a damaged one is not sent at all. */
static bool send_sample(Link *link, uint32_t tick, float *sample, bool damaged) {
    ((Text *)link->session)->first_pending = tick == 0;
    return tick == 0 || damaged || write_line(link, tick, sample);
}

static void stop(Link *link) {
    Text *text = link->session;
    Answer ignored;
    text->first_pending = false;
    for (int64_t now_ns = monotonic_ns(); receive(link, now_ns, &ignored) == LINK_READY;) {
    }
    /* The rest of a line that is cut here might read as an answer in the next session. */
    bool cut = text->size > 0;
    text->is_log = true;
    end_line(link, text, &ignored);
    text->is_log = cut;
}

void text_attach(Link *link) {
    static const LinkOps ops = {greet, send_sample, receive, ping, stop, .may_resend = false};
    link->ops = &ops;
    link->session = NEW(link->arena, Text, 1);
}
