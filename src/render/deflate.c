#include "render/deflate.h"

#include <string.h>

enum { HASH_BITS = 13, WINDOW = 32768, SHORTEST = 6, LONGEST = 258, END_OF_BLOCK = 256 };

/* Bits in the order that they are sent, from the lowest. */
typedef struct {
    uint32_t bits, count;
} code;

typedef struct {
    code literal[END_OF_BLOCK + 1], length[LONGEST + 1], distance[30];
    uint32_t seen[1 << HASH_BITS]; /* where each pair of pixels last was */
} tables;

typedef struct {
    unsigned char *next;
    uint64_t bits;
    uint32_t count;
} writer;

static uint64_t little_endian(uint64_t value)
{
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? value : __builtin_bswap64(value);
}

static uint64_t load(const unsigned char *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return little_endian(value);
}

static void put(writer *w, code c)
{
    w->bits |= (uint64_t)c.bits << w->count;
    w->count += c.count;
}

/* Writes the whole bytes. At most 56 bits may be put between flushes. */
static void flush(writer *w)
{
    const uint64_t bytes = little_endian(w->bits);
    memcpy(w->next, &bytes, sizeof bytes);
    w->next += w->count / 8;
    w->bits >>= w->count & ~7U;
    w->count &= 7;
}

/* A Huffman code is sent from its highest bit. */
static code huffman(uint32_t value, uint32_t count)
{
    code c = {0, count};
    for (uint32_t i = 0; i < count; i++) c.bits |= (value >> i & 1) << (count - 1 - i);
    return c;
}

/* Section 3.2.6. */
static code fixed_code(uint32_t symbol)
{
    if (symbol < 144) return huffman(0x30 + symbol, 8);
    if (symbol < 256) return huffman(0x190 + symbol - 144, 9);
    return symbol < 280 ? huffman(symbol - 256, 7) : huffman(0xC0 + symbol - 280, 8);
}

/* Section 3.2.5: a length or a distance, less its least value, is sent as a symbol for its leading
 * `kept` + 1 bits, and then its other bits. */
static uint32_t extra_bits(uint32_t value, uint32_t kept)
{
    return 31 - (uint32_t)__builtin_clz(value | 1U << kept) - kept;
}

static code with_extra(code c, uint32_t value, uint32_t extra)
{
    return (code){c.bits | (value & ((1U << extra) - 1)) << c.count, c.count + extra};
}

static void make_tables(tables *t)
{
    for (uint32_t symbol = 0; symbol <= END_OF_BLOCK; symbol++) t->literal[symbol] = fixed_code(symbol);
    for (uint32_t value = 0; value < LONGEST - 3; value++) {
        const uint32_t extra = extra_bits(value, 2);
        t->length[value + 3] = with_extra(fixed_code(257 + 4 * extra + (value >> extra)), value, extra);
    }
    t->length[LONGEST] = fixed_code(285);
    for (uint32_t symbol = 0; symbol < 30; symbol++) t->distance[symbol] = huffman(symbol, 5);
}

static uint32_t *slot_of(tables *t, const unsigned char *pair)
{
    return &t->seen[(load(pair) << 16) * 0x9E3779B97F4A7C15U >> (64 - HASH_BITS)];
}

/* In bytes, of whole pixels. */
static uint32_t match_length(const unsigned char *a, const unsigned char *b, uint32_t most)
{
    uint32_t length = 0;
    uint64_t difference = 0;
    while (length < most && !(difference = load(a + length) ^ load(b + length))) length += 8;
    if (difference) length += (uint32_t)__builtin_ctzll(difference) / 8;
    return length < most ? length - length % 3 : most;
}

static writer compress_row(writer w, tables *t, const unsigned char *raw, uint32_t at, uint32_t end)
{
    put(&w, t->literal[raw[at++]]);
    while (at < end) {
        uint32_t *slot = slot_of(t, raw + at);
        const uint32_t distance = at - *slot, most = end - at < LONGEST ? end - at : LONGEST;
        const uint32_t length = distance <= WINDOW ? match_length(raw + *slot, raw + at, most) : 0;
        *slot = at;
        if (length >= SHORTEST) {
            const uint32_t extra = extra_bits(distance - 1, 1);
            put(&w, t->length[length]);
            put(&w, with_extra(t->distance[2 * extra + ((distance - 1) >> extra)], distance - 1, extra));
            *slot_of(t, raw + at + 3) = at + 3;
            at += length;
            *slot_of(t, raw + at - 3) = at - 3;
        } else {
            for (int i = 0; i < 3; i++) put(&w, t->literal[raw[at++]]);
        }
        flush(&w);
    }
    return w;
}

size_t onda_deflate_rows(const unsigned char *raw, int32_t columns, int32_t rows, unsigned char *out)
{
    const uint32_t stride = 1 + 3 * (uint32_t)columns;
    tables t = {0};
    writer w = {out, 0, 0};
    make_tables(&t);
    put(&w, (code){2, 3}); /* not final; fixed codes */
    for (uint32_t row = 0; row < (uint32_t)rows; row++)
        w = compress_row(w, &t, raw, row * stride, (row + 1) * stride);
    /* An empty stored block reaches the next byte. */
    put(&w, t.literal[END_OF_BLOCK]);
    put(&w, (code){0, 3 + (-(w.count + 3) & 7)});
    put(&w, (code){0xFFFF0000, 32});
    flush(&w);
    return (size_t)(w.next - out);
}
