#include "harness/base/clock.h"
#include "harness/link/transports.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* A server that was started just before hilt may not be listening yet. */
#define REFUSAL_PATIENCE_NS SECOND_NS
#define RETRY_MS 50

static void explain_loss(Stream *stream, int cause) {
    error_set(&stream->link->error, "the connection to %s was lost: %s",
              stream->link->setup.board->address.text,
              cause ? strerror(cause) : "the other side closed it");
}

static void close_socket(Stream *stream) {
    close(stream->in);
}

/* A board that answers in two writes holds the second back until the first is acknowledged, which
 * Linux would put off for 40 ms. */
static void acknowledge(Stream *stream) {
    setsockopt(stream->in, IPPROTO_TCP, TCP_QUICKACK, &(int){1}, sizeof(int));
}

static const StreamOps tcp_ops = {explain_loss, close_socket, acknowledge};

/* Gives 0, or the cause of the failure. */
static int finish_connecting(Link *link, int descriptor, int64_t deadline_ns) {
    struct pollfd watched = {descriptor, POLLOUT, 0};
    while (poll(&watched, 1, RETRY_MS) <= 0) {
        if (*link->setup.stop || monotonic_ns() >= deadline_ns)
            return ETIMEDOUT;
    }
    int cause = 0;
    socklen_t size = sizeof cause;
    getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &cause, &size);
    return cause;
}

static int connect_to(Link *link, const struct addrinfo *address, int64_t deadline_ns) {
    int descriptor = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    int cause = connect(descriptor, address->ai_addr, address->ai_addrlen) == 0 ? 0 : errno;
    if (cause == EINPROGRESS)
        cause = finish_connecting(link, descriptor, deadline_ns);
    if (cause) {
        close(descriptor);
        return cause;
    }
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    stream_attach(link, &tcp_ops, NULL, descriptor, descriptor);
    return 0;
}

bool tcp_open(Link *link) {
    const Board *board = link->setup.board;
    struct addrinfo *found = NULL;
    int status = getaddrinfo(board->address.target, board->address.port,
                             &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (status != 0)
        return FAIL(&link->error, "cannot find the host '%s': %s; check its name",
                    board->address.target, gai_strerror(status));
    int64_t deadline_ns = monotonic_ns() + ns_from_seconds(board->connect_timeout);
    int64_t patience_ns =
        board->reset ? deadline_ns : earlier(deadline_ns, monotonic_ns() + REFUSAL_PATIENCE_NS);
    int cause = ECONNREFUSED;
    while (cause && monotonic_ns() < patience_ns && !*link->setup.stop) {
        for (const struct addrinfo *address = found; address && cause; address = address->ai_next)
            cause = connect_to(link, address, deadline_ns);
        if (cause)
            sleep_ns(RETRY_MS * MILLISECOND_NS);
    }
    freeaddrinfo(found);
    return !cause || (link_may_go_on(link) && FAIL(&link->error,
                                                   "cannot connect to %s: %s; start the board's "
                                                   "server first, and check the host and the port",
                                                   board->address.text, strerror(cause)));
}
