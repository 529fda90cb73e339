/* headroom.h: the bytes that each of Linux's limits still leaves to the process; infinity where none is set.
 */
#ifndef ONDA_BASE_HEADROOM_H
#define ONDA_BASE_HEADROOM_H

/* The machine's free memory, with the caches that it can drop. */
double onda_machine_headroom(void);

/* The least over the process's cgroup and its ancestors, in versions 1 and 2. `root` is the folder that holds
 * proc and sys: "" but for tests. */
double onda_cgroup_headroom(const char *root);

/* What can still be mapped under `ulimit -v` and `ulimit -d`, which count pages that are never touched too.
 */
double onda_address_headroom(void);

#endif
