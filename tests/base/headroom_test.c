/* The room that cgroups leave, on folders that stand in for /proc and /sys; and the room under ulimit -v. */
#include "base/headroom.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "support.h"

enum { MOST_PATHS = 64, PATH_LENGTH = 256 };

typedef struct {
    char made[MOST_PATHS][PATH_LENGTH]; /* the root, then each folder before its contents */
    int32_t count;
} mock;

static int set_up(void **state)
{
    mock *m = *state = calloc(1, sizeof *m);
    if (!m) return 1;
    (void)snprintf(m->made[m->count++], PATH_LENGTH, "cgroups-XXXXXX");
    return !mkdtemp(m->made[0]);
}

static int tear_down(void **state)
{
    mock *m = *state;
    while (m->count > 0) (void)remove(m->made[--m->count]);
    free(m);
    return 0;
}

static void put(mock *m, const char *name, const char *text)
{
    char path[PATH_LENGTH];
    assert_true(snprintf(path, sizeof path, "%s/%s", m->made[0], name) < PATH_LENGTH);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) == 0) memcpy(m->made[m->count++], path, sizeof path);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
    memcpy(m->made[m->count++], path, sizeof path);
}

static void version_2_takes_the_tightest_ancestor(void **state)
{
    mock *m = *state;
    assert_true(isinf(onda_cgroup_headroom(m->made[0])));
    put(m, "proc/self/cgroup", "0::/slurm/job:7/step\n");
    put(m, "sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n");
    put(m, "sys/fs/cgroup/slurm/other/memory.max", "1\n");
    assert_true(isinf(onda_cgroup_headroom(m->made[0])));
    put(m, "sys/fs/cgroup/slurm/job:7/memory.max", "4000\n");
    put(m, "sys/fs/cgroup/slurm/job:7/memory.current", "1000\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 3000, 0);
    /* A larger limit, which other jobs have filled. */
    put(m, "sys/fs/cgroup/slurm/memory.max", "9000\n");
    put(m, "sys/fs/cgroup/slurm/memory.current", "9100\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 0, 0);
    put(m, "sys/fs/cgroup/slurm/memory.stat", "anon 7000\nfile 2100\ninactive_file 500\nactive_file 200\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 600, 0);
}

static void version_1_follows_the_memory_controller(void **state)
{
    mock *m = *state;
    put(m, "proc/self/cgroup",
        "5:cpu,cpuacct:/other\n4:memory,pids:/job/step\n1:name=systemd:/other\n0::/\n");
    put(m, "sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n");
    put(m, "sys/fs/cgroup/memory/job/step/memory.limit_in_bytes", "9223372036854771712\n");
    put(m, "sys/fs/cgroup/memory/job/memory.limit_in_bytes", "4000\n");
    put(m, "sys/fs/cgroup/memory/job/memory.usage_in_bytes", "1500\n");
    put(m, "sys/fs/cgroup/memory/job/memory.stat", "inactive_file 1\ntotal_inactive_file 300\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 2800, 0);
}

static void a_container_sees_its_cgroup_at_the_top(void **state)
{
    mock *m = *state;
    put(m, "proc/self/cgroup", "4:memory:/docker/0af3/inner\n");
    put(m, "sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 5000, 0);
    put(m, "sys/fs/cgroup/memory/memory.stat", "hierarchical_memory_limit 4000\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 4000, 0);
    put(m, "sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "3000\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 3000, 0);
    put(m, "proc/self/cgroup", "0::/\n");
    put(m, "sys/fs/cgroup/memory.max", "2000\n");
    assert_near(onda_cgroup_headroom(m->made[0]), 2000, 0);
}

static void what_is_mapped_counts_against_the_address_limit(void **state)
{
    (void)state;
    const size_t bytes = (size_t)256 << 20;
    struct rlimit old;
    assert_int_equal(getrlimit(RLIMIT_AS, &old), 0);
    const struct rlimit finite = {old.rlim_cur == RLIM_INFINITY ? (rlim_t)1 << 50 : old.rlim_cur,
                                  old.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_AS, &finite), 0);
    const double before = onda_address_headroom();
    void *untouched = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    const double after = onda_address_headroom();
    assert_int_equal(munmap(untouched, bytes), 0);
    assert_int_equal(setrlimit(RLIMIT_AS, &old), 0);
    assert_near(before - after, (double)bytes, 4e6); /* reading /proc may grow the heap */
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(version_2_takes_the_tightest_ancestor),
        TEST(version_1_follows_the_memory_controller),
        TEST(a_container_sees_its_cgroup_at_the_top),
        cmocka_unit_test(what_is_mapped_counts_against_the_address_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
