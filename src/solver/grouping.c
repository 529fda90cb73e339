/* Greedy and bottom-up: under a size limit that rises in steps, the pairs that close the most unknowns for
 * their size join first. Ties go by element order, so a periodic mesh gets periodic groups. */
#include "solver/grouping.h"

#include <stdlib.h>

#include "base/ranks.h"

typedef struct {
    int32_t group[2]; /* ordered by their first elements */
    int32_t element[2];
    int32_t open_size, closed_size; /* of their union; open_size is -1 until measured */
} pair;

typedef struct {
    const onda_skeleton *skeleton;
    onda_grouping *out;
    double *all_users; /* by entity, over all ranks */
    int32_t *users;    /* by entity: zero between calls */
    onda_use *joined;  /* the entities of a union */
    pair *pairs;
    int32_t pair_count;
} grouper;

/* Makes a group's lists from w->joined, whose counts are in w->users. */
static onda_status settle(grouper *w, onda_group *group, int32_t count)
{
    onda_use *uses = ONDA_TAKE(&w->out->arena, onda_use, count);
    if (!uses) return ONDA_EMEMORY;
    group->open_count = group->closed_count = group->open_size = 0;
    for (int32_t i = 0; i < count; i++) {
        const int32_t entity = w->joined[i].entity;
        w->joined[i].users = w->users[entity];
        w->users[entity] = 0;
        if (w->joined[i].users == w->all_users[entity]) continue;
        uses[group->open_count++] = w->joined[i];
        group->open_size += onda_entity_size(w->skeleton, entity);
    }
    for (int32_t i = 0; i < count; i++)
        if (w->joined[i].users == w->all_users[w->joined[i].entity])
            uses[group->open_count + group->closed_count++] = w->joined[i];
    group->uses = uses;
    return ONDA_OK;
}

static int32_t list_element(grouper *w, int32_t element)
{
    const onda_skeleton *s = w->skeleton;
    int32_t count = 0;
    for (size_t t = s->first_term[s->first_row[element]]; t < s->first_term[s->first_row[element + 1]]; t++) {
        if (s->terms[t].unknown >= s->first[s->entity_count]) continue;
        const int32_t entity = s->entity_of[s->terms[t].unknown];
        if (s->is_fixed[entity] || w->users[entity]) continue;
        w->users[entity] = 1;
        w->joined[count++].entity = entity;
    }
    return count;
}

static int32_t list_union(grouper *w, const int32_t group[2])
{
    int32_t count = 0;
    for (int32_t g = 0; g < 2; g++) {
        const onda_group *member = &w->out->groups[group[g]];
        for (int32_t i = 0; i < member->open_count; i++) {
            const onda_use use = member->uses[i];
            if (w->users[use.entity] == 0) w->joined[count++].entity = use.entity;
            w->users[use.entity] += use.users;
        }
    }
    return count;
}

static void measure(grouper *w, pair *p)
{
    const int32_t count = list_union(w, p->group);
    p->open_size = p->closed_size = 0;
    for (int32_t i = 0; i < count; i++) {
        const int32_t entity = w->joined[i].entity;
        *(w->users[entity] == w->all_users[entity] ? &p->closed_size : &p->open_size) +=
            onda_entity_size(w->skeleton, entity);
        w->users[entity] = 0;
    }
}

static onda_status start_with_elements(grouper *w, int32_t *group_of, onda_context *ctx)
{
    const onda_skeleton *s = w->skeleton;
    for (int32_t e = 0; e < s->mesh->element_count; e++)
        for (int32_t i = list_element(w, e) - 1; i >= 0; i--) {
            w->all_users[w->joined[i].entity]++;
            w->users[w->joined[i].entity] = 0;
        }
    ONDA_TRY(onda_ranks_sum(w->all_users, (size_t)s->entity_count, ctx));
    for (int32_t e = 0; e < s->mesh->element_count; e++) {
        group_of[e] = s->placements[e].op ? w->out->count++ : -1;
        if (group_of[e] < 0) continue;
        w->out->groups[group_of[e]] = (onda_group){.element = e, .child = {-1, -1}, .parent = -1};
        ONDA_TRY(settle(w, &w->out->groups[group_of[e]], list_element(w, e)));
    }
    return ONDA_OK;
}

/* Neighbours across an edge; the sides along a hanging edge also meet each other at their own sides. */
static void find_pairs(grouper *w, const int32_t *group_of)
{
    const onda_mesh *mesh = w->skeleton->mesh;
    for (int32_t e = 0; e < mesh->element_count; e++)
        for (int32_t side = 0; side < 4; side++) {
            const int32_t other = mesh->edges[mesh->elements[e].side[side].edge].element;
            if (other == e || group_of[e] < 0 || group_of[other] < 0) continue;
            const int32_t low = onda_min(e, other), high = onda_max(e, other);
            w->pairs[w->pair_count++] = (pair){{group_of[low], group_of[high]}, {low, high}, -1, 0};
        }
}

static int by_elements(const void *left, const void *right)
{
    const pair *a = left, *b = right;
    return a->element[0] != b->element[0] ? a->element[0] - b->element[0] : a->element[1] - b->element[1];
}

static int by_merit(const void *left, const void *right)
{
    const pair *a = left, *b = right;
    const int64_t first = (int64_t)a->closed_size * b->open_size,
                  second = (int64_t)b->closed_size * a->open_size;
    return first != second ? (first > second ? -1 : 1) : by_elements(a, b);
}

/* Moves pairs up to the groups that their members have joined, and drops the repeats. */
static void update_pairs(grouper *w)
{
    const onda_group *groups = w->out->groups;
    int32_t unchanged = 0, count = w->pair_count;
    for (int32_t i = 0; i < count; i++) {
        pair p = w->pairs[i];
        if (p.open_size >= 0 && groups[p.group[0]].parent < 0 && groups[p.group[1]].parent < 0) {
            w->pairs[i] = w->pairs[unchanged];
            w->pairs[unchanged++] = p;
            continue;
        }
        for (int32_t g = 0; g < 2; g++)
            if (groups[p.group[g]].parent >= 0) p.group[g] = groups[p.group[g]].parent;
        const int32_t swap = groups[p.group[0]].element > groups[p.group[1]].element;
        w->pairs[i] = (pair){{p.group[swap], p.group[!swap]},
                             {groups[p.group[swap]].element, groups[p.group[!swap]].element},
                             -1,
                             0};
    }
    qsort(w->pairs + unchanged, (size_t)(count - unchanged), sizeof(pair), by_elements);
    w->pair_count = unchanged;
    for (int32_t i = unchanged; i < count; i++) {
        const pair p = w->pairs[i];
        if (p.group[0] == p.group[1] ||
            (w->pair_count > unchanged && by_elements(&p, &w->pairs[w->pair_count - 1]) == 0))
            continue;
        w->pairs[w->pair_count] = p;
        measure(w, &w->pairs[w->pair_count++]);
    }
}

/* One round of disjoint joins. */
static onda_status join_pairs(grouper *w, int32_t size_limit, bool *joined_any)
{
    int32_t eligible = 0;
    for (int32_t i = 0; i < w->pair_count; i++) {
        const pair p = w->pairs[i];
        if (p.open_size > size_limit) continue;
        w->pairs[i] = w->pairs[eligible];
        w->pairs[eligible++] = p;
    }
    qsort(w->pairs, (size_t)eligible, sizeof(pair), by_merit);
    *joined_any = eligible > 0;
    for (int32_t i = 0; i < eligible; i++) {
        const int32_t *member = w->pairs[i].group;
        onda_group *a = &w->out->groups[member[0]], *b = &w->out->groups[member[1]];
        if (a->parent >= 0 || b->parent >= 0) continue;
        onda_group *both = &w->out->groups[a->parent = b->parent = w->out->count++];
        *both = (onda_group){.element = a->element,
                             .child = {member[0], member[1]},
                             .parent = -1,
                             .depth = onda_max(a->depth, b->depth) + 1};
        ONDA_TRY(settle(w, both, list_union(w, member)));
    }
    if (eligible > 0) update_pairs(w);
    return ONDA_OK;
}

static onda_status group(grouper *w, int32_t size_limit, onda_arena *scratch)
{
    const int32_t elements = w->skeleton->mesh->element_count, entities = w->skeleton->entity_count;
    int32_t *group_of = ONDA_TAKE(scratch, int32_t, elements);
    w->all_users = ONDA_TAKE(scratch, double, entities);
    w->users = ONDA_TAKE(scratch, int32_t, entities);
    w->joined = ONDA_TAKE(scratch, onda_use, entities);
    w->pairs = ONDA_TAKE(scratch, pair, 4 * elements);
    w->out->groups = ONDA_TAKE(&w->out->arena, onda_group, 2 * elements);
    if (!group_of || !w->all_users || !w->users || !w->joined || !w->pairs || !w->out->groups)
        return ONDA_EMEMORY;
    ONDA_TRY(start_with_elements(w, group_of, scratch->ctx));
    if (size_limit == 0) return ONDA_OK;
    find_pairs(w, group_of);
    update_pairs(w);
    for (int32_t limit = 16, last = 0; last < size_limit; last = limit, limit += limit / 3)
        for (bool joined_any = true; joined_any;) {
            ONDA_TRY(join_pairs(w, onda_min(limit, size_limit), &joined_any));
            ONDA_TRY(onda_progress(scratch->ctx, "grouping elements", -1));
        }
    return ONDA_OK;
}

onda_status onda_grouping_init(onda_grouping *grouping, const onda_skeleton *skeleton, int32_t size_limit,
                               onda_context *ctx)
{
    *grouping = (onda_grouping){.arena = {.ctx = ctx}};
    onda_arena scratch = {.ctx = ctx};
    grouper w = {.skeleton = skeleton, .out = grouping};
    const onda_status status = group(&w, size_limit, &scratch);
    onda_arena_release(&scratch);
    return status;
}

void onda_grouping_clear(onda_grouping *grouping)
{
    onda_arena_release(&grouping->arena);
    *grouping = (onda_grouping){0};
}
