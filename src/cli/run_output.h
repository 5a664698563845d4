/* What `ospo run` says: before its trials, while they run, and at the end. */
#ifndef OSPO_CLI_RUN_OUTPUT_H
#define OSPO_CLI_RUN_OUTPUT_H

#include "cluster/dispatcher.h"
#include "store/prepare.h"

/* Warnings are given even where `quiet` is set. */
Status announce(const Place *place, const Prepared *prepared, const Run *now, bool quiet,
                Arena *arena, Error *error);

/* A bar on a terminal, and a line now and then in a log. */
typedef struct {
    bool quiet;
    int terminal; /* or -1 */
    double start, next;
    double period; /* seconds between lines, where the environment sets that; or 0 */
} ProgressBar;

ProgressBar progress_bar_start(bool quiet);

/* For Dispatcher.show; `progress_bar` is a ProgressBar. */
void progress_bar_show(void *progress_bar, const Progress *progress);

/* Erases the bar. */
void progress_bar_end(ProgressBar *progress_bar);

/* `path` is the results file, which has been closed. */
void print_closing_table(const char *path, const Manifest *manifest, const TrialTable *trials,
                         Arena *arena);

#endif
