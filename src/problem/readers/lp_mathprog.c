/* MathProg models, which GLPK runs. */
#include <errno.h>
#include <glpk.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "problem/lp/glpk_session.h"
#include "problem/readers/lp_draft.h"
#include "problem/readers/region_file.h"

/* GLPK reads only named files, so it gets a clean copy of the user's. */
typedef struct {
    const char *path, *copy;
} LpCopy;

typedef struct {
    LpCopy model, data; /* data.path may be NULL */
    locale_t locale;
    LpDraft *draft;
} Job;

static void remove_copy(void *path) {
    unlink(path);
}

static Status write_copy(const char *text, Arena *arena, LpCopy *file, Error *error) {
    const char *folder = getenv("TMPDIR");
    folder = folder && access(folder, W_OK) == 0 ? folder : "/tmp";
    Text name = {.arena = arena};
    ospo_text_format(&name, "%s/ospo-XXXXXX", folder);
    TRY(ospo_arena_check(arena, error));
    int descriptor = mkstemp(name.bytes);
    int code = descriptor < 0 ? errno : 0;
    if (descriptor >= 0) {
        ospo_arena_defer(arena, remove_copy, name.bytes);
        code = dprintf(descriptor, "%s", text) < 0 ? errno : 0;
        close(descriptor);
    }
    if (code != 0)
        return FAIL(error, STATUS_FAILED, "cannot copy %s into %s (set TMPDIR): %s", file->path,
                    folder, strerror(code));
    file->copy = name.bytes;
    return ospo_arena_check(arena, error);
}

typedef struct {
    const char *path;
    long line;
    const char *cause; /* ends with its line */
} Complaint;

/* Finds the last "COPY:LINE: cause" that is no warning, and that comes after the given one. */
static void find_complaint(const LpCopy *file, const char *printed, Complaint *found) {
    if (file->copy)
        for (const char *at = printed; (at = strstr(at, file->copy)); at++) {
            const char *number = at + strlen(file->copy);
            char *end = NULL;
            long line = *number == ':' ? strtol(number + 1, &end, 10) : 0;
            if (end && strncmp(end, ": ", 2) == 0 && strncmp(end, ": warning", 9) != 0 &&
                (!found->cause || end > found->cause))
                *found = (Complaint){file->path, line, end + 2};
        }
}

static bool says(const Complaint *complaint, const char *words) {
    return memmem(complaint->cause, strcspn(complaint->cause, "\n"), words, strlen(words)) != NULL;
}

/* MathProg has no word for "not linear": a variable is of the wrong type where a number is due. */
static Status complain(const Job *job, const char *printed, Error *error) {
    Complaint found = {0};
    find_complaint(&job->model, printed, &found);
    find_complaint(&job->data, printed, &found);
    if (!found.cause)
        return FAIL(error, STATUS_BAD_INPUT, "%s: cannot be read as MathProg", job->model.path);
    const bool operand = says(&found, "operand") || says(&found, "argument for");
    if (says(&found, "multiplication of linear forms"))
        ospo_not_linear("a product of columns", error);
    else
        ospo_error_set(error, STATUS_BAD_INPUT, NULL, "%.*s%s (read as MathProg)",
                       (int)strcspn(found.cause, "\n"), found.cause,
                       operand && says(&found, "invalid type")
                           ? "; if it has a variable, the model is not linear"
                           : "");
    ospo_error_prefix(error, "%s:%ld: ", found.path, found.line);
    return STATUS_BAD_INPUT;
}

static bool translate(const Job *job, glp_prob *lp) {
    glp_tran *translator = glp_mpl_alloc_wksp();
    const bool translated =
        glp_mpl_read_model(translator, job->model.copy, job->data.copy != NULL) == 0 &&
        (!job->data.copy || glp_mpl_read_data(translator, job->data.copy) == 0) &&
        glp_mpl_generate(translator, NULL) == 0;
    if (translated)
        glp_mpl_build_prob(translator, lp);
    glp_mpl_free_wksp(translator); /* which closes its files */
    return translated;
}

static Word word_of(const char *name) {
    return name ? (Word){name, strlen(name)} : (Word){"", 0};
}

static Status copy_program(glp_prob *lp, LpDraft *draft, Error *error) {
    const int rows = glp_get_num_rows(lp);
    int *row = NEW(draft->arena, int, 1 + (size_t)rows);
    double *value = NEW(draft->arena, double, 1 + (size_t)rows);
    TRY(ospo_arena_check(draft->arena, error));
    draft->direction = glp_get_obj_dir(lp) == GLP_MAX ? 1 : -1;
    int added = 0;
    for (int i = 1; i <= rows; i++) {
        TRY(ospo_draft_add_row(draft, word_of(glp_get_row_name(lp, i)), &added, error));
        draft->row[added] = ospo_glpk_range(glp_get_row_lb(lp, i), glp_get_row_ub(lp, i));
    }
    for (int j = 1; j <= glp_get_num_cols(lp); j++) {
        TRY(ospo_draft_add_column(draft, word_of(glp_get_col_name(lp, j)), &added, error));
        draft->column[added] =
            (DraftColumn){ospo_glpk_range(glp_get_col_lb(lp, j), glp_get_col_ub(lp, j)),
                          glp_get_obj_coef(lp, j), .integer = glp_get_col_kind(lp, j) != GLP_CV};
        for (int at = glp_get_mat_col(lp, j, row, value); at > 0; at--)
            TRY(ospo_draft_add_entry(draft, (DraftEntry){row[at] - 1, added, value[at]}, error));
    }
    return STATUS_OK;
}

static Status run(void *data, const char *printed, Error *error) {
    const Job *job = data;
    uselocale(job->locale); /* GLPK reads numbers with strtod */
    glp_prob *lp = glp_create_prob();
    if (!translate(job, lp))
        return complain(job, printed, error);
    TRY_AT(copy_program(lp, job->draft, error), error, "%s: ", job->model.path);
    return STATUS_OK;
}

Status ospo_read_mathprog(const ProblemSettings *settings, const char *text, LpDraft *draft,
                          Error *error) {
    Job job = {{settings->file, NULL}, {settings->data_file, NULL}, .draft = draft};
    TRY(write_copy(text, draft->arena, &job.model, error));
    if (settings->data_file) {
        TextFile file;
        TRY(ospo_region_text(settings->data_file, NULL, draft->arena, &file, error));
        TRY(write_copy(file.text, draft->arena, &job.data, error));
    }
    job.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!job.locale)
        return FAIL(error, STATUS_NO_MEMORY, "out of memory");
    const locale_t before = uselocale((locale_t)0);
    const Status status = ospo_glpk_run(run, &job, error);
    uselocale(before);
    freelocale(job.locale);
    if (status == STATUS_FAILED)
        return FAIL(error, STATUS_BAD_INPUT, "%s: cannot be run as MathProg", settings->file);
    return status;
}
