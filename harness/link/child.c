#include "harness/link/child.h"

#include "harness/base/clock.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define GRACE_NS (200 * MILLISECOND_NS)
#define NOT_EXECUTED 127

/* Runs between fork and exec, so it may only make system calls. */
static void become(const char *command, const int descriptors[3], pid_t parent) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    for (int i = 0; i < 3; i++)
        dup2(descriptors[i], i);
    if (getppid() == parent)
        execl("/bin/sh", "sh", "-c", command, (char *)NULL);
    _exit(NOT_EXECUTED);
}

bool child_start(Child *child, const char *command, const int descriptors[3], Error *error) {
    pid_t parent = getpid();
    *child = (Child){.pid = fork()};
    if (child->pid < 0)
        return FAIL(error, "cannot start '%s': %s", command, strerror(errno));
    if (child->pid == 0)
        become(command, descriptors, parent);
    setpgid(child->pid, child->pid);
    return true;
}

/* The child is left unreaped, so that its group's number stays ours until child_end. */
bool child_wait(Child *child, int64_t span_ns) {
    int64_t deadline_ns = monotonic_ns() + span_ns;
    while (!child->ended) {
        siginfo_t info = {0};
        waitid(P_PID, (id_t)child->pid, &info, WEXITED | WNOHANG | WNOWAIT);
        child->ended = info.si_pid != 0;
        if (child->ended)
            *(info.si_code == CLD_EXITED ? &child->exit_code : &child->signal) = info.si_status;
        else if (monotonic_ns() >= deadline_ns)
            break;
        else
            sleep_ns(MILLISECOND_NS / 2);
    }
    return child->ended;
}

void child_end(Child *child) {
    if (!child_wait(child, GRACE_NS)) {
        kill(-child->pid, SIGTERM);
        child_wait(child, GRACE_NS);
    }
    kill(-child->pid, SIGKILL);
    while (waitpid(child->pid, NULL, 0) < 0 && errno == EINTR) {
    }
}

void child_describe_end(const Child *child, Error *text) {
    if (!child->ended)
        error_set(text, "closed its input or output");
    else if (child->signal)
        error_set(text, "was killed by signal %d (SIG%s)", child->signal,
                  sigabbrev_np(child->signal) ? sigabbrev_np(child->signal) : "RT");
    else
        error_set(text, "exited with status %d", child->exit_code);
}
