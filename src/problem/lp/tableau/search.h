/* Finds the optimum of a program from its tableau, by branch and bound where columns are integers.
 * Every point that it keeps, and every bound that closes a node, has a certificate. */
#ifndef OSPO_PROBLEM_LP_TABLEAU_SEARCH_H
#define OSPO_PROBLEM_LP_TABLEAU_SEARCH_H

#include "problem/lp/tableau/tableau.h"

typedef struct Search Search;

typedef enum {
    SEARCH_PROVED,
    SEARCH_UNPROVED, /* a certificate failed, or there is no optimum */
    SEARCH_TOO_LONG, /* the tree has too many nodes or levels */
} SearchEnd;

/* The program and the tableau outlive it. The program's ranges and costs may change, and an integer
 * column's bounds are whole. */
Status ospo_search_create(const LinearProgram *program, Tableau *root, Search **search,
                          Error *error);

/* Fills x [columns], and leaves the root at the optimum of the relaxation. The root has the
 * program's ranges. known: [columns], perhaps a point of the program; or NULL. */
SearchEnd ospo_search(Search *search, const double *known, double *x);

#endif
