/* TABLE and CRITERIA, the commands that test them, and IDEN */
#include "jsl/binder.h"
#include "jsl/setters.h"

static bool set_constants(struct binder *binder, const struct value *value, void *target)
{
    struct table *table = target;
    for (size_t i = 0; i < size_max(value_count(value), 1); i++) {
        struct value item = value_item(value, i);
        if (table->count == COUNT_OF(table->constants))
            return bind_fail(binder, &item, "use two tables", "there are too many constants");
        if (!bind_string(binder, &item, &table->constants[table->count]))
            return false;
        if (table->constants[table->count].length != table->constants[0].length)
            return bind_fail(binder, &item, "pad the shorter ones with blanks",
                             "this constant has %zu characters, but the table's first has %zu",
                             item.constant.length, table->constants[0].length);
        table->count++;
    }
    return true;
}

static bool set_masks(struct binder *binder, const struct value *value, void *target)
{
    struct table *table = target;
    if (!bind_shape(binder, value, 0, COUNT_OF(table->masks), "('?','%','@'): any, type 1, type 2"))
        return false;
    for (size_t i = 0; i < value_count(value); i++) {
        struct value item = value_item(value, i);
        if (item.kind != VALUE_EMPTY && item.constant.length != 1)
            return bind_fail(binder, &item, "write it as '?'", "a mask is one character");
        table->masks[i] = item.constant;
    }
    return true;
}

static void finish_table(struct binder *binder, const struct statement *statement, void *definition)
{
    if (((struct table *)definition)->count == 0)
        diagnose_error(binder->diagnostics, statement->spot, "add CONSTANT=('TEXT')",
                       "TABLE %s has no constants", statement->label);
}

static const struct rule table_rules[] = {
    {"CONSTANT", NULL, .set = set_constants},
    {"MASK", NULL, .set = set_masks},
    {0},
};

/* A byte may be a digit in the data's code. */
static bool lacks_numbers(const struct table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        bool numeric = false;
        for (size_t j = 0; j < table->constants[i].length; j++) {
            uint32_t character = table->constants[i].units[j].character;
            numeric |= character == 0 || (character >= '0' && character <= '9');
        }
        if (!numeric)
            return true;
    }
    return false;
}

/* The rule's `low` is the kind of criterion, and its `words` the relations that it allows. */
static bool set_comparison(struct binder *binder, const struct value *value, void *target)
{
    struct criterion criterion = *(struct criterion *)target;
    if (criterion.kind != CRITERION_NONE)
        return bind_fail(binder, value, "define two, and join them with AND or OR in the TEST",
                         "a CRITERIA makes one comparison");
    criterion.kind = (enum criterion_kind)binder->rule->low;
    bool change = criterion.kind == CRITERION_CHANGE;
    struct value name = value_item(value, 3);
    if (!bind_shape(binder, value, 4, 4,
                    change ? "(offset,length,NE,LAST)" : "(offset,length,EQ,table)") ||
        !bind_number(binder, value, 0, -127, INT16_MAX, &criterion.field.offset) ||
        !bind_number(binder, value, 1, 1, CONSTANT_MAX, &criterion.field.length) ||
        !bind_keyword(binder, value, 2, binder->rule->words, &criterion.relation))
        return false;
    criterion.table = change ? NULL : bind_lookup(binder, &name, "TABLE");
    if (change ? !bind_keyword(binder, value, 3, "LAST", &(int){0})
               : !criterion.table && !bind_undefined(binder, &name, "TABLE", ""))
        return false;
    if (criterion.kind == CRITERION_CONSTANT && criterion.table && criterion.table->count > 0 &&
        criterion.table->constants[0].length != (size_t)criterion.field.length)
        return bind_fail(binder, value, "make the two lengths the same",
                         "the field has %d characters, but the constants of %s have %zu",
                         criterion.field.length, name.word, criterion.table->constants[0].length);
    if (criterion.kind == CRITERION_VALUE && criterion.table && lacks_numbers(criterion.table))
        return bind_fail(binder, value, "use CONSTANT= to compare text",
                         "%s has a constant that is no number", name.word);
    *(struct criterion *)target = criterion;
    return true;
}

static void finish_criteria(struct binder *binder, const struct statement *statement,
                            void *definition)
{
    if (((struct criterion *)definition)->kind == CRITERION_NONE)
        diagnose_error(binder->diagnostics, statement->spot,
                       "add CONSTANT=, CHANGE= or VALUE=", "CRITERIA %s compares nothing",
                       statement->label);
}

static const struct rule criteria_rules[] = {
    {"CONSTANT", NULL, set_comparison, .low = CRITERION_CONSTANT, .words = "EQ NE"},
    {"CHANGE", NULL, set_comparison, .low = CRITERION_CHANGE, .words = "EQ NE"},
    {"VALUE", NULL, set_comparison, .low = CRITERION_VALUE, .words = "EQ NE LT LE GT GE"},
    {"LINENUM", NULL, set_field, AT(struct criterion, lines), .low = 1, .high = VFU_LINES_MAX},
    {0},
};

static bool read_criterion(struct binder *binder, const struct value *list, size_t index,
                           const struct criterion **criterion)
{
    struct value name = value_item(list, index);
    *criterion = bind_lookup(binder, &name, "CRITERIA");
    return *criterion || bind_undefined(binder, &name, "CRITERIA", "");
}

static bool set_test(struct binder *binder, const struct value *value, void *target)
{
    struct test test = {0};
    size_t count = value_count(value) > 1 ? 3 : 1;
    int both = 0;
    if (bind_lookup(binder, value, "CRITERIA") || bind_match(value, "NONE") < 0) {
        if (!bind_shape(binder, value, count, count,
                        "(criteria) or (criteria,AND or OR,criteria)") ||
            !read_criterion(binder, value, 0, &test.first) ||
            !bind_keyword(binder, value, 1, "OR AND", &both) ||
            (count > 1 && !read_criterion(binder, value, 2, &test.second)))
            return false;
    }
    test.both = both;
    *(struct test *)target = test;
    return true;
}

bool set_side(struct binder *binder, const struct value *value, void *target)
{
    int side = 0;
    int offsets = 0;
    if (!bind_shape(binder, value, 0, 2, "(side,OFFSET or NOFFSET)") ||
        !bind_keyword(binder, value, 0, "NUFRONT BACK NUBACK NEXT", &side) ||
        !bind_keyword(binder, value, 1, "NOFFSET OFFSET", &offsets))
        return false;
    if (offsets)
        bind_note(binder, value, "not-honoured", "use ROFFSET for a bookmark there",
                  "OFFSET is not honoured: no stack of paper is jogged");
    *(int *)target = SIDE_NUFRONT + side;
    return true;
}

static bool set_prefix(struct binder *binder, const struct value *value, void *target)
{
    struct value item = value_item(value, 0);
    return bind_shape(binder, value, 1, 1, "'TEXT'") && bind_string(binder, &item, target);
}

#define D struct description
#define TEST(member)                                                                               \
    {                                                                                              \
        "TEST", "NONE", set_test, AT(D, member)                                                    \
    }
#define NAME_FIELD(member) set_field, AT(D, member), .high = 64

static const struct rule test_rules[] = {{"TEST", "NONE", .set = set_test}, {0}};

static const struct rule rsuspend_rules[] = {
    TEST(rsuspend.test),
    {"BEGIN", "NEXT", KEYWORD(D, rsuspend.begins_next, "CURRENT NEXT")},
    {0},
};

static const struct rule rresume_rules[] = {
    TEST(rresume.test),
    {"BEGIN", "NEXT", KEYWORD(D, rresume.begins_next, "CURRENT NEXT")},
    {0},
};

static const struct rule rstack_rules[] = {
    TEST(rstack.test),
    {"DELIMITER", "NO", YES_NO(D, rstack.delimiter)},
    {"PRINT", "NONE", set_routing, AT(D, rstack.print)},
    {"ACCTINFO", "NONE", NAME_FIELD(rstack.acctinfo)},
    {"HRPTNA", "NONE", NAME_FIELD(rstack.hrptna)},
    {0},
};

static const struct rule banner_rules[] = {
    TEST(banner.test),
    {"HCOUNT", "0", NUMBER(D, banner.hcount, 0, 255)},
    {"TCOUNT", "0", NUMBER(D, banner.tcount, 0, 255)},
    {"HJOBNO", "NONE", NAME_FIELD(banner.hjobno)},
    {"HRPTNA", "NONE", NAME_FIELD(banner.hrptna)},
    {"TYPE", "BANNER", WARNS("banner pages are always part of their report")},
    {0},
};

static const struct rule roffset_rules[] = {
    TEST(roffset.test),
    {"PASSES", "ALL", WARNS("every copy is the same")},
    {0},
};

static const struct rule rpage_rules[] = {
    TEST(rpage.test),
    {"SIDE", "(NUFRONT,NOFFSET)", set_side, AT(D, rpage.side)},
    {"WHEN", "TOP", KEYWORD(D, rpage.when, "TOP BOTTOM NOW")},
    {0},
};

static const struct rule iden_rules[] = {
    {"PREFIX", "NONE", set_prefix, AT(D, iden.prefix)},
    {"OFFSET", "0", NUMBER(D, iden.offset, -127, INT16_MAX)},
    {"SKIP", "1", NUMBER(D, iden.skip, -127, INT16_MAX)},
    {"OPRINFO", "NO", YES_NO(D, iden.oprinfo)},
    {0},
};

const struct jsl_command commands_logic[] = {
    {"TABLE", table_rules, .size = sizeof(struct table), .finish = finish_table},
    {"CRITERIA", criteria_rules, .size = sizeof(struct criterion), .finish = finish_criteria},
    {"BSELECT", test_rules, AT(D, bselect)},
    {"BDELETE", test_rules, AT(D, bdelete)},
    {"RSELECT", test_rules, AT(D, rselect)},
    {"RDELETE", test_rules, AT(D, rdelete)},
    {"RSUSPEND", .rules = rsuspend_rules},
    {"RRESUME", .rules = rresume_rules},
    {"RSTACK", .rules = rstack_rules},
    {"BANNER", .rules = banner_rules},
    {"ROFFSET", .rules = roffset_rules},
    {"RPAGE", .rules = rpage_rules},
    {"IDEN", .rules = iden_rules},
    {0},
};
