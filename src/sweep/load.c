/* The three ways to a plan: from a file, from its bytes, and from a resolved config. */
#include <string.h>

#include "sweep/block.h"
#include "sweep/config/document.h"
#include "sweep/inherit.h"
#include "sweep/limits.h"
#include "sweep/path.h"

/* A resolved config spells out defaults and absolute paths, so it can outgrow its source. */
enum { RESOLVED_SLACK = 8 };

static Status read_plan(const char *path, TextFile *file, bool is_resolved, Names overrides,
                        Arena *arena, Plan **plan, Error *error) {
    Value root = {0};
    TRY(document_read(path, file, is_resolved ? RESOLVED_SLACK : 1, arena, &root, error));
    *plan = NEW(arena, Plan, 1);
    TRY(ospo_arena_check(arena, error));
    Config *config = &(*plan)->config;
    (*plan)->may_run_code = !is_resolved;
    TRY(config_create(path, arena, config, error));
    if (is_resolved) /* only release 1.0.0 wrote a preset's name without its keys */
        TRY(config_define_preset(config, config_set(config, SET_PRESET, ospo_tuned_of_1_0.name),
                                 &ospo_tuned_of_1_0, error));
    TRY(config_read(config, &root, is_resolved ? NULL : path_folder(path, arena), error));
    for (size_t k = 0; k < overrides.count; k++)
        TRY(config_override(config, overrides.names[k], error));
    TRY(plan_arrange(*plan, error));
    /* A stored key that does not apply is let be: its version may have had no condition on it. */
    return is_resolved ? plan_assume_former(*plan, error) : plan_warn_unused_keys(*plan, error);
}

/* A message is one line, whatever was typed. */
static Status flatten_message(Status status, Error *error) {
    for (char *at = error->message; status != STATUS_OK && *at; at++)
        if ((unsigned char)*at < ' ' || *at == '\x7F')
            *at = ' ';
    return status;
}

Status plan_load(const char *path, Names overrides, Arena *arena, Plan **plan, Error *error) {
    TextFile file;
    TRY(ospo_text_file_read(path, NULL, CONFIG_MAX_BYTES, arena, &file, error));
    return flatten_message(read_plan(path, &file, false, overrides, arena, plan, error), error);
}

Status plan_parse(const char *path, Blob bytes, Names overrides, Arena *arena, Plan **plan,
                  Error *error) {
    TextFile file;
    TRY(ospo_text_file_decode(path, bytes, NULL, arena, &file, error));
    return flatten_message(read_plan(path, &file, false, overrides, arena, plan, error), error);
}

Status plan_restore(const char *origin, const char *yaml, Names overrides, Arena *arena,
                    Plan **plan, Error *error) {
    TextFile file = {.text = ospo_arena_text(arena, yaml), .size = strlen(yaml)};
    TRY(ospo_arena_check(arena, error));
    return flatten_message(read_plan(origin, &file, true, overrides, arena, plan, error), error);
}
