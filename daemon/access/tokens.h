/* Tokens, and the file that holds their hashes. A token is 256 random bits, so a plain SHA-256 of
 * it cannot be searched for. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

#define TOKEN_HASH_SIZE 32
#define TOKEN_SECRET_SIZE 72

/* Each may do what those before it may. */
enum role { ROLE_NONE, ROLE_READ, ROLE_SUBMIT, ROLE_OPERATOR };

struct token {
    char name[64];
    enum role role;
    uint8_t hash[TOKEN_HASH_SIZE];
};

const char *tokens_role_name(enum role role);

/* Names a token, and gives it the role of that name. */
bool tokens_describe(struct token *token, const char *name, const char *role, struct error *error);

bool tokens_make_secret(char secret[TOKEN_SECRET_SIZE], struct error *error);
void tokens_hash(const char *secret, uint8_t hash[TOKEN_HASH_SIZE]);

/* In a time that does not depend on their bytes. */
bool tokens_match(const uint8_t first[TOKEN_HASH_SIZE], const uint8_t second[TOKEN_HASH_SIZE]);

/* `tokens` holds struct token. NULL if none has the hash. */
const struct token *tokens_find(const struct buffer *tokens, const uint8_t hash[TOKEN_HASH_SIZE]);

/* Appends the file's tokens. The error names the line at fault. */
bool tokens_read(const char *path, struct buffer *tokens, struct error *error);

/* Replaces the file in one step, keeping its owner and mode. A new one can be read by its
 * directory's group. */
bool tokens_write(const char *path, const struct buffer *tokens, struct error *error);
