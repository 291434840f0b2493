/* The least that a program can do in hilt's place, for the benchmark to compare with.
 *
 *   hilt-baseline spin RATE TICKS                prints the 99th percentile of lateness, in seconds
 *   hilt-baseline pty|pipe|tcp 0 TICKS           a blocking ping-pong; prints ticks per second
 *   hilt-baseline pty|pipe|tcp RATE TICKS        paced; prints the share that was late or overrun
 */
#include "harness/base/clock.h"
#include "harness/base/histogram.h"
#include "harness/base/text.h"
#include "protocol/hilt_frame.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pty.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* The benchmark's servo: a reference and three sensors, and one command. */
enum { SAMPLE_BYTES = HILT_FRAME_SIZE(16), ANSWER_BYTES = HILT_FRAME_SIZE(4) };

typedef struct {
    int in, out;
} Ends;

static bool make_tcp(int pair[2]) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct sockaddr *generic = (struct sockaddr *)&address;
    int listener = socket(AF_INET, SOCK_STREAM, 0);
    pair[1] = socket(AF_INET, SOCK_STREAM, 0);
    if (bind(listener, generic, sizeof address) || listen(listener, 1) ||
        getsockname(listener, generic, &(socklen_t){sizeof address}) ||
        connect(pair[1], generic, sizeof address))
        return false;
    pair[0] = accept(listener, NULL, NULL);
    for (int i = 0; i < 2; i++)
        setsockopt(pair[i], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return true;
}

static bool make_link(const char *kind, Ends *host, Ends *board) {
    int pair[2] = {-1, -1};
    int back[2] = {-1, -1};
    struct termios raw = {.c_cflag = CREAD};
    cfmakeraw(&raw);
    if (text_equal(kind, "pipe")) {
        bool made = pipe(pair) == 0 && pipe(back) == 0;
        *host = (Ends){back[0], pair[1]};
        *board = (Ends){pair[0], back[1]};
        return made;
    }
    bool made = text_equal(kind, "pty") ? openpty(&pair[0], &pair[1], NULL, &raw, NULL) == 0
                                        : make_tcp(pair);
    *board = (Ends){pair[0], pair[0]};
    *host = (Ends){pair[1], pair[1]};
    return made;
}

static bool read_all(int descriptor, ssize_t size) {
    char bytes[SAMPLE_BYTES];
    ssize_t got = 1;
    while (size > 0 && got > 0)
        size -= got = read(descriptor, bytes, (size_t)size);
    return got > 0;
}

static bool is_readable(int descriptor) {
    return poll(&(struct pollfd){descriptor, POLLIN, 0}, 1, 0) > 0;
}

static bool write_all(int descriptor, ssize_t size) {
    static const char bytes[SAMPLE_BYTES];
    return write(descriptor, bytes, (size_t)size) == size;
}

static int64_t spin_until(int64_t due_ns) {
    int64_t now_ns = monotonic_ns();
    while (now_ns < due_ns)
        now_ns = monotonic_ns();
    return now_ns;
}

static double spin_lateness(int64_t period_ns, long ticks) {
    static Histogram lateness;
    int64_t due_ns = monotonic_ns();
    for (long i = 0; i < ticks; i++) {
        due_ns += period_ns;
        int64_t late_ns = spin_until(due_ns) - due_ns;
        histogram_add(&lateness, late_ns);
        if (late_ns >= period_ns)
            due_ns += late_ns;
    }
    return histogram_percentile(&lateness, 0.99);
}

static double ping_pong(Ends host, long ticks) {
    int64_t start_ns = monotonic_ns();
    long done = 0;
    while (done < ticks && write_all(host.out, SAMPLE_BYTES) && read_all(host.in, ANSWER_BYTES))
        done++;
    return (double)done / seconds_from_ns(monotonic_ns() - start_ns);
}

/* By hilt's rules: a sample must have left within a period of its time, its answer must be seen
 * within a period of that, and a late answer holds up no tick. */
static double paced_misses(Ends host, int64_t period_ns, long ticks) {
    int64_t due_ns = monotonic_ns();
    long misses = 0;
    long answers = 0;
    for (long i = 0; i < ticks; i++) {
        spin_until(due_ns);
        write_all(host.out, SAMPLE_BYTES);
        int64_t left_ns = monotonic_ns();
        int64_t now_ns = left_ns;
        for (; answers <= i && now_ns < left_ns + period_ns; now_ns = monotonic_ns())
            answers +=
                sched_yield() == 0 && is_readable(host.in) && read_all(host.in, ANSWER_BYTES);
        bool overran = left_ns - due_ns >= period_ns;
        misses += overran || now_ns >= left_ns + period_ns;
        due_ns = later((overran ? left_ns : due_ns) + period_ns, now_ns);
    }
    return (double)misses / (double)ticks;
}

static bool measure_link(const char *kind, int64_t period_ns, long ticks) {
    Ends host;
    Ends board;
    pid_t child = make_link(kind, &host, &board) ? fork() : -1;
    if (child < 0)
        return false;
    while (child == 0) {
        if (!read_all(board.in, SAMPLE_BYTES) || !write_all(board.out, ANSWER_BYTES))
            _exit(EXIT_SUCCESS);
    }
    printf("%g\n", period_ns ? paced_misses(host, period_ns, ticks) : ping_pong(host, ticks));
    kill(child, SIGKILL);
    return waitpid(child, NULL, 0) == child;
}

int main(int argc, char **argv) {
    if (argc != 4)
        return EXIT_FAILURE;
    double rate = strtod(argv[2], NULL);
    int64_t period_ns = rate > 0 ? ns_from_seconds(1 / rate) : 0;
    long ticks = strtol(argv[3], NULL, 10);
    if (!text_equal(argv[1], "spin"))
        return measure_link(argv[1], period_ns, ticks) ? EXIT_SUCCESS : EXIT_FAILURE;
    printf("%g\n", spin_lateness(period_ns, ticks));
    return EXIT_SUCCESS;
}
