/* Ways to get the state from the sensors. */
#pragma once

#include "harness/control/placement.h"

typedef enum ObserverKind { OBSERVER_NONE, OBSERVER_FULL, OBSERVER_REDUCED } ObserverKind;

/* With y = C x, the sensors less any feedthrough:
 *     z' (or z[k+1]) = F z + G y + H u,   estimate = M z + N y,   z starts at `start` y. */
typedef struct Observer {
    Matrix L; /* the gain; absent for OBSERVER_NONE */
    Matrix F, G, H, M, N, start;
} Observer;

/* A full observer has the eigenvalues of A - LC; sampled, it predicts the next tick's state. A
 * reduced one estimates only the states that the sensors leave open. OBSERVER_NONE solves y = C x,
 * and fails if the sensors do not fix the state. */
bool observer_design(Arena *arena, System sensed, ObserverKind kind, PoleChoice poles,
                     Channel sensors, Observer *observer, Error *error);
