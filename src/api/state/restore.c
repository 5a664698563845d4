/* The public API: restoring. A new policy is built from the saved settings, and each of its blocks
 * of state is filled from the part of the same name. */
#include <inttypes.h>
#include <string.h>

#include "api/api.h"
#include "api/state/format.h"

/* What follows where a part is absent or has another size. */
typedef enum { MISFIT_REFUSE, MISFIT_REFIT_MODEL, MISFIT_START_AFRESH } Misfit;

static bool starts_with(const char *name, const char *prefix) {
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

static Misfit misfit_of(const char *name) {
    if (starts_with(name, "model."))
        return MISFIT_REFIT_MODEL;
    if (starts_with(name, "rule.") || starts_with(name, "region."))
        return MISFIT_START_AFRESH;
    return MISFIT_REFUSE;
}

static bool is_saved(const ArenaBlock *block) {
    return block->name && block->size > 0;
}

static const Part *part_for(const Parts *saved, const ArenaBlock *block) {
    const Part *part = ospo_part_named(saved, block->name);
    return part && part->size == block->size ? part : NULL;
}

/* A model's parts mean something only together, so there must be just those that it has now. */
static bool model_fits(const Parts *saved, const Arena *arena) {
    size_t unmatched = 0;
    for (size_t at = 0; at < saved->count; at++)
        unmatched += misfit_of(saved->parts[at].name) == MISFIT_REFIT_MODEL;
    for (const ArenaBlock *block = arena->newest; block; block = block->next) {
        if (!is_saved(block) || misfit_of(block->name) != MISFIT_REFIT_MODEL)
            continue;
        if (!part_for(saved, block))
            return false;
        unmatched--;
    }
    return unmatched == 0;
}

static void load_block(const Part *part, ArenaBlock *block) {
    /* Not the whole block: pages that are never written cost no memory. */
    const Part fresh = ospo_part_trimmed(block->name, (Blob){block->bytes, block->size});
    memset(block->bytes, 0, fresh.kept.size);
    ospo_part_copy(part, block->bytes);
}

static Status load(const Parts *saved, ospo_policy *policy, Error *error) {
    const bool refit = !model_fits(saved, &policy->arena);
    for (ArenaBlock *block = policy->arena.newest; block; block = block->next) {
        if (!is_saved(block))
            continue;
        const Misfit misfit = misfit_of(block->name);
        const Part *part = part_for(saved, block);
        if (!part && misfit == MISFIT_REFUSE)
            return FAIL(error, STATUS_BAD_INPUT, "it has no part %s of %zu bytes", block->name,
                        block->size);
        if (part && !(refit && misfit == MISFIT_REFIT_MODEL))
            load_block(part, block);
    }
    return ospo_referee_restore(&policy->referee, refit, error);
}

static Blob bytes_of(const Parts *saved, const char *name) {
    const Part *part = ospo_part_named(saved, name);
    return part ? part->kept : (Blob){0};
}

static Status read_parts(const StateHeader *header, Blob body, Arena *scratch, Parts *saved,
                         Error *error) {
    if (strcmp(header->version, "1.0.0") == 0)
        return ospo_state_from_1_0(body, header->format != 0, scratch, saved, error);
    if (header->format < 2 || header->format > STATE_FORMAT)
        return FAIL(error, STATUS_BAD_INPUT,
                    "it has format %" PRIu64 ", and ospo %s reads formats 1 to %d%s",
                    header->format, OSPO_VERSION, STATE_FORMAT,
                    header->format > STATE_FORMAT ? "; upgrade the library" : "");
    return ospo_state_split(body, header->format, scratch, saved, error);
}

static Status rebuild(const StateHeader *header, Blob body, const ospo_oracle *oracle,
                      ospo_policy **policy, Error *error) {
    SCOPED Arena scratch = {0};
    Parts saved;
    TRY(read_parts(header, body, &scratch, &saved, error));
    if ((ospo_part_named(&saved, PART_ORACLE) != NULL) != (oracle != NULL))
        return FAIL(error, STATUS_BAD_INPUT, "the policy had %s",
                    oracle ? "no oracle of your own" : "an oracle of your own: give it again");
    const Recipe recipe = {.options = bytes_of(&saved, PART_SETTINGS),
                           .oracle = oracle,
                           .restored = true,
                           .region = bytes_of(&saved, PART_REGION),
                           .packed_forecast = bytes_of(&saved, PART_FORECAST)};
    TRY(ospo_api_build(&recipe, policy, error));
    return load(&saved, *policy, error);
}

static Status restore(Blob bytes, const ospo_oracle *oracle, ospo_policy **policy, Error *error) {
    StateHeader header;
    Blob body;
    TRY(ospo_state_open(bytes, &header, &body, error));
    const Status status = rebuild(&header, body, oracle, policy, error);
    if (status != STATUS_OK) {
        ospo_error_prefix(error, "cannot restore the state that ospo %s saved: ", header.version);
        ospo_destroy(*policy);
        *policy = NULL;
    }
    return status;
}

ospo_status ospo_restore(const void *bytes, size_t size, const ospo_oracle *oracle,
                         ospo_policy **policy, ospo_error *error) {
    if (!policy)
        return ospo_api_report(OSPO_BAD_INPUT, "policy is NULL", error);
    *policy = NULL;
    Error cause;
    return ospo_api_finish(restore((Blob){bytes, size}, oracle, policy, &cause), &cause, error);
}
