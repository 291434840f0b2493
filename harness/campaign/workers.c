#include "harness/campaign/workers.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define POLL_MS 100

typedef struct {
    pid_t pid;
    FILE *answers; /* a line of JSON for each task; null once the worker has ended */
} Worker;

typedef struct {
    Arena *arena;
    const Work *work;
    atomic_size_t *next_task; /* shared with the workers */
    Worker *workers;
} Pool;

static void work_until_done(const Pool *pool, size_t worker, FILE *answers) {
    const Work *work = pool->work;
    for (size_t task = atomic_fetch_add(pool->next_task, 1); task < work->tasks && !*work->stop;
         task = atomic_fetch_add(pool->next_task, 1)) {
        Arena scratch = arena_scratch(pool->arena);
        json_dumpf(
            json_kept(&scratch, json_pack("[o O]", json_count(task),
                                          work->perform(work->context, &scratch, worker, task))),
            answers, JSON_COMPACT | JSON_REAL_PRECISION(15));
        fputc('\n', answers);
        fflush(answers);
        arena_free(&scratch);
    }
}

static void start_worker(const Pool *pool, size_t index) {
    Worker *worker = &pool->workers[index];
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return;
    worker->pid = fork();
    if (worker->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        close(ends[0]);
        FILE *answers = fdopen(ends[1], "w");
        if (answers)
            work_until_done(pool, index, answers);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    worker->answers = worker->pid > 0 ? fdopen(ends[0], "r") : NULL;
    if (!worker->answers)
        close(ends[0]);
}

/* A worker that died is replaced, if there is work left. */
static void retire(const Pool *pool, size_t index) {
    Worker *worker = &pool->workers[index];
    fclose(worker->answers);
    worker->answers = NULL;
    while (waitpid(worker->pid, NULL, 0) < 0 && errno == EINTR) {
    }
    if (!*pool->work->stop && atomic_load(pool->next_task) < pool->work->tasks)
        start_worker(pool, index);
}

/* An answer that poll misses because it is in the stream's buffer is read with the next, or at the
 * worker's end. */
static void take_answer(const Pool *pool, size_t index) {
    char *line = NULL;
    size_t room = 0;
    if (getline(&line, &room, pool->workers[index].answers) < 0) {
        retire(pool, index);
    } else {
        json_t *pair = json_loads(line, 0, NULL);
        if (pair)
            pool->work->collect(pool->work->context,
                                (size_t)json_integer_value(json_array_get(pair, 0)),
                                json_array_get(pair, 1));
        json_decref(pair);
    }
    free(line);
}

/* False once all have ended. */
static bool serve(const Pool *pool, struct pollfd *watched) {
    bool any = false;
    for (size_t i = 0; i < pool->work->workers; i++) {
        const Worker *worker = &pool->workers[i];
        watched[i] = (struct pollfd){worker->answers ? fileno(worker->answers) : -1, POLLIN, 0};
        any = any || worker->answers;
        if (worker->answers && *pool->work->stop)
            kill(worker->pid, SIGTERM);
    }
    if (!any)
        return false;
    poll(watched, pool->work->workers, POLL_MS);
    for (size_t i = 0; i < pool->work->workers; i++) {
        if (watched[i].revents)
            take_answer(pool, i);
    }
    return true;
}

void workers_run(Arena *arena, const Work *work) {
    Pool pool = {arena, work,
                 mmap(NULL, sizeof(atomic_size_t), PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0),
                 NEW(arena, Worker, work->workers)};
    struct pollfd *watched = NEW(arena, struct pollfd, work->workers);
    if (pool.next_task == MAP_FAILED)
        return;
    for (size_t i = 0; i < work->workers; i++)
        start_worker(&pool, i);
    while (serve(&pool, watched)) {
    }
    munmap(pool.next_task, sizeof(atomic_size_t));
}
