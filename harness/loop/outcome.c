#include "harness/loop/outcome.h"

#include <stdarg.h>
#include <stdio.h>

const char *const injection_names[INJECTION_COUNT] = {"drops", "delays", "duplicates",
                                                      "corruptions", "silences"};

void outcome_spoil(Outcome *outcome, const Error *reason) {
    outcome->ending = ENDED_BY_RIG;
    outcome->reason = *reason;
}

bool outcome_end(Outcome *outcome, Ending ending, const char *format, ...) {
    if (outcome->ending != ENDED_COMPLETE)
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(outcome->reason.text, sizeof outcome->reason.text, format, arguments);
    va_end(arguments);
    outcome->ending = ending;
    return false;
}
