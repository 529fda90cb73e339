/* zlib must read back what the quick compressor writes. */
#include "support.h"

#include <zlib.h>

#include "render/deflate.h"

enum { MOST = 200000 };

static unsigned char raw[MOST + ONDA_DEFLATE_PADDING], packed[2 * MOST], unpacked[MOST];

/* Returns the compressed size. */
static size_t check_round_trip(int32_t columns, int32_t rows)
{
    const size_t size = (size_t)rows * (1 + 3 * (size_t)columns);
    const size_t packed_size = onda_deflate_rows(raw, columns, rows, packed);
    z_stream z = {.next_in = packed, .avail_in = (uInt)packed_size, .next_out = unpacked, .avail_out = MOST};
    assert_true(packed_size + 8 <= onda_deflate_bound(size));
    assert_int_equal(inflateInit2(&z, -MAX_WBITS), Z_OK);
    assert_int_equal(inflate(&z, Z_SYNC_FLUSH), Z_OK);
    assert_int_equal(z.avail_in, 0);
    assert_int_equal(z.data_type, 128); /* between blocks, on a byte */
    assert_int_equal(z.total_out, size);
    assert_int_equal(inflateEnd(&z), Z_OK);
    assert_memory_equal(unpacked, raw, size);
    return packed_size;
}

/* Noise, with copies of earlier bytes of every length and from every distance, in and beyond the window. */
static void test_random_pictures(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 100; trial++) {
        const int32_t columns = (int32_t)exp(random_between(&seed, 0, 10));
        for (int32_t i = 0; i < MOST;) {
            const int32_t distance = (int32_t)exp(random_between(&seed, 0, 11));
            for (int32_t n = (int32_t)random_between(&seed, 1, 400); n > 0 && i < MOST; n--, i++)
                raw[i] = distance <= i && distance % 4 ? raw[i - distance]
                                                       : (unsigned char)random_between(&seed, 0, 256);
        }
        check_round_trip(columns, (MOST - 1) / (1 + 3 * columns));
    }
}

static void test_the_worst_and_the_best(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (int32_t i = 0; i < MOST; i++)
        raw[i] = (unsigned char)random_between(&seed, 144, 256); /* nine bits each */
    check_round_trip(600, 100);
    check_round_trip(1, 1);
    for (int32_t i = 0; i < MOST; i++) raw[i] = i % 1801 ? 255 : 0;
    assert_true(check_round_trip(600, 100) < 1801 * 100 / 80);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_random_pictures),
                                       cmocka_unit_test(test_the_worst_and_the_best)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
