/* Small additions to jansson. */
#pragma once

#include <jansson.h>
#include <stdint.h>

/* A number, or null for the negative value that stands for "not known". */
static inline json_t *json_known(int64_t number)
{
    return number < 0 ? json_null() : json_integer(number);
}

/* A string, or null for an empty one. */
static inline json_t *json_said(const char *text)
{
    return text && text[0] ? json_string(text) : json_null();
}

/* These take the reference to `value`. If they cannot add it, the container is released and
 * becomes NULL, so a partial answer is never mistaken for a whole one. */
static inline void json_push(json_t **array, json_t *value)
{
    if (json_array_append_new(*array, value) != 0) {
        json_decref(*array);
        *array = NULL;
    }
}

static inline void json_put(json_t **object, const char *key, json_t *value)
{
    if (json_object_set_new(*object, key, value) != 0) {
        json_decref(*object);
        *object = NULL;
    }
}

/* A member's string, or "" if it is missing or null. */
static inline const char *json_text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* A member's number, or -1 if it is missing or null. */
static inline int64_t json_number_at(const json_t *object, const char *key)
{
    const json_t *number = json_object_get(object, key);
    return json_is_integer(number) ? json_integer_value(number) : -1;
}
