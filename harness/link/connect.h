/* Opening a link, and beginning and ending sessions on it. */
#pragma once

#include "harness/link/link.h"
#include "harness/scenario/scenario.h"

LinkSetup link_setup(Arena *arena, const Scenario *scenario, const char *folder, StopFlag *stop);

/* Runs the reset command, and opens the transport. `link` must not move afterwards, and needs
 * link_close even if this fails. */
bool link_open(Arena *arena, LinkSetup setup, Link *link);

/* Greets the board until it answers, which resets its controller. If it does not, finds out why.
 * `sample` is that of tick 0. */
bool link_start(Link *link, float *sample);

/* Ends the session. The link's error stays as it was. */
void link_stop(Link *link);

/* Whether the rig, and not the board, is known to be why no answer comes. Sets the error if so. */
bool link_explains_silence(Link *link);

/* Afterwards the losses and the log are complete. False if can.log could not be written. */
bool link_close(Link *link);
