#include "io/input/money.h"

#include "base/array.h"
#include "io/input/text.h"

#include <string.h>
#include <strings.h>

const char cvr_currency_codes[] =
    "aed ars aud bgn brl cad chf clp cnh cny cop czk dkk egp eur gbp hkd huf idr ils inr isk jpy "
    "krw kwd mxn myr ngn nok nzd pen php pln qar ron rub sar sek sgd thb try twd usd vnd zar";

static const struct {
    const char *sign;
    const char *codes;
} signs[] = {
    {"$", "usd ars aud cad clp cop hkd mxn nzd sgd twd"},
    {"us$", "usd"},
    {"a$", "aud"},
    {"c$", "cad"},
    {"hk$", "hkd"},
    {"nz$", "nzd"},
    {"s$", "sgd"},
    {"r$", "brl"},
    {"€", "eur"},
    {"£", "gbp"},
    {"¥", "jpy cnh cny"},
    {"₹", "inr"},
    {"₩", "krw"},
    {"kr", "dkk isk nok sek"},
};

/* The codes that a sign may stand for; anything else stands for itself. */
static const char *meanings(const char *mark)
{
    for (size_t i = 0; i < CVR_COUNT(signs); i++)
        if (strcasecmp(mark, signs[i].sign) == 0)
            return signs[i].codes;
    return mark;
}

cvr_currency_mark cvr_mark_of(const char *text, size_t length)
{
    cvr_currency_mark mark = {""};
    if (length == 0 || length >= sizeof mark.text)
        return mark;
    memcpy(mark.text, text, length);
    bool is_code = length == 3 && cvr_is_one_of(mark.text, cvr_currency_codes);
    return is_code || meanings(mark.text) != mark.text ? mark : (cvr_currency_mark){""};
}

bool cvr_same_currency(const char *left, const char *right)
{
    if (strcasecmp(left, right) == 0)
        return true;
    cvr_folded others = cvr_fold(right);
    const char *codes = meanings(right) == right ? others.text : meanings(right);
    cvr_folded code;
    for (const char *rest = meanings(left); (rest = cvr_next_word(rest, &code));)
        if (cvr_is_one_of(code.text, codes))
            return true;
    return false;
}
