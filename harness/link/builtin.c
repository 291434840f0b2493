#include "harness/base/clock.h"
#include "harness/link/protocols.h"

typedef struct {
    ControllerState controller;
    Answer answer;
    bool pending;
} Builtin;

static LinkEvent greet(Link *link, float *sample, int64_t deadline_ns) {
    Builtin *builtin = link->session;
    (void)sample;
    (void)deadline_ns;
    controller_reset(&builtin->controller);
    builtin->pending = false;
    return LINK_READY;
}

static bool send_sample(Link *link, uint32_t tick, float *sample, bool damaged) {
    Builtin *builtin = link->session;
    if (damaged)
        return true;
    controller_step(&builtin->controller, sample, builtin->answer.commands);
    builtin->answer.tick = tick;
    builtin->pending = true;
    return true;
}

static LinkEvent receive(Link *link, int64_t deadline_ns, Answer *answer) {
    Builtin *builtin = link->session;
    if (!builtin->pending) {
        while (monotonic_ns() < deadline_ns)
            sleep_ns(deadline_ns - monotonic_ns());
        return LINK_EMPTY;
    }
    answer->tick = builtin->answer.tick;
    answer->arrived_ns = 0;
    for (size_t i = 0; i < link->setup.commands.count; i++)
        answer->commands[i] = builtin->answer.commands[i];
    builtin->pending = false;
    return LINK_READY;
}

void builtin_attach(Link *link) {
    static const LinkOps ops = {
        .greet = greet, .send = send_sample, .receive = receive, .immediate = true};
    Builtin *builtin = NEW(link->arena, Builtin, 1);
    builtin->controller = controller_state_new(link->arena, link->setup.controller);
    link->ops = &ops;
    link->session = builtin;
}
