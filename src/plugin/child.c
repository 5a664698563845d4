#include "plugin/child.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/plugin_name.h"
#include "plugin/plugin.h"
#include "plugin/spawn.h"

/* Past this many, the child that has been idle longest makes way. No trial uses more at once. */
enum { CHILDREN_MOST = 6 };
/* How often a waiting rank looks at its stop flag, and how long a child has to exit by itself. */
enum { GLANCE_MILLISECONDS = 50, GRACE_MILLISECONDS = 1000 };
enum { INBOX_LEAST = 1 << 16 };

struct Child {
    Spawned process; /* its pid is 0 where there is none */
    char *origin;    /* the plug-in's file or module */
    bool of_twin, has_spoken;
    uint64_t last_used;
    double charged;
    char *inbox;
    size_t room;
};

static struct {
    Child all[CHILDREN_MOST];
    uint64_t uses;
    double seconds;
} children;

void child_charge(Child *child, double seconds) {
    child->charged += seconds;
    children.seconds += seconds;
}

double plugin_seconds(void) {
    return children.seconds;
}

/* Leaves it a zombie, so that its process group is still its own. */
static bool has_exited(const Child *child) {
    siginfo_t about = {0};
    return waitid(P_PID, (id_t)child->process.pid, &about, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           about.si_pid != 0;
}

static void await_exit(const Child *child) {
    for (int waited = 0; waited < GRACE_MILLISECONDS && !has_exited(child); waited++)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

/* Returns its status, as of wait. */
static int reap(Child *child, struct rusage *usage) {
    int status = 0;
    kill(-child->process.pid, SIGKILL);
    while (wait4(child->process.pid, &status, 0, usage) < 0 && errno == EINTR)
        continue;
    spawn_close(&child->process);
    free(child->origin);
    free(child->inbox);
    *child = (Child){0};
    return status;
}

void child_end(Child *child) {
    if (child->process.pid != 0)
        reap(child, NULL);
}

/* An idle child exits at the end of its requests, and so flushes the files that it has open. */
static void dismiss(Child *first, size_t count) {
    for (Child *child = first; child < first + count; child++) {
        if (child->process.pid != 0)
            close(child->process.ends[PIPE_REQUESTS]);
        child->process.ends[PIPE_REQUESTS] = -1;
    }
    for (Child *child = first; child < first + count; child++) {
        if (child->process.pid != 0)
            await_exit(child);
        child_end(child);
    }
}

static void dismiss_all(void) {
    dismiss(children.all, CHILDREN_MOST);
}

/* Python's faulthandler writes the innermost call first, as `File "PATH", line N in NAME`. */
static void find_crash_site(const Child *child, char *site, size_t room) {
    static const char LINE[] = "\", line ";
    char stack[1 << 14];
    const ssize_t size = read(child->process.ends[PIPE_LAST_WORDS], stack, sizeof stack - 1);
    stack[size > 0 ? size : 0] = '\0';
    const size_t length = strlen(child->origin);
    for (const char *at = stack; (at = strstr(at, child->origin)); at += length) {
        if (strncmp(at + length, LINE, strlen(LINE)) == 0) {
            snprintf(site, room, "%s:%ld", ospo_plugin_short_name(child->origin),
                     strtol(at + length + strlen(LINE), NULL, 10));
            return;
        }
    }
}

static double seconds_of(struct timeval time) {
    return (double)time.tv_sec + 1e-6 * (double)time.tv_usec;
}

static Status explain_death(Child *child, const char *where, Error *error) {
    char site[512];
    snprintf(site, sizeof site, "%s", where);
    await_exit(child);
    find_crash_site(child, site, sizeof site);
    const bool had_spoken = child->has_spoken, had_exited = has_exited(child);
    const double charged = child->charged;
    struct rusage usage = {0};
    const int status = reap(child, &usage);
    const double unpaid = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime) - charged;
    children.seconds += unpaid > 0 ? unpaid : 0;
    if (!had_spoken)
        return FAIL(
            error, STATUS_FAILED,
            "%s ended before it could run a plug-in; name a Python with NumPy in OSPO_PYTHON",
            spawn_interpreter());
    if (!had_exited)
        return FAIL(error, STATUS_FAILED, "%s: the plug-in closed its connection to ospo", site);
    if (WIFEXITED(status))
        return FAIL(error, STATUS_FAILED, "%s: Python exited with status %d", site,
                    WEXITSTATUS(status));
    return FAIL(error, STATUS_FAILED, "%s: Python crashed: %s%s", site, strsignal(WTERMSIG(status)),
                WTERMSIG(status) == SIGKILL ? ", perhaps for want of memory" : "");
}

/* Ends a child that has stopped answering. */
static Status lose(Child *child, const Context *context, const char *where, Error *error) {
    if (ospo_check_stop(context, error) == STATUS_OK)
        return explain_death(child, where, error);
    child_end(child);
    return STATUS_STOPPED;
}

/* A process that the child has forked may hold the pipe open after the child's death. */
static Status await_pipe(Child *child, const Context *context, Pipe pipe, const char *where,
                         Error *error) {
    struct pollfd watched = {child->process.ends[pipe], pipe == PIPE_REPLIES ? POLLIN : POLLOUT, 0};
    while (poll(&watched, 1, GLANCE_MILLISECONDS) <= 0)
        if (ospo_check_stop(context, error) != STATUS_OK || has_exited(child))
            return lose(child, context, where, error);
    return STATUS_OK;
}

static Status send_parts(Child *child, const Context *context, struct iovec parts[2],
                         const char *where, Error *error) {
    while (parts[0].iov_len + parts[1].iov_len > 0) {
        const ssize_t sent = writev(child->process.ends[PIPE_REQUESTS], parts, 2);
        if (sent < 0 && errno != EAGAIN)
            return lose(child, context, where, error);
        if (sent < 0)
            TRY(await_pipe(child, context, PIPE_REQUESTS, where, error));
        for (size_t left = sent > 0 ? (size_t)sent : 0, at = 0; left > 0 && at < 2; at++) {
            const size_t gone = left < parts[at].iov_len ? left : parts[at].iov_len;
            parts[at] = (struct iovec){(char *)parts[at].iov_base + gone, parts[at].iov_len - gone};
            left -= gone;
        }
    }
    return STATUS_OK;
}

Status child_send(Child *child, const Context *context, uint64_t role, Header header,
                  const void *bytes, const char *where, Error *error) {
    struct {
        Header header;
        uint64_t role;
    } head = {header, role};
    struct iovec parts[] = {{&head, sizeof head}, {(void *)bytes, header.size}};
    return send_parts(child, context, parts, where, error);
}

static Status make_room(Child *child, size_t size, Error *error) {
    if (size <= child->room)
        return STATUS_OK;
    char *larger = realloc(child->inbox, size);
    if (!larger) {
        child_end(child);
        return FAIL(error, STATUS_NO_MEMORY, "out of memory for a plug-in's answer");
    }
    child->inbox = larger;
    child->room = size;
    return STATUS_OK;
}

/* The child sends one message and then waits, so one call usually takes it whole. */
Status child_receive(Child *child, const Context *context, const char *where, Message *message,
                     Error *error) {
    Header *header = &message->header;
    size_t size = sizeof *header, have = 0;
    while (have < size) {
        TRY(make_room(child, size > INBOX_LEAST ? size : INBOX_LEAST, error));
        TRY(await_pipe(child, context, PIPE_REPLIES, where, error));
        const ssize_t got =
            read(child->process.ends[PIPE_REPLIES], child->inbox + have, child->room - have);
        if (got <= 0)
            return lose(child, context, where, error);
        have += (size_t)got;
        if (have < sizeof *header)
            continue;
        memcpy(header, child->inbox, sizeof *header);
        size = sizeof *header + header->size;
        if (header->kind >= MESSAGE_KINDS || header->size > SIZE_MAX / 2 || have > size) {
            child_end(child);
            return FAIL(error, STATUS_FAILED, "%s: the plug-in wrote into its connection to ospo",
                        where);
        }
    }
    message->bytes = child->inbox + sizeof *header;
    return STATUS_OK;
}

/* It greets once it has NumPy, or says why it has not. */
static Status start(Child *child, const Context *context, const char *plugin, Error *error) {
    TRY(spawn_python(plugin_host_source_size, &child->process, error));
    child->origin = strndup(plugin, ospo_plugin_origin_size(plugin));
    if (!child->origin) {
        child_end(child);
        return FAIL(error, STATUS_NO_MEMORY, "out of memory");
    }
    struct iovec parts[2] = {{(void *)plugin_host_source, plugin_host_source_size}};
    Message greeting = {0};
    TRY(send_parts(child, context, parts, "", error));
    TRY(child_receive(child, context, "", &greeting, error));
    child->has_spoken = true;
    if (greeting.header.kind == MESSAGE_REPLY)
        return STATUS_OK;
    ospo_error_set(error, STATUS_FAILED, NULL, "%.*s", (int)greeting.header.size,
                   (const char *)greeting.bytes);
    child_end(child);
    return STATUS_FAILED;
}

static bool runs(const Child *child, const char *plugin, bool of_twin) {
    const size_t size = ospo_plugin_origin_size(plugin);
    return child->origin && child->of_twin == of_twin && strlen(child->origin) == size &&
           memcmp(child->origin, plugin, size) == 0;
}

Status child_for(const char *plugin, bool of_twin, const Context *context, Child **child,
                 Error *error) {
    Child *chosen = children.all;
    for (Child *other = children.all; other < children.all + CHILDREN_MOST; other++)
        if (!runs(chosen, plugin, of_twin) &&
            (runs(other, plugin, of_twin) || other->last_used < chosen->last_used))
            chosen = other;
    if (children.uses++ == 0)
        atexit(dismiss_all);
    if (!runs(chosen, plugin, of_twin) || has_exited(chosen)) {
        dismiss(chosen, 1);
        TRY(start(chosen, context, plugin, error));
    }
    chosen->of_twin = of_twin;
    chosen->last_used = children.uses;
    *child = chosen;
    return STATUS_OK;
}
