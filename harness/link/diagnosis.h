/* Why no session began. Both set the link's error, and give false. The link is of no use after. */
#pragma once

#include "harness/link/link.h"

/* For a board that never answered. It may try the other protocol and other baud rates. */
bool diagnose_silence(Link *link, float *sample);

/* For a link that was lost during the greeting. */
bool diagnose_loss(Link *link);
