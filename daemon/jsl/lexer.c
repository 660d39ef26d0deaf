#include "jsl/lexer.h"

#include <ctype.h>

#include "base/text.h"
#include "jsl/constant.h"

enum { WORD_MAX = 255 };

struct lexer {
    struct bytes source;
    size_t at;
    struct spot spot;
    struct arena *arena;
    struct diagnostics *diagnostics;
    const struct limits *limits;
};

static uint8_t ahead(const struct lexer *lexer, size_t count)
{
    return bytes_at(lexer->source, lexer->at + count);
}

static uint32_t step(struct lexer *lexer)
{
    uint32_t character = utf8_next(lexer->source, &lexer->at);
    lexer->spot.line += character == '\n';
    lexer->spot.column = character == '\n' ? 1 : lexer->spot.column + 1;
    return character;
}

static bool at_pair(const struct lexer *lexer, const char *pair)
{
    return bytes_starts(bytes_from(lexer->source, lexer->at), bytes_of(pair));
}

static void skip_comment(struct lexer *lexer)
{
    struct spot start = lexer->spot;
    size_t depth = 0;
    bool allowed = true;
    do {
        if (lexer->at >= lexer->source.size) {
            diagnose_error(lexer->diagnostics, start, "add */; comments nest, so each /* needs one",
                           "this comment is never closed");
            return;
        }
        if (at_pair(lexer, "/*") || at_pair(lexer, "*/")) {
            depth = ahead(lexer, 0) == '/' ? depth + 1 : depth - 1;
            allowed = allowed && diagnose_nesting(lexer->diagnostics, lexer->limits, depth,
                                                  lexer->spot, "this comment");
            step(lexer);
        }
        step(lexer);
    } while (depth > 0);
}

static void skip_blanks(struct lexer *lexer)
{
    while (isspace(ahead(lexer, 0)) || at_pair(lexer, "\xC2\xA0") || at_pair(lexer, "/*")) {
        if (ahead(lexer, 0) == '/')
            skip_comment(lexer);
        else
            step(lexer);
    }
}

static bool is_word_character(uint8_t byte)
{
    return isalnum(byte) || (byte && strchr("$#@_.+-", byte));
}

static void read_word(struct lexer *lexer, struct token *token)
{
    char word[WORD_MAX + 1];
    size_t length = 0;
    while (length < WORD_MAX && is_word_character(ahead(lexer, 0)))
        word[length++] = (char)toupper((int)step(lexer));
    /* In a CME's short form a constant may follow a number: L1P5X'5C'. */
    if (ahead(lexer, 0) == '\'' && length > 2 && isdigit((unsigned char)word[length - 2]) &&
        constant_is_prefix((char[]){word[length - 1], '\0'})) {
        length--;
        lexer->at--;
        lexer->spot.column--;
    }
    token->kind = TOKEN_WORD;
    token->word = arena_copy(lexer->arena, (struct bytes){(const uint8_t *)word, length});
}

static void read_string(struct lexer *lexer, struct token *token)
{
    step(lexer);
    size_t start = lexer->at;
    while (ahead(lexer, 0) && ahead(lexer, 0) != '\n' &&
           (ahead(lexer, 0) != '\'' || ahead(lexer, 1) == '\'')) {
        if (step(lexer) == '\'')
            step(lexer);
    }
    token->kind = TOKEN_STRING;
    token->inside = bytes_slice(lexer->source, start, lexer->at - start);
    if (ahead(lexer, 0) == '\'') {
        step(lexer);
        return;
    }
    diagnose_error(lexer->diagnostics, token->spot,
                   "end it with ' on the same line; write '' for a quote within it",
                   "this string is never closed");
    /* Give back the punctuation that it swallowed, so that the statement still ends. */
    while (lexer->at > start && strchr(",); ", lexer->source.data[lexer->at - 1])) {
        lexer->at--;
        lexer->spot.column--;
    }
    token->inside.size = lexer->at - start;
}

/* False if what is there is no token. */
static bool read_token(struct lexer *lexer, struct token *token)
{
    uint8_t first = ahead(lexer, 0);
    if (is_word_character(first))
        read_word(lexer, token);
    if (ahead(lexer, 0) == '\'' && constant_is_prefix(token->word)) {
        read_string(lexer, token);
    } else if (first && strchr("(),;:=", first)) {
        token->kind = TOKEN_SIGN;
        step(lexer);
    } else if (token->kind != TOKEN_WORD) {
        size_t start = lexer->at;
        uint32_t character = step(lexer);
        bool quote = character == '"' || (character >= 0x2018 && character <= 0x201D);
        diagnose_error(lexer->diagnostics, token->spot,
                       quote ? "strings go between plain apostrophes: 'TEXT'"
                             : "remove it, or put it in a string or a /* comment */",
                       "'%.*s' has no meaning here", (int)(lexer->at - start),
                       (const char *)lexer->source.data + start);
        return false;
    }
    return true;
}

void lexer_run(struct bytes source, const struct limits *limits, struct arena *arena,
               struct diagnostics *diagnostics, struct buffer *tokens)
{
    struct lexer lexer = {source, 0, {1, 1}, arena, diagnostics, limits};
    for (bool more = true; more;) {
        skip_blanks(&lexer);
        size_t start = lexer.at;
        struct token token = {.spot = lexer.spot, .word = ""};
        more = start < source.size;
        if (more && !read_token(&lexer, &token))
            continue;
        token.text = (struct bytes){source.data + start, lexer.at - start};
        buffer_append(tokens, &token, sizeof token);
    }
}
