/* A board's bytes, through the host's sessions for both the text and the binary protocol. */
#include "harness/link/protocols.h"
#include "harness/link/stream.h"
#include "tests/fuzz/fuzz.h"

#include <sys/socket.h>
#include <unistd.h>

static void explain_loss(Stream *stream, int cause) {
    error_set(&stream->link->error, "%d", cause);
}

static void listen_to(Arena *arena, void (*attach)(Link *), const uint8_t *bytes, size_t size) {
    static const StreamOps ops = {.explain_loss = explain_loss};
    static StopFlag stop = 0;
    Names one = names_from(arena, (const char *[]){"x", NULL});
    Link *link = NEW(arena, Link, 1);
    float sample[2] = {0};
    Answer answer;
    int ends[2];
    require(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 &&
            write(ends[1], bytes, size) == (ssize_t)size && shutdown(ends[1], SHUT_WR) == 0);
    link->arena = arena;
    link->setup = (LinkSetup){&(Board){.timeout = 1}, one, one, one, 0.01, .stop = &stop};
    stream_attach(link, &ops, NULL, ends[0], ends[0]);
    attach(link);
    if (attach == text_attach)
        link->ops->greet(link, sample, INT64_MAX);
    link->ops->send(link, 100, sample, false);
    while (link->ops->receive(link, INT64_MAX, &answer) != LINK_LOST)
        require(answer.tick <= 100);
    link->ops->stop(link);
    close(ends[0]);
    close(ends[1]);
}

void fuzz_one(Arena *arena, const uint8_t *bytes, size_t size) {
    listen_to(arena, text_attach, bytes, size);
    listen_to(arena, binary_attach, bytes, size);
}
