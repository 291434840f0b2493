#include "harness/link/stream.h"

#include "harness/base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* Enough to empty a pipe that filled while the host was stalled. */
#define MAX_READS_IN_A_ROW 16
/* An interrupt that comes just before a wait is seen after this long. */
#define LONGEST_POLL_NS (250 * MILLISECOND_NS)

Stream *stream_attach(Link *link, const StreamOps *ops, void *transport, int in, int out) {
    if (!link->stream)
        link->stream = NEW(link->arena, Stream, 1);
    *link->stream = (Stream){
        .ops = ops, .transport = transport, .link = link, .in = in, .out = out, .side = -1};
    fcntl(in, F_SETFL, fcntl(in, F_GETFL) | O_NONBLOCK);
    fcntl(out, F_SETFL, fcntl(out, F_GETFL) | O_NONBLOCK);
    return link->stream;
}

static bool is_passing(int cause) {
    return cause == EAGAIN || cause == EINTR;
}

static bool push(Stream *stream) {
    ssize_t written = write(stream->out, stream->unsent, stream->unsent_size);
    if (written < 0 && !is_passing(errno)) {
        stream->ops->explain_loss(stream, errno);
        return false;
    }
    if (written > 0) {
        stream->unsent_size -= (size_t)written;
        memmove(stream->unsent, stream->unsent + written, stream->unsent_size);
    }
    return true;
}

bool stream_write(Stream *stream, const void *bytes, size_t size) {
    if (stream->unsent_size > 0 && !push(stream))
        return false;
    if (stream->unsent_size > 0) {
        stream->link->losses[LOSS_BACK_PRESSURE]++;
        return true;
    }
    memcpy(stream->unsent, bytes, size);
    stream->unsent_size = size;
    stream->unacknowledged = false;
    return push(stream);
}

void stream_drain_side(Stream *stream) {
    uint8_t bytes[sizeof stream->received];
    for (int reads = 0; stream->side >= 0 && reads < MAX_READS_IN_A_ROW; reads++) {
        ssize_t size = read(stream->side, bytes, sizeof bytes);
        for (ssize_t i = 0; i < size; i++)
            board_log_add(&stream->link->log, &stream->side_line, bytes[i]);
        if (size < 0)
            return;
        if (size == 0) {
            board_log_flush(&stream->link->log, &stream->side_line);
            close(stream->side);
            stream->side = -1;
        }
    }
}

static LinkEvent take_bytes(Stream *stream, short events) {
    ssize_t size = read(stream->in, stream->received, sizeof stream->received);
    if (size > 0) {
        stream->at = 0;
        stream->size = (size_t)size;
        stream->unacknowledged = true;
        return LINK_READY;
    }
    if (size < 0 && is_passing(errno) && !(events & (POLLHUP | POLLERR)))
        return LINK_EMPTY;
    stream->ops->explain_loss(stream, size < 0 && !is_passing(errno) ? errno : 0);
    return LINK_LOST;
}

static bool is_flooded(Stream *stream, int64_t deadline_ns) {
    if (stream->overdue_ns != deadline_ns)
        stream->overdue_reads = 0;
    stream->overdue_ns = deadline_ns;
    return ++stream->overdue_reads > MAX_READS_IN_A_ROW;
}

LinkEvent stream_fill(Stream *stream, int64_t deadline_ns) {
    if (stream->unacknowledged && stream->ops->acknowledge)
        stream->ops->acknowledge(stream);
    stream->unacknowledged = false;
    for (;;) {
        int64_t left_ns = deadline_ns - monotonic_ns();
        if (left_ns <= 0 && is_flooded(stream, deadline_ns))
            return LINK_EMPTY;
        struct pollfd watched[] = {{stream->in, POLLIN, 0},
                                   {stream->side, POLLIN, 0},
                                   {stream->unsent_size ? stream->out : -1, POLLOUT, 0}};
        struct timespec timeout = timespec_from_ns(earlier(left_ns, LONGEST_POLL_NS));
        if (ppoll(watched, COUNT(watched), &timeout, NULL) == 0 && left_ns <= LONGEST_POLL_NS)
            return LINK_EMPTY;
        if (watched[1].revents)
            stream_drain_side(stream);
        if (watched[2].revents && !push(stream))
            return LINK_LOST;
        LinkEvent event = watched[0].revents ? take_bytes(stream, watched[0].revents) : LINK_EMPTY;
        if (event != LINK_EMPTY || *stream->link->setup.stop)
            return event;
    }
}

void stream_close(Stream *stream) {
    if (stream->in < 0)
        return;
    stream->ops->close(stream);
    stream->in = stream->out = -1;
}
