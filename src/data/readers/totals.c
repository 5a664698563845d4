#include "data/readers/totals.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "data/names.h"
#include "data/readers/log_builder.h"

/* In toy data, such as 1, 2, 3, an item can be the sum of the others by chance. */
enum { ENOUGH_ROUNDS = 3 };

static bool is_among(const char *word, size_t size, const char *const *words) {
    while (*words && (strlen(*words) != size || strncasecmp(word, *words, size) != 0))
        words++;
    return *words != NULL;
}

static TotalWord classify_word(const char *word, size_t size) {
    static const char *const sure[] = {"total", "totals", "grand total", "sum", "summe", NULL};
    static const char *const likely[] = {"all",     "overall", "sums",   "subtotal", "gesamt",
                                         "totale",  "totaal",  "somme",  "suma",     "mean",
                                         "average", "avg",     "median", NULL};
    if (is_among(word, size, sure))
        return SURE_TOTAL;
    return is_among(word, size, likely) ? LIKELY_TOTAL : NO_TOTAL;
}

TotalWord total_word(const char *label) {
    return *label >= 'A' ? classify_word(label, strlen(label)) : NO_TOTAL;
}

/* How many of a name's words speak of a total: one of pay_total and of payTotal. */
static size_t count_words(const char *name, TotalWord least) {
    size_t count = 0;
    while (*name) {
        size_t size = 1;
        while (isalpha((uint8_t)*name) && isalpha((uint8_t)name[size]) &&
               !(islower((uint8_t)name[size - 1]) && isupper((uint8_t)name[size])))
            size++;
        count += classify_word(name, size) >= least;
        name += size;
    }
    return count;
}

/* The words that every name has, as total_tea and total_ice do, say nothing. */
static size_t count_shared_words(const LogBuilder *builder, TotalWord least) {
    size_t fewest = SIZE_MAX;
    for (size_t item = 0; item < builder->header.items; item++) {
        const size_t count = count_words(builder->item_names[item], least);
        fewest = count < fewest ? count : fewest;
    }
    return fewest;
}

/* The rewards of one round. */
typedef struct {
    const double *first;
    size_t count, stride;
    const uint32_t *items; /* [count]; or NULL for all in their order */
    double sum, size;      /* of the rewards, and of their absolute values */
    size_t filled;         /* rewards that are not 0 */
} Rewards;

static Rewards rewards_of(const Log *log, size_t round) {
    const bool per_item = log->header.per_item;
    const size_t row = per_item ? log->first_row[round] : round;
    Rewards rewards = {.first = log->records + row * log->width + log->header.columns,
                       .count = per_item ? log->first_row[round + 1] - row : log->header.items,
                       .stride = per_item ? log->width : 1,
                       .items = per_item ? log->row_item + row : NULL};
    for (size_t at = 0; at < rewards.count; at++) {
        const double reward = rewards.first[at * rewards.stride];
        rewards.sum += reward;
        rewards.size += fabs(reward);
        rewards.filled += reward != 0;
    }
    return rewards;
}

/* The terms may have been rounded after they were added up. */
static bool is_near(double total, double sum, double size) {
    return fabs(total - sum) <= 0.005 * size;
}

/* What the rounds show of one item. */
typedef struct {
    bool no_sum, no_mean; /* in some round, it is not that of the others */
    size_t telling;       /* rounds with two other rewards that are not 0 */
} Evidence;

static void add_evidence(const Rewards *rewards, Evidence *evidence) {
    for (size_t at = 0; at < rewards->count; at++) {
        Evidence *own = &evidence[rewards->items ? rewards->items[at] : at];
        const double reward = rewards->first[at * rewards->stride];
        const double others = rewards->sum - reward, size = rewards->size - fabs(reward);
        own->no_sum |= !is_near(reward, others, size);
        own->no_mean |= !is_near(reward * (double)(rewards->count - 1), others, size);
        own->telling += rewards->filled > (reward != 0 ? 2U : 1U);
    }
}

static Status judge_items(const LogBuilder *builder, const Evidence *evidence, Error *error) {
    const size_t likely = count_shared_words(builder, LIKELY_TOTAL);
    const size_t sure = count_shared_words(builder, SURE_TOTAL);
    const char *fix = builder->header.per_item ? "remove its rows" : "leave it out of data.reward";
    const char *doubtful = NULL, *why = NULL;
    for (size_t item = 0; item < builder->header.items; item++) {
        const Evidence *own = &evidence[item];
        const char *name = builder->item_names[item];
        if (own->telling > 0 && !(own->no_sum && own->no_mean) &&
            count_words(name, LIKELY_TOTAL) > likely)
            return FAIL(error, STATUS_BAD_INPUT,
                        "'%s' holds the %s of the other items' rewards; %s, or rename it if it is "
                        "an item too",
                        excerpt(name).text, own->no_sum ? "means" : "sums", fix);
        const bool adds_up = !own->no_sum && own->telling >= ENOUGH_ROUNDS;
        if (adds_up || count_words(name, SURE_TOTAL) > sure) {
            doubtful = name;
            why = adds_up ? "holds the sums of the other items' rewards" : "is named like a total";
        }
    }
    if (doubtful)
        ospo_note(&builder->request->notes->warnings,
                  "%s: '%s' %s; it is read as an item, so %s if it is none", builder->request->path,
                  excerpt(doubtful).text, why, fix);
    return STATUS_OK;
}

/* sum, size: of all rounds' rewards. */
static Status judge_rounds(const LogBuilder *builder, double sum, double size, Error *error) {
    for (size_t round = 0; builder->rounds.count > 2 && round < builder->rounds.count; round++) {
        const char *name = builder->rounds.names[round];
        if (total_word(name) == NO_TOTAL)
            continue;
        const Rewards own = rewards_of(&builder->log, round);
        if (own.filled > 0 && is_near(own.sum, sum - own.sum, size - own.size))
            return FAIL(error, STATUS_BAD_INPUT,
                        "the round '%s' holds the sums of the other rounds; remove it",
                        excerpt(name).text);
    }
    return STATUS_OK;
}

Status log_check_totals(const LogBuilder *builder, Error *error) {
    if (builder->header.decided || builder->request->role == ROLE_RATES)
        return STATUS_OK;
    Evidence *evidence = NEW(builder->scratch, Evidence, builder->header.items);
    TRY(ospo_arena_check(builder->scratch, error));
    double sum = 0, size = 0;
    for (size_t round = 0; round < builder->header.rounds; round++) {
        const Rewards rewards = rewards_of(&builder->log, round);
        add_evidence(&rewards, evidence);
        sum += rewards.sum;
        size += rewards.size;
    }
    if (builder->item_names)
        TRY(judge_items(builder, evidence, error));
    return judge_rounds(builder, sum, size, error);
}
