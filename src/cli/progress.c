/* A run's progress. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli/duration.h"
#include "cli/run_output.h"
#include "cluster/launcher.h"
#include "cluster/process.h"

enum { BAR_MOST = 40, BAR_LEAST = 10, DEFAULT_COLUMNS = 80 };

#define BAR_SECONDS 0.2
#define LINE_SECONDS_LEAST 5.0
#define LINE_SECONDS_MOST 300.0
#define ERASE_TO_END "\033[K"

ProgressBar progress_bar_start(bool quiet) {
    const char *kind = getenv("TERM");
    const char *asked = getenv("OSPO_PROGRESS_EVERY");
    ProgressBar progress_bar = {.quiet = quiet, .terminal = -1, .start = wall_seconds()};
    if (asked && duration_parse(asked, &progress_bar.period))
        return progress_bar;
    progress_bar.period = 0;
    if (!quiet && !(kind && strcmp(kind, "dumb") == 0))
        progress_bar.terminal = launcher_open_terminal();
    progress_bar.next = progress_bar.terminal < 0 ? LINE_SECONDS_LEAST : BAR_SECONDS;
    return progress_bar;
}

static void describe(const Progress *progress, double elapsed, char *text, size_t size) {
    char failed[40] = "";
    if (progress->failed > 0)
        snprintf(failed, sizeof failed, ", %zu failed", progress->failed);
    double share = progress->share;
    snprintf(text, size, "%3d%%  %zu/%zu trials%s  %s elapsed  ETA %s", (int)(100 * share),
             progress->finished, progress->trials, failed, duration_format(elapsed).text,
             progress->is_of_time ? duration_format(elapsed * (1 - share) / share).text
                                  : "unknown");
}

static void draw_bar(int terminal, double share, const char *text) {
    struct winsize window = {0};
    ioctl(terminal, TIOCGWINSZ, &window);
    int columns = (window.ws_col ? window.ws_col : DEFAULT_COLUMNS) - 1;
    /* Sized for the longest usual text, so that the bar keeps its length. */
    int width = (int)fmin(columns - fmax((double)strlen(text), 56) - 3, BAR_MOST);
    char bar[BAR_MOST + 1] = "";
    for (int at = 0; at < width; at++)
        bar[at] = at < (int)(share * width) ? '#' : '-';
    if (width >= BAR_LEAST)
        dprintf(terminal, "\r[%s] %s" ERASE_TO_END, bar, text);
    else
        dprintf(terminal, "\r%.*s" ERASE_TO_END, columns, text);
}

void progress_bar_show(void *progress_bar, const Progress *progress) {
    ProgressBar *self = progress_bar;
    double elapsed = wall_seconds() - self->start;
    if (self->quiet || elapsed < self->next)
        return;
    char text[192];
    describe(progress, elapsed, text, sizeof text);
    if (self->terminal >= 0) {
        draw_bar(self->terminal, progress->share, text);
        self->next = elapsed + BAR_SECONDS;
    } else {
        fprintf(stderr, "%s\n", text);
        const double growing = fmin(fmax(elapsed / 4, LINE_SECONDS_LEAST), LINE_SECONDS_MOST);
        self->next = elapsed + (self->period > 0 ? self->period : growing);
    }
}

void progress_bar_end(ProgressBar *progress_bar) {
    if (progress_bar->terminal >= 0) {
        dprintf(progress_bar->terminal, "\r" ERASE_TO_END);
        close(progress_bar->terminal);
    }
    progress_bar->terminal = -1;
}
