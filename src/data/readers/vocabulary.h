/* What the logs of one trial have in common. Each is read against those before it, so that a
 * column and a categorical label have one number in all of them. */
#ifndef OSPO_DATA_READERS_VOCABULARY_H
#define OSPO_DATA_READERS_VOCABULARY_H

#include "data/labels.h"
#include "data/readers/columns.h"

/* `Vocabulary vocabulary = {.arena = arena}` has seen no log. */
struct Vocabulary {
    Arena *arena;
    const char *file;  /* the first log; or the first that is not one of past decisions */
    Names columns;     /* that it selected: the features, then the outcomes */
    bool *categorical; /* [its columns of features] */
    size_t feature_count;
    bool decided;     /* it is a log of past decisions ... */
    size_t shared;    /* ... which has only this many of its columns in common with the others */
    LogHeader header; /* of that log */
    Labels *levels;   /* [header.columns]; empty for a column of numbers */
    uint32_t *holds;  /* [header.columns]: the HOLDS_ bits of the others */
    const char **features; /* [header.columns]: the name of each, or of its HDF5 dataset ... */
    size_t *places;        /* ... and its place in that */
    Names rounds;          /* the labels of the latest table of request types, in its order */
};

/* Takes the first log's columns, and refuses a later one whose columns differ. Messages do not
 * name the later file. */
Status vocabulary_admit(Vocabulary *vocabulary, const char *file, const Columns *columns,
                        const LogHeader *header, Error *error);

/* Keeps a feature's name, and refuses one that holds numbers in one log and dates in another. */
Status vocabulary_add_holds(Vocabulary *vocabulary, size_t column, const char *name, uint32_t holds,
                            Error *error);

Status vocabulary_keep_rounds(Vocabulary *vocabulary, const Labels *rounds, Error *error);

#endif
