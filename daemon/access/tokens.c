#include "access/tokens.h"

#include <nettle/base16.h>
#include <nettle/memops.h>
#include <nettle/sha2.h>
#include <strings.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "tape/textfile.h"

#define SCHEME "sha256:"
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-@"

enum { FILE_MAX = 1024 * 1024, HEX_SIZE = 2 * TOKEN_HASH_SIZE };

static const char *const roles[] = {"none", "read", "submit", "operator"};

const char *tokens_role_name(enum role role)
{
    return roles[role];
}

bool tokens_describe(struct token *token, const char *name, const char *role, struct error *error)
{
    if (!name[0] || name[strspn(name, NAME_CHARACTERS)] || strlen(name) >= sizeof token->name)
        return fail(error,
                    "a token needs a name of up to 63 letters, digits, '.', '-', '_' and '@'");
    text_copy(token->name, sizeof token->name, name);
    for (token->role = ROLE_OPERATOR; token->role > ROLE_NONE; token->role--) {
        if (strcasecmp(role, roles[token->role]) == 0)
            return true;
    }
    return fail(error, "there is no role '%s'; use read, submit or operator", role);
}

bool tokens_make_secret(char secret[TOKEN_SECRET_SIZE], struct error *error)
{
    uint8_t bits[TOKEN_HASH_SIZE];
    char hex[HEX_SIZE + 1] = "";
    if (getrandom(bits, sizeof bits, 0) != sizeof bits)
        return fail_errno(error, "cannot get random bits");
    base16_encode_update(hex, sizeof bits, bits);
    text_format(secret, TOKEN_SECRET_SIZE, "tsp_%s", hex);
    return true;
}

void tokens_hash(const char *secret, uint8_t hash[TOKEN_HASH_SIZE])
{
    struct sha256_ctx state;
    sha256_init(&state);
    sha256_update(&state, strlen(secret), (const uint8_t *)secret);
    sha256_digest(&state, TOKEN_HASH_SIZE, hash);
}

bool tokens_match(const uint8_t first[TOKEN_HASH_SIZE], const uint8_t second[TOKEN_HASH_SIZE])
{
    return memeql_sec(first, second, TOKEN_HASH_SIZE);
}

const struct token *tokens_find(const struct buffer *tokens, const uint8_t hash[TOKEN_HASH_SIZE])
{
    const struct token *found = NULL;
    for (size_t i = 0; i < BUFFER_COUNT(tokens, struct token); i++) {
        const struct token *token = BUFFER_ITEMS(tokens, const struct token) + i;
        found = tokens_match(token->hash, hash) ? token : found;
    }
    return found;
}

static bool read_line(const char *line, struct buffer *tokens, struct error *error)
{
    char words[4][128] = {""};
    int count = sscanf(line, "%127s %127s %127s %127s", words[0], words[1], words[2], words[3]);
    if (count < 1 || words[0][0] == '#')
        return true;
    struct token token;
    struct base16_decode_ctx decoder;
    size_t size;
    base16_decode_init(&decoder);
    if (count != 3 || strlen(words[2]) != strlen(SCHEME) + HEX_SIZE ||
        !bytes_starts(bytes_of(words[2]), bytes_of(SCHEME)) ||
        !base16_decode_update(&decoder, &size, token.hash, HEX_SIZE, words[2] + strlen(SCHEME)))
        return fail(error, "expected NAME ROLE " SCHEME "HASH; remove the line, and make the token "
                           "with 'spoolctl token add'");
    return tokens_describe(&token, words[0], words[1], error) &&
           (buffer_append(tokens, &token, sizeof token) || fail_memory(error));
}

bool tokens_read(const char *path, struct buffer *tokens, struct error *error)
{
    struct buffer text = {0};
    bool ok = textfile_read(path, FILE_MAX, &text, error);
    buffer_string(&text);
    char *rest = (char *)text.data;
    for (unsigned number = 1; ok && rest; number++) {
        struct error why;
        ok = read_line(strsep(&rest, "\n"), tokens, &why) ||
             fail(error, "%s:%u: %s", path, number, why.message);
    }
    buffer_free(&text);
    return ok;
}

static bool take_permissions(FILE *out, const char *path, const char *directory,
                             struct error *error)
{
    struct stat model;
    if (stat(path, &model) == 0)
        return (fchown(fileno(out), model.st_uid, model.st_gid) == 0 &&
                fchmod(fileno(out), model.st_mode & ACCESSPERMS) == 0) ||
               fail_errno(error, "cannot keep the owner of %s", path);
    /* Where that group is not ours to give, the file stays private. */
    if (stat(directory, &model) == 0 && fchown(fileno(out), (uid_t)-1, model.st_gid) == 0)
        fchmod(fileno(out), 0640);
    return true;
}

bool tokens_write(const char *path, const struct buffer *tokens, struct error *error)
{
    char part[PATH_MAX];
    char directory[PATH_MAX];
    if (!files_path(part, error, "%s.part", path) || !files_parent(directory, path, error))
        return false;
    FILE *out = files_create(part, 0600, error);
    if (!out)
        return false;
    (void)fputs("# NAME ROLE HASH. 'spoolctl token' writes this file.\n", out);
    for (size_t i = 0; i < BUFFER_COUNT(tokens, struct token); i++) {
        const struct token *token = BUFFER_ITEMS(tokens, const struct token) + i;
        char hex[HEX_SIZE + 1] = "";
        base16_encode_update(hex, sizeof token->hash, token->hash);
        (void)fprintf(out, "%s %s " SCHEME "%s\n", token->name, roles[token->role], hex);
    }
    bool ok = take_permissions(out, path, directory, error);
    ok = files_close(out, part, error) && ok && files_sync(part, error);
    return files_conclude(ok, part, path, error) && files_sync(directory, error);
}
