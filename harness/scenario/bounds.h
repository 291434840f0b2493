/* How large a user's input may be. docs/scenarios.md lists these. */
#pragma once

#include <stddef.h>

#define MEGABYTE ((size_t)1 << 20)

#define MAX_SCENARIO_BYTES MEGABYTE
#define MAX_TABLE_BYTES (64 * MEGABYTE)
#define MAX_DBC_BYTES (16 * MEGABYTE)
#define MAX_LINE_BYTES 65536 /* in a CSV file */
#define MAX_DBC_MESSAGES 10000
#define MAX_DBC_SIGNALS 50000
#define MAX_MESSAGE_SIGNALS 2000
#define MAX_NESTING 32
#define MAX_NODES 200000 /* with aliases expanded */
#define MAX_KEYS 1000  /* in one map; also anchors, faults, requirements and parts of a waveform */
#define MAX_STATES 100 /* also outputs */
#define MAX_INPUTS 32
#define MAX_NAME_LENGTH 64
#define MAX_MAGNITUDE 1e30 /* of a single value, so that it fits the wire's float32 */
#define MAX_RATE 1e6
#define MIN_RATE 1e-3
#define MAX_TICKS 2000000000
#define MAX_DELAY_TICKS 100
#define MAX_DELAY_STATES 200 /* delay_ticks times actuators */
#define MAX_FAULT_DELAY_TICKS 10000
#define MAX_OUTAGE_TICKS 60000 /* the wire's tick number has 16 bits */
#define MAX_SWEEP_RUNS 100000
