/* The subcommands, one to a file. */
#pragma once

#include "harness/campaign/plan.h"
#include "tools/cli/cli.h"

extern const Command command_run, command_check, command_analyze, command_design, command_report,
    command_ping, command_ports, command_plants, command_dbc;

/* Shared by some of them. */

/* Fills in the paths and a choice for each --board. False after a message. */
bool request_from_flags(const Cli *cli, PlanRequest *request);

/* Prints each bad file's error. False if there was any. */
bool plan_is_good(const Cli *cli, const Plan *plan);

const char *results_folder(const Cli *cli);

/* Prints the verdict and where the results are, and gives the exit code. */
int conclude(const Cli *cli, const Summary *summary);
