/* What a job does to a page once it is full: merged overprints, its CME, and the page number. */
#pragma once

#include "report/page.h"

/* Zeroed is ready. */
struct dresser {
    struct page page;
    struct buffer cells;
    bool crowded; /* a page has been so full that its later lines kept to one face each */
};

/* Returns `page` itself if there is nothing to do, or else the dresser's. `charset` is for
 * constants that are only bytes, and a `number` under 1 is not printed. */
struct page *dress_page(struct dresser *dresser, struct page *page,
                        const struct description *description, const struct charset *charset,
                        int64_t number);
void dress_free(struct dresser *dresser);
