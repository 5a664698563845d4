#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "data/log.h"
#include "data/names.h"
#include "data/readers/csv_log.h"
#include "data/readers/csv_number.h"
#include "data/readers/vocabulary.h"

#define NAMES(...)                               \
    ((Names){(const char *const[]){__VA_ARGS__}, \
             sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *)})

#define assert_values(actual, ...)                               \
    assert_memory_equal(actual, ((const double[]){__VA_ARGS__}), \
                        sizeof((const double[]){__VA_ARGS__}))

typedef struct {
    Arena arena;
    DataSettings data;
    PolicySettings policy;
    Names features;
    Region region;
    Problem problem;
    Blob log;
    Notes notes;
} Fixture;

static Fixture fixture(Names features, Names reward) {
    return (Fixture){.data = {.file = "f.csv", .reward = reward, .order = ORDER_FILE},
                     .policy = {.horizon = {.word = 1}},
                     .features = features};
}

static Status open_log(Fixture *f, const char *text, Source **source, Error *error) {
    TextFile file;
    TRY(ospo_text_file_decode("f.csv", (Blob){text, strlen(text)}, NULL, &f->arena, &file, error));
    f->notes = ospo_notes(&f->arena);
    const LogRequest reading = {&f->data,           f->features, f->data.file,
                                {&f->data.file, 1}, ROLE_LOG,    &(Vocabulary){.arena = &f->arena},
                                &f->notes};
    TRY(csv_log_parse(&reading, &(TableFile){.text = file}, &f->arena, &f->log, error));
    const LogHeader header = log_view(f->log).header;
    f->region.items = header.items;
    f->problem = (Problem){.region = &f->region,
                           .catalog = header.items,
                           .items = header.items,
                           .resources = header.resources,
                           .consumption_size = header.resources * header.items};
    const Blob files[DATA_FILES] = {[FILE_LOG] = f->log};
    SourceRequest request = {&f->data, &f->policy, &f->problem, .files = files};
    return replay_create(&(Context){.arena = &f->arena}, &request, source, error);
}

static Source *opened(Fixture *f, const char *text) {
    Error error;
    Source *source = NULL;
    assert_ok(open_log(f, text, &source, &error));
    if (!source)
        abort();
    return source;
}

static void numbers_read_under_each_decimal_mark(void **state) {
    (void)state;
    const struct {
        const char *cell;
        double point, comma; /* NaN where it is no number */
    } cases[] = {
        {"12", 12, 12},
        {"-1.5", -1.5, NAN},
        {"+1,5", NAN, 1.5},
        {"1,234", 1234, 1.234},
        {"1.234", 1.234, 1234},
        {"0.234", 0.234, NAN},
        {"1,234.5", 1234.5, NAN},
        {"1.234,5", NAN, 1234.5},
        {"1,234,567", 1234567, NAN},
        {"1 234,567", NAN, 1234.567},
        {"1'234.5", 1234.5, NAN},
        {"12\u202F345", 12345, 12345},
        {"1234,567", NAN, 1234.567},
        {"1,5E-03", NAN, 1.5e-3},
        {"1.234e2", 123.4, NAN},
        {".5", 0.5, NAN},
        {"5.", 5, NAN},
        {"\u22122", -2, -2},
        {"1 23", NAN, NAN},
        {"1,23,456", NAN, NAN},
        {"1.2.3", NAN, NAN},
        {"-", NAN, NAN},
        {".", NAN, NAN},
        {"1e", NAN, NAN},
        {"nan", NAN, NAN},
        {"inf", NAN, NAN},
        {"0x10", NAN, NAN},
        {"5%", NAN, NAN},
        {"01.02.2024", NAN, NAN},
        {"", NAN, NAN},
    };
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        for (const char *mark = ".,"; *mark; mark++) {
            double expected = *mark == '.' ? cases[at].point : cases[at].comma;
            double value = NAN;
            if (csv_number(cases[at].cell, *mark, &value) == (bool)isnan(expected))
                fail_msg("'%s' with the mark %c", cases[at].cell, *mark);
            if (!isnan(expected))
                assert_near(value, expected, 0);
        }
    }
}

static void every_double_survives_seventeen_digits(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int at = 0; at < 20000; at++) {
        double written = draw(&seed, -1, 1) * pow(10, draw(&seed, -300, 300));
        char cell[32];
        double read = NAN;
        snprintf(cell, sizeof cell, "%.17g", written);
        assert_true(csv_number(cell, '.', &read));
        assert_near(read, written, 0);
    }
}

static void short_decimals_have_the_bits_that_strtod_gives(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int at = 0; at < 100000; at++) {
        char cell[48];
        double read = NAN;
        const double size = pow(10, draw(&seed, -6, 12));
        snprintf(cell, sizeof cell, "%.*f", at % 17, draw(&seed, -1, 1) * size);
        assert_true(csv_number(cell, '.', &read));
        assert_values(&read, strtod(cell, NULL));
    }
}

static void natural_order_is_total(void **state) {
    (void)state;
    Names sorted = NAMES("", "2", "10", "a", "r", "r01", "r1", "r1_2", "r1_10", "R2", "r2", "r10",
                         "r99999999999999999999", "r100000000000000000000", "ra");
    for (size_t i = 0; i < sorted.count; i++) {
        for (size_t j = 0; j < sorted.count; j++) {
            int order = name_compare(sorted.names[i], sorted.names[j]);
            assert_int_equal((order > 0) - (order < 0), (i > j) - (i < j));
        }
    }
}

static void globs_take_columns_in_natural_order_and_lists_in_their_own(void **state) {
    (void)state;
    Fixture f = fixture(NAMES("z", "x*", "x2"), NAMES("r*"));
    f.data.consumption = (NameGroups){(Names[]){NAMES("cpu*"), NAMES("b", "a")}, 2};
    Source *source = opened(&f, "x10,R10,r2,X2,z,cpu2,cpu10,a,b\n1,2,3,4,5,6,7,8,9\n");
    Arrival arrival = source->arrival(source, 0);
    assert_int_equal(source->shape.features, 3);
    assert_true(source->shape.raw && !source->shape.per_item && !arrival.present);
    assert_values(arrival.features, 5, 4, 1);
    assert_values(arrival.outcome, 3, 2, 6, 7, 9, 8);
    ospo_arena_free(&f.arena);
}

static void items_are_sorted_and_absent_ones_are_zero(void **state) {
    (void)state;
    Fixture f = fixture(NAMES("sky", "x"), NAMES("r*"));
    f.data.categorical = NAMES("sky");
    f.data.round = "round";
    f.data.item = "hour";
    Source *source = opened(&f, "round,hour,sky,x,r\n"
                                "tue,10,rain,1,2\n"
                                "tue,9,sun,3,4\n"
                                "mon,-1.5,rain,5,6\n");
    assert_int_equal(source->shape.horizon, 2);
    assert_string_equal(source->item_names[0], "-1.5");
    assert_string_equal(source->item_names[2], "10");
    Arrival arrival = source->arrival(source, 0);
    assert_memory_equal(arrival.present, "\0\1\1", 3);
    assert_values(arrival.features, 0, 0, 0, 1, 0, 3, 0, 1, 1);
    assert_values(arrival.outcome, 0, 4, 2);
    arrival = source->arrival(source, 1);
    assert_memory_equal(arrival.present, "\1\0\0", 3);
    assert_values(arrival.features, 0, 1, 5, 0, 0, 0, 0, 0, 0);
    assert_values(arrival.outcome, 6, 0, 0);
    ospo_arena_free(&f.arena);
}

static void items_meet_the_region_by_name(void **state) {
    (void)state;
    Fixture f = fixture(NAMES("x"), NAMES("gain*"));
    f.region.names = (const char *const[]){"go_b", "go_a"};
    Source *source = opened(&f, "x,gain_go_a_eur,Gain GO B EUR\n0,1,2\n");
    assert_values(source->arrival(source, 0).outcome, 2, 1);
    source = opened(&f, "x,gain1,gain2\n0,1,2\n");
    assert_values(source->arrival(source, 0).outcome, 1, 2);
    Error error;
    assert_int_equal(open_log(&f, "x,gain_go_a,gain_c\n0,1,2\n", &source, &error),
                     STATUS_BAD_INPUT);
    assert_non_null(strstr(error.message, "'gain_c' is not an item of the region"));

    f.data.round = "day";
    f.data.item = "item";
    source = opened(&f, "day,item,x,gain\n1,go_a,0,1\n1,GO_B,0,2\n");
    assert_values(source->arrival(source, 0).outcome, 2, 1);
    assert_int_equal(open_log(&f, "day,item,x,gain\n1,p,0,1\n1,q,0,2\n", &source, &error),
                     STATUS_BAD_INPUT);
    ospo_arena_free(&f.arena);
}

/* Each of the 6 orders of 3 rounds is binomial(1200, 1/6): 200, with deviation 12.9. */
static void seeds_give_every_order_alike(void **state) {
    (void)state;
    int counts[27] = {0};
    for (int64_t seed = 0; seed < 1200; seed++) {
        Fixture f = fixture(NAMES("x"), NAMES("r"));
        f.data.order = ORDER_SHUFFLE;
        f.policy.seed = seed;
        Source *source = opened(&f, "x,r\n0,0\n1,1\n2,2\n");
        int code = 0;
        for (size_t round = 0; round < 3; round++) {
            Arrival arrival = source->arrival(source, round);
            assert_near(arrival.features[0], arrival.outcome[0], 0);
            code = 3 * code + (int)arrival.outcome[0];
        }
        counts[code]++;
        ospo_arena_free(&f.arena);
    }
    for (int code = 0; code < 27; code++) {
        bool is_order = (1 << code / 9 | 1 << code / 3 % 3 | 1 << code % 3) == 7;
        assert_near(counts[code], is_order ? 200 : 0, is_order ? 5 * 12.9 : 0);
    }
}

static void the_bytes_depend_on_the_contents_alone(void **state) {
    (void)state;
    Fixture f = fixture(NAMES("sky", "x"), NAMES("r"));
    f.data.categorical = NAMES("sky");
    f.data.round = "day";
    f.data.item = "item";
    opened(&f, "day,item,sky,x,r\n1,a,sun,0.5,1\n1,b,rain,2,3\n2,a,sun,4,5\n");
    Blob plain = f.log;
    opened(
        &f,
        "Title\r\nR;X;Sky;Item;Day;Note\r\n3;2;rain;b;Mo;\r\n1;0,5;sun;a;Mo;hi\r\n5;4;sun;a;Tu;");
    assert_int_equal(f.log.size, plain.size);
    assert_memory_equal(f.log.bytes, plain.bytes, plain.size);
    ospo_arena_free(&f.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_read_under_each_decimal_mark),
        cmocka_unit_test(every_double_survives_seventeen_digits),
        cmocka_unit_test(short_decimals_have_the_bits_that_strtod_gives),
        cmocka_unit_test(natural_order_is_total),
        cmocka_unit_test(globs_take_columns_in_natural_order_and_lists_in_their_own),
        cmocka_unit_test(items_are_sorted_and_absent_ones_are_zero),
        cmocka_unit_test(items_meet_the_region_by_name),
        cmocka_unit_test(seeds_give_every_order_alike),
        cmocka_unit_test(the_bytes_depend_on_the_contents_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
