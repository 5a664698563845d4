#include "data/settings.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define AT(field) offsetof(DataSettings, field)
#define SYNTHETIC "data.kind=polynomial"
#define ANY_LOG "data.kind=csv|hdf5|requests"
#define LOGGED .flags = OPTION_INPUT, .when = ANY_LOG
#define LOG_FILES (OPTION_INPUT | OPTION_FILES)
#define CSV_ONLY .flags = OPTION_INPUT, .when = "data.kind=csv|requests"

const char *source_kind_at(size_t at) {
    static const char *const names[DATA_KINDS] = {"polynomial", "csv", "hdf5", "requests",
                                                  "generator"};
    return at < DATA_KINDS ? names[at] : NULL;
}

const Option data_options[] = {
    {"data.kind", OPTION_CHOICE, AT(kind), "polynomial",
     "where rounds come from: the paper's polynomial, a log to replay, request types with rates, "
     "or data.generator, which implies it",
     .high = DATA_GENERATOR, .flags = OPTION_INPUT, .word_at = source_kind_at,
     .lifted_by = "data.generator"},
    {"data.generator", OPTION_PLUGIN, AT(generator), NULL,
     "a function in Python that returns the arrays of an instance, as FILE.py:NAME",
     .when = "data.kind=generator"},
    {"degree", OPTION_INTEGER, AT(degree), "6", "the degree of the generator's polynomial",
     .low = 1, .high = 32, .when = SYNTHETIC},
    {"noise", OPTION_REAL, AT(noise), "0.5",
     "each entry is multiplied by a uniform draw from [1 - noise, 1 + noise]", .low = 0, .high = 10,
     .when = SYNTHETIC},
    {"data.offset", OPTION_REAL, AT(offset), "1", "the constant inside the generator's polynomial",
     .low = -1000, .high = 1000, .when = SYNTHETIC},
    {"data.drift", OPTION_REAL, AT(drift), "0",
     "how far the generator's weights move towards a second draw over the horizon, from 0 to 1",
     .low = 0, .high = 1, .when = SYNTHETIC},

    {"data.file", OPTION_PATH, AT(file), NULL,
     "the log to replay: a file, a glob or a list; for requests, a row per type with its name in "
     "the first column",
     .flags = LOG_FILES, .when = ANY_LOG},
    {"data.rates", OPTION_PATH, AT(rates), NULL,
     "the chance of each request: a row per round or one for all, and a column per type by its "
     "name",
     .flags = LOG_FILES, .when = "data.kind=requests"},
    {"data.history", OPTION_PATH, AT(history), "0",
     "rounds to learn from before round 1: a log, or how many to draw or set aside; in the "
     "library, how many ospo_learn will give",
     .low = 0, .high = 1e9, .flags = LOG_FILES},
    {"data.forecast", OPTION_PATH, AT(forecast), "none",
     "what a policy may expect of the rounds to come: a log in time order, or the rates of "
     "requests",
     .flags = LOG_FILES, .when = ANY_LOG "|generator", .words = "none|rates"},
    {"data.reward", OPTION_NAMES, AT(reward), NULL,
     "the columns of r, as names or globs: one per item, or one in all with data.item", LOGGED},
    {"data.consumption", OPTION_NAME_GROUPS, AT(consumption), NULL,
     "the columns of V: for each resource, a list like data.reward; with one item to a row, a glob "
     "gives a resource per column",
     LOGGED},
    {"data.consumption_limit", OPTION_NAME_GROUPS, AT(limit), NULL,
     "the columns of an upper limit on V that is known on arrival, like data.consumption; in the "
     "library, true or false",
     LOGGED},
    {"data.decision", OPTION_NAMES, AT(decision), NULL,
     "where data.history has only the outcomes of past decisions: their columns, like data.reward",
     LOGGED},
    {"data.earned", OPTION_TEXT, AT(earned), NULL,
     "in such a history, the column of each round's total reward, in place of data.reward", LOGGED},
    {"data.consumed", OPTION_NAMES, AT(consumed), NULL,
     "in such a history, a column of totals for each resource, in place of data.consumption",
     LOGGED},
    {"data.categorical", OPTION_NAMES, AT(categorical), NULL,
     "the features that hold labels, to be one-hot coded", LOGGED},
    {"data.round", OPTION_TEXT, AT(round), NULL, "the column that says which round a row is in",
     .flags = OPTION_INPUT, .when = "data.kind=csv|hdf5"},
    {"data.item", OPTION_TEXT, AT(item), NULL,
     "the column that names a row's item, in a log with one row per item per round", LOGGED},
    {"data.order", OPTION_CHOICE, AT(order), "shuffle",
     "whether the seed shuffles a log's rounds, or they keep the file's order",
     .words = "shuffle|file", .when = "data.kind=csv|hdf5"},
    {"data.encoding", OPTION_TEXT, AT(encoding), "auto",
     "the code page of a CSV file that is not Unicode, such as windows-1252", CSV_ONLY},
    {"data.decimal", OPTION_CHOICE, AT(decimal), "auto",
     "the decimal mark of a CSV file; auto goes by its numbers, and stops where they do not tell",
     .words = "auto|point|comma", CSV_ONLY},
    {0},
};

const char *source_file_key(DataFile file) {
    static const char *const keys[DATA_FILES] = {[FILE_HISTORY] = "data.history",
                                                 [FILE_FORECAST] = "data.forecast",
                                                 [FILE_LOG] = "data.file",
                                                 [FILE_RATES] = "data.rates"};
    return keys[file];
}

const char *source_file_path(const DataSettings *data, DataFile file) {
    const char *const given[DATA_FILES] = {[FILE_HISTORY] = data->history,
                                           [FILE_FORECAST] = data->forecast,
                                           [FILE_LOG] = data->file,
                                           [FILE_RATES] = data->rates};
    const Option *option = data_options;
    while (strcmp(option->key, source_file_key(file)) != 0)
        option++;
    return given[file] && ospo_option_names_file(option, given[file]) ? given[file] : NULL;
}

size_t data_history_count(const DataSettings *data) {
    return !data->history || source_file_path(data, FILE_HISTORY)
               ? 0
               : strtoull(data->history, NULL, 10);
}

bool data_forecasts_rates(const DataSettings *data) {
    return data->forecast && strcmp(data->forecast, "rates") == 0;
}
