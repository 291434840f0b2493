/* A conversation with one board, whatever the transport and the protocol. connect.h opens one.
 *
 * `send` and `receive` run inside the tick: they do not allocate, and wait no longer than told.
 * Whatever fails leaves its reason in the link's `error`. */
#pragma once

#include "harness/control/controller.h"
#include "harness/link/board_log.h"
#include "harness/scenario/board.h"
#include "harness/scenario/bounds.h"

#include <signal.h>

/* Set by a signal handler to end all waiting. */
typedef const volatile sig_atomic_t StopFlag;

typedef struct LinkSetup {
    const Board *board;
    Names references, sensors, commands; /* with no commands, any board will do */
    double period;
    uint32_t delay_ticks;
    const Controller *controller; /* for builtin */
    const char *folder;           /* for board.log and can.log; may be null */
    StopFlag *stop;
} LinkSetup;

typedef enum Loss {
    LOSS_DAMAGED_FRAMES,
    LOSS_RESENDS,
    LOSS_MISSING_ANSWERS,
    LOSS_DUPLICATE_ANSWERS,
    LOSS_BACK_PRESSURE,
    LOSS_ERROR_FRAMES,
    LOSS_RECEIVE_OVERFLOWS,
    LOSS_SATURATED_SIGNALS,
    LOSS_LOG_LINES,
    LOSS_COUNT,
} Loss;

extern const char *const loss_names[LOSS_COUNT];

typedef enum LinkEvent {
    LINK_READY, /* what was waited for is here */
    LINK_EMPTY, /* at or after the deadline, it was not */
    LINK_RESTARTED,
    LINK_MISMATCH, /* a board answered, but not one that can run this scenario */
    LINK_LOST,     /* the rig's fault */
} LinkEvent;

typedef struct Answer {
    uint32_t tick;      /* from a free-running board: that in which its oldest command came */
    int64_t arrived_ns; /* by the kernel's timestamp; 0 if there is none */
    float commands[MAX_INPUTS];
} Answer;

typedef struct Link Link;

typedef struct LinkOps {
    /* One attempt to begin a session, which resets the controller. `sample` is that of tick 0. */
    LinkEvent (*greet)(Link *link, float *sample, int64_t deadline_ns);
    /* Rounds `sample`, in place, to what the board gets. A `damaged` one never reaches it. */
    bool (*send)(Link *link, uint32_t tick, float *sample, bool damaged);
    /* Answers come at most for ticks that were sent, but perhaps twice or out of order. */
    LinkEvent (*receive)(Link *link, int64_t deadline_ns, Answer *answer);
    /* One round trip, between greeting and tick 0. Null where there is no such thing. */
    LinkEvent (*ping)(Link *link, int64_t deadline_ns);
    /* Ends the session, and tells the board where the protocol can. May be null. */
    void (*stop)(Link *link);
    bool may_resend;   /* a sample that comes twice steps the controller once */
    bool free_running; /* the board keeps its own time */
    bool immediate;    /* the answer is there when `send` returns */
} LinkOps;

typedef struct Stream Stream;
typedef struct CanBus CanBus;

struct Link {
    const LinkOps *ops;
    void *session; /* the protocol's own */
    Stream *stream;
    CanBus *bus;
    Arena *arena;
    LinkSetup setup;

    const char *board_name, *board_signals; /* printable; null where the board does not say */
    size_t board_inputs;                    /* its references and sensors */
    unsigned board_buffer;                  /* bytes; 0 for no limit */
    const char *suspicion;                  /* why a greeting may have gone unanswered */
    bool ignored_greeting;                  /* the link held, and no answer came */
    uint64_t losses[LOSS_COUNT];
    Names notes; /* for the user, about the port */
    BoardLog log;
    Error error;
};

static inline size_t link_sample_size(const Link *link) {
    return link->setup.references.count + link->setup.sensors.count;
}

/* "references;sensors;commands", as a board names its signals. */
const char *link_signals(Arena *arena, const LinkSetup *setup);

void link_note(Link *link, const char *text);

/* False, with the reason in `error`, once the user has asked to stop. */
bool link_may_go_on(Link *link);
