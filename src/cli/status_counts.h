/* The trials of a sweep counted by case and method, with the builds that ran them. */
#ifndef OSPO_CLI_STATUS_COUNTS_H
#define OSPO_CLI_STATUS_COUNTS_H

#include "store/runs.h"
#include "sweep/plan.h"

typedef struct {
    PlanName of_case, method; /* without methods, the latter is the loss and its model */
    const char *loss;
    size_t done, failed, left;
    size_t *by_build; /* [build_count]: of those done */
} Group;

typedef struct {
    Group *groups;
    size_t group_count;
    size_t *group_of;   /* [cells] */
    const Run **builds; /* the first launch of each that has done trials */
    size_t build_count;
    bool has_methods;
} StatusCounts;

/* The columns `status` and `run`, of every trial. */
typedef struct {
    int8_t *statuses;
    int32_t *runs;
} StatusColumns;

Status status_counts_create(const Plan *plan, StatusColumns columns, const Runs *runs, Arena *arena,
                            StatusCounts *counts, Error *error);

/* Adds the titles of the methods of the groups that are chosen. chosen: [group_count]. */
void status_counts_list_methods(const StatusCounts *counts, const bool *chosen, Text *out);

/* Adds the value of --rerun that selects those methods, as one word for a shell. */
void status_counts_rerun_value(const StatusCounts *counts, const bool *chosen, Text *out);

#endif
