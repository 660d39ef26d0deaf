#include "jsl/syntax.h"

#include "base/text.h"
#include "jsl/lexer.h"

struct parser {
    struct buffer tokens;
    size_t at;
    bool (*is_command)(const char *word);
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct limits *limits;
};

static const struct token *peek(const struct parser *parser, size_t ahead)
{
    size_t last = BUFFER_COUNT(&parser->tokens, struct token) - 1;
    return BUFFER_ITEMS(&parser->tokens, const struct token) + size_min(parser->at + ahead, last);
}

static const struct token *previous(const struct parser *parser)
{
    return BUFFER_ITEMS(&parser->tokens, const struct token) + parser->at - 1;
}

static bool sees(const struct parser *parser, size_t ahead, char sign)
{
    const struct token *token = peek(parser, ahead);
    return token->kind == TOKEN_SIGN && token->text.data[0] == (uint8_t)sign;
}

static bool accept(struct parser *parser, char sign)
{
    bool seen = sees(parser, 0, sign);
    parser->at += seen;
    return seen;
}

static struct bytes text_since(const struct parser *parser, const struct token *first)
{
    struct bytes last = previous(parser)->text;
    return (struct bytes){first->text.data, (size_t)(last.data - first->text.data) + last.size};
}

/* Just after the last token taken. */
static struct spot spot_after(const struct parser *parser)
{
    struct spot spot = previous(parser)->spot;
    spot.column += (unsigned)utf8_length(previous(parser)->text);
    return spot;
}

/* Moves the items out of the buffer, into the arena. */
static const void *keep(struct parser *parser, struct buffer *items, size_t size, size_t *count)
{
    void *kept = items->failed ? NULL : arena_take(parser->arena, items->size);
    parser->arena->failed |= !kept;
    *count = kept ? items->size / size : 0;
    if (*count > 0)
        memcpy(kept, items->data, items->size);
    buffer_free(items);
    return kept;
}

static bool at_next_statement(const struct parser *parser)
{
    const struct token *token = peek(parser, 0);
    if (token->kind != TOKEN_WORD || !parser->is_command || sees(parser, 1, '='))
        return token->kind == TOKEN_END;
    return sees(parser, 1, ':') ||
           (parser->is_command(token->word) && (sees(parser, 1, ';') || sees(parser, 2, '=')));
}

static bool read_string(struct parser *parser, size_t repeat, struct value *value)
{
    const struct token *token = peek(parser, 0);
    struct error why;
    parser->at++;
    value->kind = VALUE_STRING;
    bool ok =
        constant_parse(&value->constant, token->word, token->inside, repeat, parser->arena, &why);
    if (!ok)
        diagnose_error(parser->diagnostics, token->spot,
                       "constants look like 'TEXT', A'TEXT', X'F1C1', O'7701' or (3)'*'",
                       "this constant is not valid: %s", why.message);
    return ok;
}

static void read_word(struct parser *parser, struct value *value)
{
    value->kind = VALUE_WORD;
    value->word = peek(parser, 0)->word;
    parser->at++;
    const char *unit = peek(parser, 0)->kind == TOKEN_WORD ? peek(parser, 0)->word : "";
    bool numeric = value->word[strspn(value->word, "0123456789.+-")] == '\0';
    if (numeric &&
        (strcmp(unit, "IN") == 0 || strcmp(unit, "CM") == 0 || strcmp(unit, "DOTS") == 0)) {
        char joined[64];
        text_format(joined, sizeof joined, "%s%s", value->word, unit);
        value->word = arena_copy(parser->arena, bytes_of(joined));
        parser->at++;
    }
}

static void skip_list(struct parser *parser)
{
    for (size_t open = 1; open > 0 && !sees(parser, 0, ';') && peek(parser, 0)->kind != TOKEN_END;
         parser->at++)
        open = open + sees(parser, 0, '(') - sees(parser, 0, ')');
}

static bool read_value(struct parser *parser, unsigned depth, struct value *value);

/* NOLINTNEXTLINE(misc-no-recursion): jsl_nesting bounds it */
static bool read_list(struct parser *parser, unsigned depth, struct value *value)
{
    struct buffer items = {0};
    bool ok = true;
    for (bool awaited = true; !accept(parser, ')');) {
        struct value item = {.spot = peek(parser, 0)->spot, .word = ""};
        if (sees(parser, 0, ';') || sees(parser, 1, '=') || at_next_statement(parser)) {
            diagnose_error(parser->diagnostics, value->spot, "add ) after its last item",
                           "this parenthesis is never closed");
            ok = false;
            break;
        }
        bool comma = accept(parser, ',');
        if (!comma)
            ok &= read_value(parser, depth + 1, &item);
        if (!comma || awaited)
            buffer_append(&items, &item, sizeof item);
        awaited = comma;
    }
    value->kind = VALUE_LIST;
    value->items = keep(parser, &items, sizeof *value, &value->count);
    return ok;
}

/* Takes at least one token. False if a fault was reported. */
/* NOLINTNEXTLINE(misc-no-recursion): jsl_nesting bounds it */
static bool read_value(struct parser *parser, unsigned depth, struct value *value)
{
    const struct token *first = peek(parser, 0);
    *value = (struct value){.spot = first->spot, .word = ""};
    int64_t repeat;
    bool ok = true;
    if (sees(parser, 0, '(') && sees(parser, 2, ')') && peek(parser, 3)->kind == TOKEN_STRING &&
        text_number(peek(parser, 1)->word, 0, INT32_MAX, &repeat)) {
        parser->at += 3;
        ok = read_string(parser, (size_t)repeat, value);
    } else if (first->kind == TOKEN_STRING) {
        ok = read_string(parser, 1, value);
    } else if (first->kind == TOKEN_WORD) {
        read_word(parser, value);
    } else if (accept(parser, '(')) {
        ok = diagnose_nesting(parser->diagnostics, parser->limits, depth + 1, first->spot,
                              "this list");
        if (ok)
            ok = read_list(parser, depth, value);
        else
            skip_list(parser);
    } else {
        diagnose_error(parser->diagnostics, first->spot,
                       "remove it, or complete what it belongs to",
                       "expected a value and found '%c'", bytes_at(first->text, 0));
        parser->at++;
        ok = false;
    }
    value->text = text_since(parser, first);
    return ok;
}

static void read_parameters(struct parser *parser, struct statement *statement)
{
    struct buffer parameters = {0};
    while (!sees(parser, 0, ';') && !at_next_statement(parser)) {
        if (accept(parser, ','))
            continue;
        struct parameter parameter = {.key = "", .spot = peek(parser, 0)->spot};
        if (peek(parser, 0)->kind == TOKEN_WORD && sees(parser, 1, '=')) {
            parameter.key = peek(parser, 0)->word;
            parser->at += 2;
        }
        if (parameter.key[0] && (sees(parser, 0, ';') || sees(parser, 0, ',') ||
                                 sees(parser, 1, '=') || peek(parser, 0)->kind == TOKEN_END))
            diagnose_error(parser->diagnostics, spot_after(parser),
                           "give one, or remove the parameter", "%s has no value", parameter.key);
        else if (read_value(parser, 0, &parameter.value))
            buffer_append(&parameters, &parameter, sizeof parameter);
    }
    statement->parameters = keep(parser, &parameters, sizeof(struct parameter), &statement->count);
}

/* False if there was no statement to keep. */
static bool read_statement(struct parser *parser, struct statement *statement)
{
    const struct token *first = peek(parser, 0);
    *statement = (struct statement){.label = ""};
    if (first->kind == TOKEN_WORD && sees(parser, 1, ':')) {
        statement->label = first->word;
        parser->at += 2;
    } else if (first->kind == TOKEN_WORD && !parser->is_command(first->word) &&
               parser->is_command(peek(parser, 1)->word) && !sees(parser, 2, '=')) {
        diagnose_error(parser->diagnostics, first->spot, "if it is a name, put a colon after it",
                       "there is no command %s", first->word);
        statement->label = first->word;
        parser->at++;
    }
    statement->command = peek(parser, 0)->word;
    statement->spot = peek(parser, 0)->spot;
    if (peek(parser, 0)->kind != TOKEN_WORD || sees(parser, 1, '=')) {
        diagnose_error(parser->diagnostics, statement->spot,
                       "start with a command such as LINE; or is there a ';' too many before it?",
                       "expected a command and found '%.*s%s'", (int)peek(parser, 0)->text.size,
                       (const char *)peek(parser, 0)->text.data, sees(parser, 1, '=') ? "=" : "");
        while (peek(parser, 0)->kind != TOKEN_END && !accept(parser, ';'))
            parser->at++;
        return false;
    }
    parser->at++;
    read_parameters(parser, statement);
    if (!accept(parser, ';'))
        diagnose_error(parser->diagnostics, spot_after(parser), "add ; here",
                       "the %s statement has no semicolon at its end", statement->command);
    statement->text = text_since(parser, first);
    return true;
}

static bool start(struct parser *parser, struct bytes source)
{
    lexer_run(source, parser->limits, parser->arena, parser->diagnostics, &parser->tokens);
    parser->arena->failed |= parser->tokens.failed;
    return !parser->tokens.failed;
}

void syntax_statements(struct bytes source, const struct limits *limits,
                       bool (*is_command)(const char *word), struct arena *arena,
                       struct diagnostics *diagnostics, struct buffer *statements)
{
    struct parser parser = {
        .is_command = is_command, .arena = arena, .diagnostics = diagnostics, .limits = limits};
    for (bool ready = start(&parser, source); ready && peek(&parser, 0)->kind != TOKEN_END;) {
        struct statement statement;
        if (!accept(&parser, ';') && read_statement(&parser, &statement))
            buffer_append(statements, &statement, sizeof statement);
    }
    arena->failed |= statements->failed;
    buffer_free(&parser.tokens);
}

struct statement syntax_parameters(struct bytes source, const struct limits *limits,
                                   struct arena *arena, struct diagnostics *diagnostics)
{
    struct parser parser = {.arena = arena, .diagnostics = diagnostics, .limits = limits};
    struct statement statement = {.label = "", .command = "DJDE", .text = source};
    if (start(&parser, source))
        read_parameters(&parser, &statement);
    buffer_free(&parser.tokens);
    return statement;
}

size_t value_count(const struct value *value)
{
    return value->kind == VALUE_LIST ? value->count : value->kind != VALUE_EMPTY;
}

struct value value_item(const struct value *value, size_t index)
{
    if (index >= value_count(value))
        return (struct value){.spot = value->spot, .word = ""};
    return value->kind == VALUE_LIST ? value->items[index] : *value;
}

const char *syntax_show(struct bytes text, char *out, size_t size)
{
    struct arena arena = {0};
    struct buffer tokens = {0};
    struct buffer shown = {0};
    lexer_run(text.data ? text : bytes_of(""), NULL, &arena, NULL, &tokens);
    const struct token *list = BUFFER_ITEMS(&tokens, const struct token);
    for (size_t i = 0; i + 1 < BUFFER_COUNT(&tokens, struct token); i++) {
        if (i > 0 && list[i].text.data > list[i - 1].text.data + list[i - 1].text.size)
            buffer_text(&shown, " ");
        struct bytes piece = list[i].kind == TOKEN_WORD ? bytes_of(list[i].word) : list[i].text;
        buffer_append(&shown, piece.data, piece.size);
    }
    text_copy(out, size, buffer_string(&shown));
    buffer_free(&shown);
    buffer_free(&tokens);
    arena_free(&arena);
    return out;
}
