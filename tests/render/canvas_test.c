/* Whole pages, read back with Cairo's PNG reader; and the files that any writer leaves when it fails. */
#include "field/fixture.h"

#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "file/export.h"
#include "render/path.h"
#include "render/picture.h"

enum { WIDTH = 400, HEIGHT = 250, GRAY = 0x808080 }; /* at 72 dpi */

static const double K = 7;
static onda_field field;
static onda_color ramp[256];
static onda_format format;

static onda_status draw(onda_canvas *canvas, onda_box box, onda_context *ctx)
{
    const onda_view view = {box, 0, 0, WIDTH, HEIGHT, 0};
    onda_overflow overflow;
    ONDA_TRY(onda_picture_of_field(canvas, &view, &field, (onda_quantity){ONDA_PART_REAL, 1, 0},
                                   (onda_color_scale){ramp, 256, -2, 2, false}, &overflow, ctx));
    assert_false(overflow.has_lower || overflow.has_higher);
    ONDA_TRY(onda_path_labels(canvas, &view, onda_mesh_arrangement(field.mesh), 3,
                              (bool[]){false, false, true}, ctx));
    onda_canvas_set_color(canvas, GRAY);
    cairo_fill(canvas->cairo);
    return ONDA_OK;
}

static onda_status save_window(onda_box box, onda_context *ctx)
{
    onda_canvas *canvas;
    ONDA_TRY(onda_canvas_new(format, WIDTH, HEIGHT, 72, &canvas, ctx));
    onda_status status = draw(canvas, box, ctx);
    if (status == ONDA_OK) status = onda_canvas_save(canvas, "out", ctx);
    onda_canvas_release(canvas);
    return status;
}

static onda_status save(onda_context *ctx)
{
    return save_window(FIXTURE_WINDOW, ctx);
}

/* The ramp is blue alone, so a pixel's colour is its value. Within a pixel of a circle, colours blend. */
static void check_pixels(onda_box box)
{
    const onda_pixels pixels = {box, WIDTH, HEIGHT};
    const double pixel = (box.x1 - box.x0) / WIDTH;
    onda_context ctx = {0};
    format = ONDA_PNG;
    assert_ok(save_window(box, &ctx), &ctx);
    cairo_surface_t *image = cairo_image_surface_create_from_png("out");
    assert_int_equal(cairo_image_surface_get_width(image), WIDTH);
    assert_int_equal(cairo_image_surface_get_height(image), HEIGHT);
    const uint32_t *color = (const uint32_t *)cairo_image_surface_get_data(image);
    for (int32_t row = 0; row < HEIGHT; row++)
        for (int32_t column = 0; column < WIDTH; column++, color++) {
            const onda_point at = onda_pixel_center(&pixels, column, row);
            if (distance_to(CONDUCTOR, at) < -pixel)
                assert_int_equal(*color & 0xFFFFFF, GRAY);
            else if (distance_to(CONDUCTOR, at) > pixel && fabs(distance_to(DIELECTRIC, at)) > pixel)
                assert_near((*color & 0xFFFFFF) + 0.5, 64 * (2 + creal(exact_jet(&field, at, at).value)),
                            0.7);
        }
    cairo_surface_destroy(image);
}

static void test_values_and_outlines_land_on_their_pixels(void **state)
{
    (void)state;
    check_pixels(FIXTURE_WINDOW);
}

/* The conductor is then 1e10 points across, far past Cairo's coordinates. */
static void test_a_deep_zoom(void **state)
{
    (void)state;
    const onda_point rim = {CONDUCTOR.x + 0.6 * RADIUS, CONDUCTOR.y - 0.8 * RADIUS};
    check_pixels((onda_box){rim.x - 2e-8, rim.x + 2e-8, rim.y - 1.25e-8, rim.y + 1.25e-8});
}

static onda_status export_all(onda_context *ctx)
{
    ONDA_TRY(
        onda_export_csv((onda_exported){1, &field}, (onda_sample_grid){FIXTURE_WINDOW, 30, 20}, "out", ctx));
    ONDA_TRY(
        onda_export_npy((onda_exported){1, &field}, (onda_sample_grid){FIXTURE_WINDOW, 30, 20}, "out", ctx));
    return onda_export_vtu((onda_exported){1, &field}, &(onda_vtu_options){.cuts = 1}, "out", ctx);
}

static int files_here(void)
{
    int count = -2;
    DIR *folder = opendir(".");
    while (folder && readdir(folder)) count++;
    if (folder) closedir(folder);
    return count;
}

static void test_allocation_failures(void **state)
{
    (void)state;
    for (format = ONDA_PNG; format <= ONDA_PDF; format++) assert_survives_allocation_failures(save);
    assert_survives_allocation_failures(export_all);
    assert_int_equal(files_here(), 1);
}

static bool stop_compressing(void *state, const char *phase, double fraction)
{
    (void)state, (void)fraction;
    return strcmp(phase, "compressing") == 0;
}

static void test_saving_a_pdf_can_be_stopped(void **state)
{
    (void)state;
    format = ONDA_PDF;
    assert_int_equal(save(&(onda_context){.monitor = stop_compressing}), ONDA_ECANCELLED);
}

/* A limit on the size of files stands for a full disk. */
static void test_a_failed_write_leaves_the_old_file(void **state)
{
    (void)state;
    onda_context ctx = {0};
    struct stat before, after;
    struct rlimit limit;
    format = ONDA_PNG;
    assert_ok(save(&ctx), &ctx);
    assert_int_equal(stat("out", &before) | getrlimit(RLIMIT_FSIZE, &limit), 0);
    (void)signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){2000, limit.rlim_max}), 0);
    const onda_status statuses[] = {save(&(onda_context){0}), export_all(&(onda_context){0})};
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit) | stat("out", &after), 0);
    assert_int_equal(statuses[0], ONDA_EIO);
    assert_int_equal(statuses[1], ONDA_EIO);
    assert_int_equal(after.st_ino, before.st_ino);
    assert_int_equal(after.st_size, before.st_size);
    assert_int_equal(files_here(), 1);
}

static void test_links_and_permissions_survive(void **state)
{
    (void)state;
    onda_context ctx = {0};
    struct stat link, target;
    assert_int_equal(rename("out", "target"), 0);
    assert_int_equal(symlink("target", "out") | chmod("target", 0640), 0);
    assert_ok(
        onda_export_npy((onda_exported){1, &field}, (onda_sample_grid){FIXTURE_WINDOW, 3, 2}, "out", &ctx),
        &ctx);
    assert_int_equal(lstat("out", &link) | stat("target", &target), 0);
    assert_true(S_ISLNK(link.st_mode));
    assert_int_equal(target.st_mode & 0777, 0640);
    assert_int_equal(target.st_size, 128 + 6 * 16);
    assert_int_equal(unlink("target"), 0);
}

int main(void)
{
    char folder[] = "canvas-test-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder) != 0) return 1;
    for (onda_color i = 0; i < 256; i++) ramp[i] = i;
    field = fixture_field(&K);
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_values_and_outlines_land_on_their_pixels),
                                       cmocka_unit_test(test_a_deep_zoom),
                                       cmocka_unit_test(test_allocation_failures),
                                       cmocka_unit_test(test_saving_a_pdf_can_be_stopped),
                                       cmocka_unit_test(test_a_failed_write_leaves_the_old_file),
                                       cmocka_unit_test(test_links_and_permissions_survive)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    release_fixture(&field);
    return failures + (unlink("out") != 0 || chdir("..") != 0 || rmdir(folder) != 0);
}
