#include "base/headroom.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* The number after `label` at the start of a line of the file, or else `fallback`. */
static double number_in_file(const char *folder, const char *name, const char *label, double fallback)
{
    char path[PATH_MAX], line[128];
    const int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = length < (int)sizeof path ? fopen(path, "r") : NULL;
    if (!file) return fallback;
    double value = NAN;
    while (isnan(value) && fgets(line, sizeof line, file)) {
        if (strncmp(line, label, strlen(label)) != 0) continue;
        char *start = line + strlen(label), *end;
        const double parsed = strtod(start, &end);
        if (end != start) value = parsed;
    }
    (void)fclose(file);
    return isnan(value) ? fallback : value;
}

double onda_machine_headroom(void)
{
    return 1024 * number_in_file("/proc", "meminfo", "MemAvailable:", INFINITY);
}

typedef struct {
    const char *mount, *limit, *usage;
    const char *active_cache, *inactive_cache; /* labels in memory.stat */
} cgroup_layout;

static const cgroup_layout VERSION_1 = {"/sys/fs/cgroup/memory", "memory.limit_in_bytes",
                                        "memory.usage_in_bytes", "total_active_file ",
                                        "total_inactive_file "};
static const cgroup_layout VERSION_2 = {"/sys/fs/cgroup", "memory.max", "memory.current", "active_file ",
                                        "inactive_file "};

/* The usage includes cached files, which the kernel drops before it enforces the limit. Version 1 also tells
 * the limit of the ancestors that a container hides. */
static double headroom_in(const char *folder, const cgroup_layout *layout)
{
    const double limit = fmin(number_in_file(folder, layout->limit, "", INFINITY),
                              number_in_file(folder, "memory.stat", "hierarchical_memory_limit ", INFINITY));
    if (isinf(limit)) return limit;
    const double cache = number_in_file(folder, "memory.stat", layout->active_cache, 0) +
                         number_in_file(folder, "memory.stat", layout->inactive_cache, 0);
    return fmax(0, limit - fmax(0, number_in_file(folder, layout->usage, "", 0) - cache));
}

/* A container mounts its own cgroup as the top, so the first parts of `group` may have no folder. */
static double least_headroom(const char *root, const cgroup_layout *layout, const char *group)
{
    char folder[PATH_MAX];
    const size_t top = strlen(root) + strlen(layout->mount);
    for (;; group += 1 + strcspn(group + 1, "/")) {
        const int length = snprintf(folder, sizeof folder, "%s%s%s", root, layout->mount, group);
        if (length < (int)sizeof folder && access(folder, F_OK) == 0) break;
        if (!*group) return INFINITY;
    }
    double least = headroom_in(folder, layout);
    for (char *slash; (slash = strrchr(folder + top, '/'));) {
        *slash = '\0';
        least = fmin(least, headroom_in(folder, layout));
    }
    return least;
}

static bool lists_memory(char *controllers)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "memory") == 0) return true;
    return false;
}

double onda_cgroup_headroom(const char *root)
{
    char line[PATH_MAX];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "r");
    if (!file) return least_headroom(root, &VERSION_2, "");
    double least = INFINITY;
    /* Each line is "number:controllers:group". Version 2 lists no controllers. */
    while (fgets(line, sizeof line, file)) {
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        (void)strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (!group) continue;
        if (!*controllers)
            least = fmin(least, least_headroom(root, &VERSION_2, group));
        else if (lists_memory(controllers))
            least = fmin(least, least_headroom(root, &VERSION_1, group));
    }
    (void)fclose(file);
    return least;
}

static double headroom_under(int resource, const char *mapped_label)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
    return fmax(0, (double)limit.rlim_cur - 1024 * number_in_file("/proc/self", "status", mapped_label, 0));
}

double onda_address_headroom(void)
{
    return fmin(headroom_under(RLIMIT_AS, "VmSize:"), headroom_under(RLIMIT_DATA, "VmData:"));
}
