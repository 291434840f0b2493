#include "harness/loop/host.h"

#include "harness/base/clock.h"

#include <errno.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#define TRIAL_SLEEPS 15
#define TRIAL_SLEEP_NS MILLISECOND_NS
/* The rare late wake-up is some tens of times the usual one, and must stay well inside a period. */
#define WAKE_UPS_PER_PERIOD 200
#define LONGEST_SPUN_PERIOD_NS (4 * MILLISECOND_NS)
#define MOST_SPIN_SHARE 20
#define QUICK_ANSWER_NS (200 * MICROSECOND_NS)

const char *const wait_names[] = {"auto", "sleep", "spin", NULL};

static double measure_wake_latency(void) {
    double latencies[TRIAL_SLEEPS];
    for (size_t i = 0; i < TRIAL_SLEEPS; i++) {
        int64_t due_ns = monotonic_ns() + TRIAL_SLEEP_NS;
        sleep_ns(TRIAL_SLEEP_NS);
        latencies[i] = seconds_from_ns(later(0, monotonic_ns() - due_ns));
    }
    return gsl_stats_median(latencies, 1, TRIAL_SLEEPS);
}

/* The kernel throttles a real-time thread that never sleeps, and a spinning one starves a board
 * that has to share its core. */
static void choose_waiting(HostOptions options, double period, Host *host) {
    bool core_to_spare =
        CPU_COUNT(&host->cpus_before) > 1 && !options.crowded && !host->prioritised;
    if (options.wait == WAIT_SPIN)
        host->spin_ns = host->poll_ns = SPIN_ALWAYS_NS;
    if (options.wait != WAIT_AUTO)
        return;
    host->adapts = true;
    host->poll_ns = core_to_spare && period == 0 ? QUICK_ANSWER_NS : 0;
    if (period == 0)
        return;
    host->wake_latency = measure_wake_latency();
    int64_t latency_ns = ns_from_seconds(host->wake_latency);
    int64_t period_ns = ns_from_seconds(period);
    if (core_to_spare &&
        period_ns < earlier(WAKE_UPS_PER_PERIOD * latency_ns, LONGEST_SPUN_PERIOD_NS))
        host->spin_ns = host->poll_ns = SPIN_ALWAYS_NS;
    else
        host->spin_ns = earlier(3 * latency_ns, period_ns / MOST_SPIN_SHARE);
}

static bool granted(Arena *arena, Names *notes, int status, const char *what, const char *mend) {
    if (status != 0)
        names_add(arena, notes,
                  arena_format(arena, "%s was not granted (%s); %s", what, strerror(errno), mend));
    return status == 0;
}

void host_prepare(Arena *arena, HostOptions options, double period, Host *host, Names *notes) {
    *host = (Host){.wake_latency = NAN};
    sched_getaffinity(0, sizeof host->cpus_before, &host->cpus_before);
    prctl(PR_SET_TIMERSLACK, 1UL);
    if (options.cpu >= 0) {
        cpu_set_t only;
        CPU_ZERO(&only);
        CPU_SET((size_t)options.cpu, &only);
        host->pinned =
            granted(arena, notes, sched_setaffinity(0, sizeof only, &only), "pinning to the CPU",
                    "choose one that 'lscpu' shows and this process may use");
    }
    struct sched_param priority = {.sched_priority = options.priority};
    host->prioritised =
        options.priority &&
        granted(arena, notes, sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority),
                "real-time priority", "raise 'ulimit -r', or give hilt CAP_SYS_NICE");
    host->locked = options.lock_memory &&
                   granted(arena, notes, mlockall(MCL_CURRENT | MCL_ONFAULT), "locked memory",
                           "raise 'ulimit -l', or give hilt CAP_IPC_LOCK");
    if (host->prioritised && options.wait == WAIT_SPIN)
        names_add(arena, notes,
                  "spinning at real-time priority can starve the port's driver, and the kernel "
                  "stops such a thread for 50 ms each second; use --wait auto");
    choose_waiting(options, period, host);
}

void host_restore(const Host *host) {
    if (host->pinned)
        sched_setaffinity(0, sizeof host->cpus_before, &host->cpus_before);
    if (host->prioritised)
        sched_setscheduler(0, SCHED_OTHER | SCHED_RESET_ON_FORK, &(struct sched_param){0});
    if (host->locked)
        munlockall();
}

const char *host_waiting(const Host *host) {
    if (host->spin_ns == 0)
        return "sleep";
    return host->spin_ns == SPIN_ALWAYS_NS ? "spin" : "sleep, then spin";
}
