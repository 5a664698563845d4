/* Any bytes as a CSV log of each form, in one file or in two with a form feed between them. A log
 * that is accepted is replayed, and must be sound. Seeds are in csv_seeds, and words in csv.dict.
 */
#include "data/file_list.h"
#include "data/readers/csv_log.h"
#include "data/readers/vocabulary.h"
#include "replay_log.h"

typedef enum { WIDE, PER_ITEM, TYPES, FORMS } Form;

static void read_as(const TextFile *texts, size_t count, Form form, Arena *arena) {
    static const char *const files[] = {"fuzz.csv", "fuzz.csv"};
    const DataSettings data = fuzz_keys(files[0], form == PER_ITEM, form != TYPES);
    const TableFile tables[] = {{.text = texts[0]}, {.text = texts[count - 1]}};
    Notes notes = ospo_notes(arena);
    const LogRequest request = {.data = &data,
                                .features = fuzz_features(form == PER_ITEM ? 2 : form == WIDE),
                                .path = data.file,
                                .files = {files, count},
                                .role = form == TYPES ? ROLE_TYPES : ROLE_LOG,
                                .vocabulary = &(Vocabulary){.arena = arena},
                                .notes = &notes};
    Blob log;
    Error error;
    if (csv_log_parse(&request, tables, arena, &log, &error) == STATUS_OK)
        replay(&data, log, arena);
    else
        require(strncmp(error.message, "fuzz.csv:", 9) == 0 && !strchr(error.message, '\n'));
}

/* Two paths that are joined must part again. With no glob and no slash, they read no folder. */
static void list_and_expand(const TextFile *texts, Arena *arena) {
    const char *paths[] = {texts[0].text, texts[1].text};
    if (strpbrk(paths[0], "*?[/") || strpbrk(paths[1], "*?[/") || strcmp(paths[0], paths[1]) == 0)
        return;
    Text joined = {.arena = arena};
    Names files;
    Error error;
    file_list_join(&joined, (Names){paths, 2});
    require(file_list_expand(ospo_text_string(&joined), arena, &files, &error) == STATUS_OK);
    require(files.count == 2 && strcmp(files.names[0], paths[0]) == 0 &&
            strcmp(files.names[1], paths[1]) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Arena arena = {0};
    TextFile texts[2];
    Error error;
    if (ospo_text_file_decode("fuzz.csv", (Blob){bytes, size}, NULL, &arena, texts, &error) ==
        STATUS_OK) {
        require(strlen(texts->text) == texts->size && !strchr(texts->text, '\r'));
        char *feed = strchr(texts->text, '\f');
        if (feed) {
            *feed++ = '\0';
            texts[1] = (TextFile){feed, strlen(feed), texts->guessed};
            texts->size = strlen(texts->text);
            list_and_expand(texts, &arena);
        }
        for (Form form = 0; form < FORMS; form++)
            read_as(texts, feed ? 2 : 1, form, &arena);
    }
    ospo_arena_free(&arena);
    return 0;
}
