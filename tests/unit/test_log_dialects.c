/* CSV logs as other programs write them. A form feed in a text parts it into two files. */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "data/readers/csv_log.h"
#include "data/readers/dates.h"
#include "data/readers/vocabulary.h"

typedef enum { WIDE, PER_ITEM, TYPES } Form;

typedef struct {
    Status status;
    Blob log;
    Notes notes;
    Error error;
} Result;

static Result read_text(Form form, const char *text, Arena *arena) {
    static const char *const names[] = {"x*", "sky", "r*"}, *const files[] = {"a.csv", "b.csv"};
    const DataSettings data = {.file = files[0],
                               .reward = {names + 2, 1},
                               .categorical = {names + 1, form == PER_ITEM},
                               .round = form == PER_ITEM ? "day" : NULL,
                               .item = form == PER_ITEM ? "item" : NULL};
    char *first = ospo_arena_text(arena, text), *second = strchr(first, '\f');
    if (second)
        *second++ = '\0';
    const TableFile texts[] = {{.text = {.text = first, .size = strlen(first)}},
                               {.text = {.text = second, .size = second ? strlen(second) : 0}}};
    Result result = {.notes = ospo_notes(arena)};
    const LogRequest request = {.data = &data,
                                .features = {names, form == PER_ITEM ? 2 : 1},
                                .path = files[0],
                                .files = {files, second ? 2 : 1},
                                .role = form == TYPES ? ROLE_TYPES : ROLE_LOG,
                                .vocabulary = &(Vocabulary){.arena = arena},
                                .notes = &result.notes};
    result.status = csv_log_parse(&request, texts, arena, &result.log, &result.error);
    return result;
}

/* Each text gives the bytes of the first. The list ends with NULL. */
static void check_alike(Form form, const char *const *texts) {
    Arena arena = {0};
    const Result clean = read_text(form, *texts, &arena);
    for (; *texts; texts++) {
        const Result result = read_text(form, *texts, &arena);
        if (result.status != STATUS_OK)
            fail_msg("%s\n%s", *texts, result.error.message);
        else if (result.log.size != clean.log.size ||
                 memcmp(result.log.bytes, clean.log.bytes, clean.log.size) != 0)
            fail_msg("is read otherwise:\n%s", *texts);
    }
    ospo_arena_free(&arena);
}

#define ALIKE(form, ...) check_alike(form, (const char *const[]){__VA_ARGS__, NULL})
#define CLEAN "r1,r2,x\n9,2,0.5\n7,1,0.25\n"

static void headers_may_be_comments(void **state) {
    (void)state;
    ALIKE(WIDE, CLEAN, "# r1,r2,x\n9,2,0.5\n7,1,0.25\n", "#r1;r2;x\n9;2;0,5\n7;1;0,25\n",
          "% x,r1,r2\n0.5,9,2\n0.25,7,1\n",
          "# by a script\n# r1, r2, x\n# in EUR\n9,2,0.5\n#pause\n7,1,0.25\n# the end, at last\n",
          "# r1,r2,x\n9e0 2e0 5e-1\n7e0 1e0 2.5e-1\n", "# r1 r2 x\n9,2,0.5\n7,1,0.25\n",
          "// r1, r2, x\n9,2,0.5\n// a note\n7,1,0.25\n", "! r1 r2 x\n9 2 0.5\n! 1 2\n7 1 0.25\n",
          "# reviews,r1,r2,x\n3,9,2,0.5\n4,7,1,0.25\n", "#,r1,r2,x\n#1,9,2,0.5\n# 2,7,1,0.25\n");
}

static void spaces_may_part_the_cells(void **state) {
    (void)state;
    ALIKE(WIDE, CLEAN, "r1 r2 x\n9 2 0.5\n7 1 0.25", "# r1 r2 x\n9 2 0.5\n# 1 2\n7 1 0.25\n",
          "   r1   r2 \t x\n    9    2   0.5  \n\n    7    1  0.25\n",
          "# x and r1 and r2 by day\nr1 r2 x\n9 2 0.5\n7 1 0.25\n",
          "note r1 r2 x\n\"a \\\"b\\\" c\" 9 2 0.5\n 7 1 0.25\n");
}

static void rows_may_have_names(void **state) {
    (void)state;
    ALIKE(WIDE, CLEAN, "\"r1\",\"r2\",\"x\"\n\"1\",9,2,0.5\n\"2\",7,1,0.25\n",
          "\"r1\" \"r2\" \"x\"\n\"Mazda RX4\" 9 2 0.5\n\"Fiat\" 7 1 0.25\n",
          "r1\tr2\tx\n7\t9\t2\t0.5\n3\t7\t1\t0.25\n", "  r1  r2  x\n0  9  2  0.5\n1  7  1  0.25\n",
          "\"r1\",\"r2\",\"x\",\"note\"\n\"1\",9,2,0.5,\n\"2\",7,1,0.25,\n",
          "\"r1\";\"r2\";\"x\"\n\"1\";9;2;0,5\n\"r1\";\"r2\";\"x\"\n\"1\";7;1;0,25\n",
          "\"id\",\"r1\",\"r2\",\"x\"\n\"1\",9,2,0.5,\n\"2\",7,1,0.25,\n",
          "r1,r2,x,n\n9,2,0.5,1,\n7,1,0.25,2,\n");
    ALIKE(WIDE, "x1,x2,r\n,1,2\n,3,5\n", " x1 x2 r\n0  1 2\n1  3 5\n",
          "\"x1\" \"x2\" \"r\" \"note\"\n\"1\"  1 2 \n\"2\"  3 5 \n");
    ALIKE(TYPES, "type,x,r\nlow,1,2\nhigh,3,5\n", "\"x\",\"r\"\n\"low\",1,2\n\"high\",3,5\n",
          "\"\",\"type\",\"x\",\"r\"\n\"1\",\"low\",1,2\n\"2\",\"high\",3,5\n");
}

static void files_may_be_several_or_joined(void **state) {
    (void)state;
    ALIKE(WIDE, CLEAN, "r1,r2,x\n9,2,0.5\nr1,r2,x\n7,1,0.25\nr1,r2,x\n",
          "r1,r2,x\n9,2,0.5\n\uFEFF\"X\",\"note\",\"r2\",\"r1\"\n0.25,a,1,7\n",
          "# r1,r2,x\n9,2,0.5\n# r1,r2,x\n7,1,0.25\n",
          "Sales, May\n\nr1,r2,x\n9,2,0.5\nSales, June\n\nr1,r2,x\n7,1,0.25\n",
          "r1,r2,x\n9,2,0.5\fTitle\nx;r2;r1\n0.25;1;7\n", ("r1,r2,x\n\f" CLEAN),
          "May\nr1,r2,x\n9,2,0.5\nJune\nx,r1,r2\nJuly\nr2,x,r1\n1,0.25,7\n");
}

static void labels_that_print_alike_are_one(void **state) {
    (void)state;
    ALIKE(PER_ITEM, "day,item,sky,x,r\n1,1,2,0,5\n1,10,3,0,3\n2,1,2,1,4\n2,10,3,1,7\n",
          "day,item,sky,x,r\n1,1.0,2.0,0,5\n1.00,10,3,0,3\n2,1,2,1,4\n2,10.0,\"3,0\",1,7\n");
    ALIKE(PER_ITEM,
          "day,item,sky,x,r\n1,th\u00E9 vert,\uD55C,0,5\n2,th\u00E9 vert,\uD55C,1,4\n"
          "3,th\u00E9 vert,Vi\u1EC7t,1,2\n4,th\u00E9 vert,Vi\u1EC7t,1,1\n",
          "day,item,sky,x,r\n1,the\u0301 "
          "vert,\u1112\u1161\u11AB,0,5\n2,th\u00E9\u00A0vert,\uD55C,1,4\n"
          "3,th\u00E9  vert,Vie\u0323\u0302t,1,2\n4,th\u00E9 ve\u200Brt,Vi\u1EC7t,1,1\n");
}

static void units_and_accountants_signs_are_numbers(void **state) {
    (void)state;
    ALIKE(WIDE, "r1,r2,x\n1234.5,-2,0.123\n-7,0,-0.05\n0,4,1\n",
          "r1,r2,x\n\"$1,234.50\",(2),12.3%\n-$7,0,-5%\n0,4,100 %\n",
          "r1,r2,x\n\" $ 1,234.50 \",(\u00A32),12.3%\n$ (7),\u00A3 -,(5%)\n$-,\u00A34,1e2%\n",
          "r1;r2;x\n1.234,5 \u20AC;2-;12,3\u00A0%\n-7 \u20AC;0;-5 %\n0 \u20AC;4;100%\n",
          "r1,r2,x\nCHF 1'234.5,-2 kr,.123\nCHF -7,0 kr,-.05\nCHF 0,4 kr,1\n");
}

static void gaps_and_dates_have_many_spellings(void **state) {
    (void)state;
    ALIKE(WIDE, "r,x1,x2\n1,,2\n5,3,\n", "r,x1,x2\n1,NA,2\n5,3,nan\n", "r x1 x2\n1  2\n5 3 \n",
          "r,x1,x2\n1,#N/A,2\n5,3,NULL\n", "r,x1,x2\n1,\"\",2\n5,3,<NA>\n");
    ALIKE(WIDE, "r,x\n1,2024-02-03 20:30:00\n5,2024-01-31 00:00:00\n2,\n",
          "r,x\n1,2024-02-03T20:30:00.250Z\n5,2024-01-31\n2,NaT\n",
          "r,x\n1,2/3/24 8:30 PM\n5,1/31/24 12:00 AM\n2,\n",
          "r;x\n1;03.02.2024 20:30\n5;31.01.2024\n2;\n",
          "r,x\n1,03-Feb-2024 20:30:00\n5,\"January 31, 2024\"\n2,\n",
          "r,x\n1,2024/2/3 20:30:00+01:00\n5,2024/1/31 00:00 UTC\n2,\n");
    Error error;
    Dates dates = {0};
    assert_ok(dates_add(&dates, "2001-09-09 01:46:40", &error));
    assert_near(dates_value(&dates, "2001-09-09 01:46:40"), 1e9, 0);
    assert_false(is_date("2023-02-29") || is_date("24-01-31") || is_date("25:00"));
}

typedef struct {
    Form form;
    const char *text, *message;
} Case;

#define ITEMS "day,item,sky,x,r\n"

static void what_is_in_doubt_is_refused(void **state) {
    (void)state;
    const Case cases[] = {
        {WIDE, "d,x,r\n1,1,5\n2,2,4\nAll,3,9\n",
         "a.csv:4: the row that begins 'All' holds the sums"},
        {WIDE, "d,x,r\n1,1,5\n2,1,1\n,0,6\n", "a.csv:4: the row that begins '' holds the sums"},
        {WIDE, "d,x,r\nmo,1,5\ntu,2,4\nwe,4,3\n\u5408\u8A08,7,12\n",
         "a.csv:5: the row that begins"},
        {WIDE, "x,r\n1.1,0.33\n2.2,0.33\n4.4,3.33\n7.7,4.00\n", "a.csv:5: the row that begins"},
        {WIDE, "d,x,r\n1,1,5\n2,2,4\nAll,1.5,4.5\n", "holds the means"},
        {WIDE, "d,x,r\n1,1,5\n2,1,4\n3,1,2\nS,3,11\nM,1,3\n", "a.csv:5: the row that begins"},
        {WIDE, "d,x,r\n1,1,5\n2,2,4\nAll,3,9\nd,x,r\n3,1,1\n", "a.csv:4: the row that begins"},
        {WIDE, "d,x,r\n1,1,1\fd,x,r\n1,1,5\n2,2,4\nAll,3,9\n", "b.csv:4: the row that begins"},
        {PER_ITEM, ITEMS "1,a,s,1,5\n1,b,s,2,4\nAll,All,s,3,9\n", "a.csv:4: the row that begins"},
        {PER_ITEM, ITEMS "1,a,s,1,5\n1,NA,s,2,4\n", "a.csv:3: column 'item' has 'NA', which marks"},
        {PER_ITEM, ITEMS "1,a,s,1,5\f" ITEMS "1.0,a,s,2,4\n", "lines 2 of a.csv and 2 of b.csv"},
        {WIDE, "x,r\n1,2\n3,NA\n", "a.csv:3: column 'r' has 'NA', which is not a number"},
        {WIDE, "id,x,r\n#1,1,2\n#2,3,\n", "a.csv:3: column 'r' is empty"},
        {WIDE, "r,x\n1,NA\n2\n", "a.csv:3: the row ends after 1"},
        {WIDE, "r n x\n1 a 2\n3 4\n", "a.csv:3: the row ends after 2"},
        {WIDE, "x,r\n1,2,3\n4,5\n", "a.csv:2: 3 cells, but the header has 2"},
        {WIDE, "t x r\n2024-01-01 08:00 1 2\n2024-01-02 08:00 1 2\n", "a.csv:2: 4 cells"},
        {WIDE, "x,r1\n1,2\fx,r1,r2\n1,2,3\n",
         "b.csv:1: the config selects 3 columns, but 2 in a.csv"},
        {WIDE, "x,r1\n1,2\nx,r2\n1,2\n", "a.csv:3: the config selects 'r2' where"},
        {WIDE, "x,r\n1,$2\n1,\u20AC2\n",
         "but column 'r' on line 2 has '$2'; give a column one unit"},
        {WIDE, "x,r\n0.5,2\fx,r\n5%,2\n",
         "b.csv:2: column 'x' has '5%', but column 'x' on line 2 of a.csv"},
        {WIDE, "x,r\n1,(2)\n1,-2\n", "negative numbers in one way"},
        {WIDE, "x,r\n1,\"$1,234\"\n", "may have decimals or thousands"},
        {WIDE, "x,r\n1/1/2024,1\n1/2/2024,2\n",
         "a.csv:3: column 'x' has '1/2/2024', which may have the day or the month first"},
        {WIDE, "x,r\n13/1/2024,1\n1/13/2024,2\n",
         "a.csv:3: column 'x' has '13/1/2024' with the day first"},
        {WIDE, "x,r\n2024-01-01,1\n08:00,2\n",
         "a.csv:3: column 'x' has '08:00', which is not a date"},
        {WIDE, "x,r\n1,2024-01-01\n",
         "a.csv:2: column 'r' has '2024-01-01', which is not a number"},
    };
    for (const Case *one = cases; one < cases + sizeof cases / sizeof *cases; one++) {
        Arena arena = {0};
        const Result result = read_text(one->form, one->text, &arena);
        if (result.status != STATUS_BAD_INPUT || !strstr(result.error.message, one->message))
            fail_msg("%s\n%s", one->text, result.error.message);
        ospo_arena_free(&arena);
    }
}

static void what_may_be_right_gets_a_warning_and_the_rest_none(void **state) {
    (void)state;
    const Case cases[] = {
        {WIDE, "x,r1,r2\n1,1,2\n2,2,4\n3,3,6\n", "a.csv:4: the last row's rewards are the sums"},
        {WIDE, "d,x,r\n1,1,5\n2,2,4\nMax,2,5\n", "a.csv:4: the last row is headed 'Max', unlike"},
        {WIDE, "x,r,n\n1,5,9,\n2,4,8,\n", "a.csv:1: each row has one cell more than the header"},
        {WIDE, "x,r\n1,5,9\n2,4,8\n", "its first cell is taken for the row's name"},
        {WIDE, "x1,x2,r\n,,1\n2,NA,5\n", "3 missing feature cells, in x1 (1), x2 (all 2)"},
        {PER_ITEM, ITEMS "1,a,,1,5\n", "1 missing feature cell, in sky (all 1)"},
        {PER_ITEM, ITEMS "1,Green tea,s,1,5\n2,Greentea,s,1,4\n", "'Green tea' and 'Greentea'"},
        {PER_ITEM, ITEMS "1,a,1.1,1,5\n2,a,1.10,1,4\n", "'sky' has both '1.1' and '1.10'"},
        {PER_ITEM, ITEMS "100000,a,s,1,5\n1e+05,b,s,1,4\n", "'day' has both '100000' and '1e+05'"},
        {PER_ITEM, ITEMS "1,A1,s,1,5\n1,\uFF21\uFF11,s,1,4\n", "'item' has both 'A1' and"},
        {PER_ITEM, ITEMS "1,\"NA\",s,1,5\n1,None,s,1,4\n1,All,s,1,7\n", NULL},
        {WIDE, "x,r\n1,1\n2,-1\n3,1\n4,1\n5,-1\n6,1\n", NULL},
        {WIDE, "x,r\n1,0\n2,0\n3,0\n", NULL},
        {WIDE, "d,x,r\nq1,1,5\nq2,2,5\nlate,7,5\n", "the last row is headed 'late', unlike"},
        {TYPES, "t,x,r\nleg1,1,40\nleg2,1,50\nboth,2,90\n", "rewards are the sums"},
        {WIDE, "d,x,r\nmo,1,5\ntu,2,5\nwe,7,5\n", NULL},
    };
    for (const Case *one = cases; one < cases + sizeof cases / sizeof *cases; one++) {
        Arena arena = {0};
        const Result result = read_text(one->form, one->text, &arena);
        const char *warnings = ospo_text_string(&result.notes.warnings);
        if (result.status != STATUS_OK ||
            (one->message ? !strstr(warnings, one->message) : *warnings))
            fail_msg("%s\n%s%s", one->text, warnings, result.status ? result.error.message : "");
        ospo_arena_free(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(headers_may_be_comments),
        cmocka_unit_test(spaces_may_part_the_cells),
        cmocka_unit_test(rows_may_have_names),
        cmocka_unit_test(files_may_be_several_or_joined),
        cmocka_unit_test(labels_that_print_alike_are_one),
        cmocka_unit_test(units_and_accountants_signs_are_numbers),
        cmocka_unit_test(gaps_and_dates_have_many_spellings),
        cmocka_unit_test(what_is_in_doubt_is_refused),
        cmocka_unit_test(what_may_be_right_gets_a_warning_and_the_rest_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
