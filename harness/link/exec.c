/* Programs: a board that is one, and the command that resets a board. */
#include "harness/base/clock.h"
#include "harness/link/child.h"
#include "harness/link/transports.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define EXIT_NOTICE_NS (200 * MILLISECOND_NS)
#define RESET_LIMIT_SECONDS 300

enum { READ_END, WRITE_END };

static void explain_end(Stream *stream, const char *what) {
    Link *link = stream->link;
    child_wait(stream->transport, EXIT_NOTICE_NS);
    stream_drain_side(stream);
    child_describe_end(stream->transport, &link->error);
    error_set(&link->error, "%s %s%s%s", what, link->error.text,
              *link->log.last ? "; its last words: " : "", link->log.last);
}

static void explain_loss(Stream *stream, int cause) {
    (void)cause;
    explain_end(stream, "the board's program");
}

static void close_program(Stream *stream) {
    close(stream->out);
    child_end(stream->transport);
    stream_drain_side(stream);
    close(stream->in);
    if (stream->side >= 0)
        close(stream->side);
}

static const StreamOps program_ops = {explain_loss, close_program, NULL};

/* With `only_log`, the program's output goes where its errors go. */
static bool start_program(Link *link, const char *command, bool only_log) {
    int pipes[3][2] = {{-1, -1}, {-1, -1}, {-1, -1}};
    Child *child = NEW(link->arena, Child, 1);
    bool ok = true;
    for (int i = 0; ok && i < 3; i++)
        ok = pipe2(pipes[i], O_CLOEXEC) == 0 ||
             FAIL(&link->error, "cannot make a pipe: %s", strerror(errno));
    int theirs[] = {pipes[0][READ_END], pipes[only_log ? 2 : 1][WRITE_END], pipes[2][WRITE_END]};
    ok = ok && child_start(child, command, theirs, &link->error);
    for (int i = 0; i < 3; i++) {
        int our_end = i == 0 ? WRITE_END : READ_END;
        close(pipes[i][!our_end]);
        if (!ok)
            close(pipes[i][our_end]);
    }
    if (!ok)
        return false;
    fcntl(pipes[2][READ_END], F_SETFL, O_NONBLOCK);
    stream_attach(link, &program_ops, child, pipes[1][READ_END], pipes[0][WRITE_END])->side =
        pipes[2][READ_END];
    return true;
}

bool exec_open(Link *link) {
    return start_program(link, link->setup.board->address.target, false);
}

bool reset_command_run(Link *link) {
    const Board *board = link->setup.board;
    const char *command =
        arena_format(link->arena, "export HILT_ADDRESS=%s; %s",
                     text_shell_word(link->arena, board->address.text), board->reset);
    if (!start_program(link, command, true))
        return false;
    Stream *stream = link->stream;
    Child *child = stream->transport;
    int64_t deadline_ns = monotonic_ns() + RESET_LIMIT_SECONDS * SECOND_NS;
    bool ok = true;
    close(stream->out); /* so that a command which asks a question gets no answer, and ends */
    stream->out = -1;
    while (ok && !child_wait(child, 10 * MILLISECOND_NS)) {
        stream_drain_side(stream);
        ok = link_may_go_on(link) &&
             (monotonic_ns() < deadline_ns ||
              FAIL(&link->error,
                   "the reset command did not end within %d s; make it exit when it is done",
                   RESET_LIMIT_SECONDS));
    }
    if (ok && (child->exit_code || child->signal)) {
        explain_end(stream, "the reset command");
        ok = false;
    }
    stream_close(stream);
    link->log.bytes = link->log.odd_bytes = 0; /* none of that was the board's */
    link->log.last[0] = '\0';
    return ok;
}
