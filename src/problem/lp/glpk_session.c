#include "problem/lp/glpk_session.h"

#include <float.h>
#include <glpk.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <string.h>

enum { ENVIRONMENT_MADE = 0, PRINTED_MOST = 8192 };

typedef struct {
    GlpkJob *job;
    void *data;
    Error *error;
    Status status;
    jmp_buf escape;
    size_t size;
    char printed[PRINTED_MOST + 1];
} Session;

static int keep_text(void *info, const char *text) {
    Session *session = info;
    size_t size = strnlen(text, PRINTED_MOST / 2);
    if (session->size + size > PRINTED_MOST) {
        memmove(session->printed, session->printed + session->size - PRINTED_MOST / 2,
                PRINTED_MOST / 2);
        session->size = PRINTED_MOST / 2;
    }
    memcpy(session->printed + session->size, text, size);
    session->size += size;
    session->printed[session->size] = '\0';
    return 1;
}

static void escape(void *info) {
    longjmp(((Session *)info)->escape, 1);
}

Status ospo_glpk_broke_down(Error *error) {
    return FAIL(error, STATUS_FAILED,
                "the solver broke down on a linear program; use units in which its numbers are "
                "nearer to each other in size");
}

/* What GLPK prints of a fatal error names its own functions and files, and is no use to a user. */
static Status report_fatal(Session *session) {
    if (strstr(session->printed, "no memory available"))
        return FAIL(session->error, STATUS_NO_MEMORY, "out of memory in a linear program");
    return ospo_glpk_broke_down(session->error);
}

static void run_in_new_environment(Session *session) {
    glp_term_hook(keep_text, session);
    glp_error_hook(escape, session);
    if (setjmp(session->escape) == 0)
        session->status = session->job(session->data, session->printed, session->error);
    else
        session->status = report_fatal(session);
    glp_free_env();
}

static void *run_in_new_thread(void *info) {
    Session *session = info;
    if (glp_init_env() == ENVIRONMENT_MADE)
        run_in_new_environment(session);
    else
        session->status = FAIL(session->error, STATUS_FAILED,
                               "cannot start GLPK: it is out of memory, or in use and built "
                               "without thread-local storage");
    return NULL;
}

Status ospo_glpk_run(GlpkJob *job, void *data, Error *error) {
    Session session; /* not cleared, as the buffers are large and most jobs are short */
    session.job = job;
    session.data = data;
    session.error = error;
    session.size = 0;
    session.printed[0] = '\0';
    if (glp_init_env() == ENVIRONMENT_MADE) {
        run_in_new_environment(&session);
        return session.status;
    }
    pthread_t thread;
    int code = pthread_create(&thread, NULL, run_in_new_thread, &session);
    if (code != 0)
        return FAIL(error, STATUS_FAILED, "cannot start a thread for GLPK: %s", strerror(code));
    pthread_join(thread, NULL);
    return session.status;
}

int ospo_glpk_range_type(double low, double high) {
    if (!isfinite(low))
        return isfinite(high) ? GLP_UP : GLP_FR;
    if (!isfinite(high))
        return GLP_LO;
    return low == high ? GLP_FX : GLP_DB;
}

Range ospo_glpk_range(double low, double high) {
    return (Range){low == -DBL_MAX ? -INFINITY : low, high == DBL_MAX ? INFINITY : high};
}
