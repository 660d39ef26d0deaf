/* JSL and DJDE text into tokens. */
#pragma once

#include "base/arena.h"
#include "jsl/diagnostics.h"

enum token_kind {
    TOKEN_END,
    TOKEN_WORD,   /* a name or a number, in capitals */
    TOKEN_STRING, /* `word` is its prefix and `inside` what the quotes hold */
    TOKEN_SIGN,   /* one of ( ) , ; : = */
};

struct token {
    enum token_kind kind;
    struct spot spot;
    struct bytes text; /* as it stands in the source */
    const char *word;
    struct bytes inside;
};

/* Appends all the tokens, the last of them TOKEN_END. What is none is reported and left out. */
void lexer_run(struct bytes source, const struct limits *limits, struct arena *arena,
               struct diagnostics *diagnostics, struct buffer *tokens);
