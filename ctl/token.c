/* spoolctl token add, list and remove. They work on the file, which the daemon reads when it
 * changes. */
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "access/tokens.h"
#include "base/files.h"
#include "view.h"

struct keyring {
    const char *path;
    int directory; /* locked, so that two commands do not undo each other */
    struct buffer tokens;
    struct token *named; /* the one that the operand names, or NULL */
    struct error error;
};

static bool open_keyring(struct keyring *keyring, const struct invocation *invocation)
{
    const char *path = command_flag(invocation, "file");
    char parent[PATH_MAX];
    *keyring = (struct keyring){path ? path : TAPESPOOL_TOKENS, .directory = -1};
    if (!files_parent(parent, keyring->path, &keyring->error))
        return false;
    keyring->directory = open(parent, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (keyring->directory < 0 || flock(keyring->directory, LOCK_EX) != 0)
        return fail_errno(&keyring->error, "give --file, or make the directory: cannot open %s",
                          parent);
    if (access(keyring->path, F_OK) == 0 &&
        !tokens_read(keyring->path, &keyring->tokens, &keyring->error))
        return false;
    for (size_t i = 0;
         invocation->operand_count && i < BUFFER_COUNT(&keyring->tokens, struct token); i++) {
        struct token *token = BUFFER_ITEMS(&keyring->tokens, struct token) + i;
        keyring->named = strcmp(token->name, invocation->operands[0]) == 0 ? token : keyring->named;
    }
    return true;
}

/* Takes the answer, which is NULL after a failure. */
static enum exit_status close_keyring(struct keyring *keyring, const struct invocation *invocation,
                                      json_t *answer)
{
    enum exit_status status = !answer ? complain(EXIT_REFUSED, "%s", keyring->error.message)
                              : invocation->json ? view_json(answer, EXIT_DONE)
                                                 : EXIT_DONE;
    json_decref(answer);
    buffer_free(&keyring->tokens);
    if (keyring->directory >= 0)
        close(keyring->directory);
    return status;
}

static json_t *describe(const struct token *token)
{
    return json_pack("{ss ss}", "name", token->name, "role", tokens_role_name(token->role));
}

static bool add_token(struct keyring *keyring, const struct invocation *invocation,
                      struct token *token, char secret[TOKEN_SECRET_SIZE])
{
    struct error *error = &keyring->error;
    const char *role = command_flag(invocation, "role");
    if (!role)
        return fail(error, "give the token a --role: read, submit or operator");
    if (keyring->named)
        return fail(error, "there is already a token '%s'; remove it first", keyring->named->name);
    if (!tokens_describe(token, invocation->operands[0], role, error) ||
        !tokens_make_secret(secret, error))
        return false;
    tokens_hash(secret, token->hash);
    return (buffer_append(&keyring->tokens, token, sizeof *token) || fail_memory(error)) &&
           tokens_write(keyring->path, &keyring->tokens, error);
}

static enum exit_status add(struct invocation *invocation)
{
    struct keyring keyring;
    struct token token;
    char secret[TOKEN_SECRET_SIZE];
    if (!open_keyring(&keyring, invocation) || !add_token(&keyring, invocation, &token, secret))
        return close_keyring(&keyring, invocation, NULL);
    json_t *answer = describe(&token);
    json_put(&answer, "token", json_string(secret));
    if (!invocation->json) {
        puts(secret);
        complain(EXIT_DONE, "keep that token now: %s has only its hash", keyring.path);
    }
    return close_keyring(&keyring, invocation, answer);
}

static enum exit_status list(struct invocation *invocation)
{
    static const struct column columns[] = {{"NAME", "name"}, {"ROLE", "role"}, {0}};
    struct keyring keyring;
    if (!open_keyring(&keyring, invocation))
        return close_keyring(&keyring, invocation, NULL);
    json_t *rows = json_array();
    for (size_t i = 0; i < BUFFER_COUNT(&keyring.tokens, struct token); i++)
        json_push(&rows, describe(BUFFER_ITEMS(&keyring.tokens, struct token) + i));
    if (!invocation->json) {
        (void)fputs(json_array_size(rows) ? "" : "No tokens.\n", stdout);
        view_table(stdout, columns, rows);
    }
    return close_keyring(&keyring, invocation, json_pack("{so}", "tokens", rows));
}

static enum exit_status drop(struct invocation *invocation)
{
    struct keyring keyring;
    bool ok = open_keyring(&keyring, invocation) &&
              (keyring.named ||
               fail(&keyring.error, "%s has no token '%s'; 'spoolctl token list' names them",
                    keyring.path, invocation->operands[0]));
    if (!ok)
        return close_keyring(&keyring, invocation, NULL);
    struct token gone = *keyring.named;
    keyring.tokens.size -= sizeof gone;
    *keyring.named =
        BUFFER_ITEMS(&keyring.tokens, struct token)[BUFFER_COUNT(&keyring.tokens, struct token)];
    ok = tokens_write(keyring.path, &keyring.tokens, &keyring.error);
    if (ok && keyring.tokens.size == 0)
        complain(EXIT_DONE,
                 "that was the last token; to do without any, delete %s and restart the daemon",
                 keyring.path);
    return close_keyring(&keyring, invocation, ok ? describe(&gone) : NULL);
}

#define FILE_FLAG                                                                                  \
    {                                                                                              \
        "file", "FILE", "the daemon's file of tokens (" TAPESPOOL_TOKENS ")"                       \
    }

const struct command command_token_add = {
    .name = "token add",
    .operands = "NAME",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Make a token for a client of the daemon, and show it once",
    .detail = "Once the file exists, every client needs a token.\n"
              "\n"
              "Example:\n"
              "  spoolctl token add night-shift --role operator > night-shift.token\n",
    .flags = (const struct flag[]){{"role", "ROLE", "read, submit or operator"}, FILE_FLAG, {0}},
    .run = add,
};

const struct command command_token_list = {
    .name = "token list",
    .operands = "",
    .summary = "List the tokens' names and roles",
    .detail = "\nExample:\n  spoolctl token list\n",
    .flags = (const struct flag[]){FILE_FLAG, {0}},
    .run = list,
};

const struct command command_token_remove = {
    .name = "token remove",
    .operands = "NAME",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "End a token, and the browsers' sessions that it opened",
    .detail = "\nExample:\n  spoolctl token remove night-shift\n",
    .flags = (const struct flag[]){FILE_FLAG, {0}},
    .run = drop,
};
