#include "solver/substructure.h"

#include <omp.h>
#include <stdlib.h>

#include "base/digest.h"

/* One kind of group. */
typedef struct onda_recipe {
    int32_t model;   /* a group of this kind */
    int32_t size;    /* of its matrix */
    int32_t waiting; /* the groups of this kind whose parent, or whose subdomain, has yet to read it */
    onda_elimination elimination;
} recipe;

/* How a group's matrix is assembled. Its unknowns stand as: open entities, an element's own retained modes
 * (all kept); closed entities, the children's retained modes (all eliminated). Each thread has a plan. */
typedef struct {
    int32_t kept, size;
    int32_t *offset; /* by entity: its first place */
    int32_t *place;  /* of an element's terms, or of the children's kept unknowns in turn */
    size_t count, capacity;
    char own_cache_line[64];
} plan;

/* What tells a group's kind. */
typedef struct {
    onda_digest digest;
    int32_t size;
} signature;

typedef struct {
    onda_substructure *out;
    onda_numbering numbering;
    const onda_skeleton *skeleton; /* with `pieces`; NULL for clusters, which have `condensed` */
    const onda_piece *pieces;
    const onda_condensed *condensed;
    double growth_limit;
    plan *plans;           /* by thread */
    signature *signatures; /* by group */
    recipe **queue;        /* the kinds of one depth, largest first so that threads finish together */
    onda_digest_table kinds;
    onda_context *ctx;
} builder;

static int32_t kept_count(const onda_step *step)
{
    return step->elimination->schur.rows;
}

static int32_t lay_out(const builder *b, plan *p, const onda_use *uses, int32_t count, int32_t next)
{
    for (int32_t i = 0; i < count; i++) {
        p->offset[uses[i].entity] = next;
        next += b->numbering.first[uses[i].entity + 1] - b->numbering.first[uses[i].entity];
    }
    return next;
}

static int32_t place_of(const builder *b, const plan *p, int32_t unknown)
{
    const int32_t entity = b->numbering.entity_of[unknown];
    return p->offset[entity] + unknown - b->numbering.first[entity];
}

static onda_status plan_element(const builder *b, const onda_group *group, plan *p)
{
    const onda_skeleton *s = b->skeleton;
    const int32_t e = group->element, retained = s->first_retained[e];
    const size_t first = s->first_term[s->first_row[e]];
    p->count = s->first_term[s->first_row[e + 1]] - first;
    ONDA_TRY(ONDA_RESERVE(p->place, p->capacity, p->count, b->ctx));
    p->kept = lay_out(b, p, group->uses, group->open_count, 0) + s->first_retained[e + 1] - retained;
    p->size = lay_out(b, p, group->uses + group->open_count, group->closed_count, p->kept);
    for (size_t t = 0; t < p->count; t++) {
        const int32_t unknown = s->terms[first + t].unknown;
        p->place[t] = unknown >= retained                  ? group->open_size + unknown - retained
                      : s->is_fixed[s->entity_of[unknown]] ? -1
                                                           : place_of(b, p, unknown);
    }
    return ONDA_OK;
}

static onda_status plan_union(const builder *b, const onda_group *group, plan *p)
{
    p->count = 0;
    p->kept = lay_out(b, p, group->uses, group->open_count, 0);
    p->size = lay_out(b, p, group->uses + group->open_count, group->closed_count, p->kept);
    for (int32_t c = 0; c < 2; c++) {
        const onda_step *child = &b->out->steps[group->child[c]];
        const int32_t on_entities = b->out->grouping->groups[group->child[c]].open_size;
        ONDA_TRY(ONDA_RESERVE(p->place, p->capacity, p->count + (size_t)kept_count(child), b->ctx));
        for (int32_t i = 0; i < kept_count(child); i++)
            p->place[p->count++] = i < on_entities ? place_of(b, p, child->kept[i]) : p->size++;
    }
    return ONDA_OK;
}

/* This thread's plan, made for the group; NULL on failure. */
static const plan *plan_group(const builder *b, const onda_group *group)
{
    plan *p = &b->plans[omp_get_thread_num()];
    if (group->depth == 0 && !b->skeleton) {
        p->kept = p->size = b->condensed[group->element].schur->rows;
        p->count = 0;
        return p;
    }
    return (group->depth == 0 ? plan_element(b, group, p) : plan_union(b, group, p)) == ONDA_OK ? p : NULL;
}

static void sign_group(const builder *b, int32_t g)
{
    const onda_skeleton *s = b->skeleton;
    const onda_group *group = &b->out->grouping->groups[g];
    const plan *p = plan_group(b, group);
    if (!p) return;
    onda_digest digest = {0};
    if (group->depth == 0 && !s) {
        onda_digest_add(&digest, -1 - (int64_t)b->condensed[group->element].kind);
    } else if (group->depth == 0) {
        const size_t *first = s->first_term + s->first_row[group->element];
        onda_digest_add(&digest, -1 - (int64_t)b->pieces[group->element].kind);
        for (int32_t row = 0; row < onda_element_rows(s, group->element); row++) {
            onda_digest_add(&digest, (int64_t)(first[row + 1] - first[row]));
            for (size_t t = first[row]; t < first[row + 1]; t++)
                onda_digest_add_real(&digest, s->terms[t].weight);
        }
    }
    for (int32_t c = 0; c < 2 && group->depth > 0; c++)
        onda_digest_add(&digest, b->out->steps[group->child[c]].kind);
    onda_digest_add(&digest, p->kept);
    onda_digest_add(&digest, p->size);
    for (size_t i = 0; i < p->count; i++) onda_digest_add(&digest, p->place[i]);
    b->signatures[g] = (signature){digest, p->size};
}

/* Frees a group's Schur complement once its last reader has no more need of it. Safe on any thread. */
static void release_group(const onda_substructure *out, int32_t g)
{
    recipe *r = &out->recipes[out->steps[g].kind];
    if (__atomic_sub_fetch(&r->waiting, 1, __ATOMIC_ACQ_REL) == 0) onda_matrix_clear(&r->elimination.schur);
}

static void release_children(const onda_substructure *out, const onda_group *group)
{
    for (int32_t c = 0; c < 2 && group->depth > 0; c++) release_group(out, group->child[c]);
}

static onda_status classify(builder *b, int32_t g)
{
    onda_substructure *out = b->out;
    int32_t *kind = onda_digest_lookup(&b->kinds, b->signatures[g].digest, b->ctx);
    if (!kind) return ONDA_EMEMORY;
    if (*kind < 0) {
        *kind = out->kind_count++;
        out->recipes[*kind] = (recipe){.model = g, .size = b->signatures[g].size};
    } else {
        release_children(out, &out->grouping->groups[g]); /* the model of its kind reads equal ones */
    }
    out->recipes[*kind].waiting++;
    out->steps[g] = (onda_step){.elimination = &out->recipes[*kind].elimination, .kind = *kind};
    return ONDA_OK;
}

static onda_status assemble(const builder *b, const onda_group *group, const plan *p, onda_matrix *a)
{
    if (group->depth == 0 && !b->skeleton) {
        *a = *b->condensed[group->element].schur;
        b->condensed[group->element].schur->entry = NULL;
        return ONDA_OK;
    }
    if (group->depth == 0) {
        const onda_matrix *schur = b->pieces[group->element].schur;
        ONDA_TRY(onda_matrix_init(a, p->size, p->size, schur->parts, b->ctx));
        return onda_skeleton_project(b->skeleton, group->element, schur, p->place, a, b->ctx);
    }
    const onda_matrix *first = &b->out->steps[group->child[0]].elimination->schur;
    const onda_matrix *second = &b->out->steps[group->child[1]].elimination->schur;
    ONDA_TRY(onda_matrix_init_lower(a, p->size, onda_max(first->parts, second->parts), b->ctx));
    onda_matrix_scatter(a, first, p->place);
    onda_matrix_scatter(a, second, p->place + first->rows);
    release_children(b->out, group);
    return ONDA_OK;
}

static void condense(const builder *b, recipe *r)
{
    const onda_group *group = &b->out->grouping->groups[r->model];
    const plan *p = plan_group(b, group);
    onda_matrix a = {0};
    if (p && assemble(b, group, p, &a) == ONDA_OK) {
        if (p->kept == p->size) {
            r->elimination.schur = a;
            a.entry = NULL;
        } else {
            onda_eliminate(&a, p->kept, b->growth_limit, ONDA_MANY_LOADS, &r->elimination, b->ctx);
        }
    }
    onda_matrix_clear(&a);
}

static int32_t *list_entities(const onda_numbering *numbering, const onda_use *uses, int32_t count,
                              int32_t *list)
{
    for (int32_t i = 0; i < count; i++)
        for (int32_t unknown = numbering->first[uses[i].entity];
             unknown < numbering->first[uses[i].entity + 1]; unknown++)
            *list++ = unknown;
    return list;
}

/* The group's own retained modes are in its list already. */
static void list_unknowns(const builder *b, int32_t g)
{
    const onda_substructure *out = b->out;
    const onda_group *group = &out->grouping->groups[g];
    const onda_step *step = &out->steps[g];
    int32_t *next = list_entities(&b->numbering, group->uses, group->open_count, step->kept);
    if (group->depth == 0)
        for (int32_t unknown = b->numbering.first_retained[group->element];
             unknown < b->numbering.first_retained[group->element + 1]; unknown++)
            *next++ = unknown;
    next =
        list_entities(&b->numbering, group->uses + group->open_count, group->closed_count, step->eliminated);
    for (int32_t c = 0; c < 2 && group->depth > 0; c++) {
        const onda_step *child = &out->steps[group->child[c]];
        for (int32_t i = out->grouping->groups[group->child[c]].open_size; i < kept_count(child); i++)
            *next++ = child->kept[i];
    }
}

/* Makes room for the groups' lists, and numbers the modes that they retain. */
static onda_status start_lists(onda_substructure *out, const int32_t *groups, int32_t count)
{
    size_t total = 0, kept = 0;
    for (int32_t i = 0; i < count; i++)
        total +=
            (size_t)(kept_count(&out->steps[groups[i]]) + out->steps[groups[i]].elimination->response.rows);
    int32_t *next = ONDA_TAKE(&out->arena, int32_t, total);
    if (!next) return ONDA_EMEMORY;
    for (int32_t i = 0; i < count; i++) {
        onda_step *step = &out->steps[groups[i]];
        step->kept = next;
        step->eliminated = next + kept_count(step);
        step->first_kept = kept;
        kept += (size_t)step->elimination->response.columns;
        next = step->eliminated + step->elimination->response.rows;
        out->growth = fmax(out->growth, step->elimination->growth);
        out->longest = onda_max(out->longest, (int32_t)(next - step->kept));
        for (int32_t m = step->elimination->retained; m > 0; m--) step->eliminated[-m] = out->unknown_count++;
    }
    if (kept > out->most_kept) out->most_kept = kept;
    return ONDA_OK;
}

static int by_falling_size(const void *left, const void *right)
{
    return (*(recipe *const *)right)->size - (*(recipe *const *)left)->size;
}

static onda_status condense_depth(builder *b, int32_t depth)
{
    enum { THREADED_GROUPS = 64 };
    onda_substructure *out = b->out;
    const int32_t *groups = out->by_depth + out->first_at_depth[depth];
    const int32_t known = out->kind_count,
                  count = out->first_at_depth[depth + 1] - out->first_at_depth[depth];
#pragma omp parallel for schedule(dynamic, 16) if (count > THREADED_GROUPS)
    for (int32_t i = 0; i < count; i++) sign_group(b, groups[i]);
    ONDA_TRY(onda_status_of(b->ctx));
    for (int32_t i = 0; i < count; i++) ONDA_TRY(classify(b, groups[i]));
    double bytes = 0, largest = 0;
    for (const recipe *r = out->recipes + known; r < out->recipes + out->kind_count; r++) {
        const onda_group *model = &out->grouping->groups[r->model];
        bytes += onda_group_bytes(model);
        largest = fmax(largest, 8.0 * model->parts * r->size * r->size);
    }
    ONDA_TRY(onda_memory_check(bytes + largest * onda_min(omp_get_max_threads(), out->kind_count - known),
                               "the subdomain matrices", b->ctx));
    onda_memory_trim(largest);
    for (int32_t kind = known; kind < out->kind_count; kind++) b->queue[kind - known] = &out->recipes[kind];
    qsort(b->queue, (size_t)(out->kind_count - known), sizeof(recipe *), by_falling_size);
#pragma omp parallel for schedule(dynamic)
    for (int32_t i = 0; i < out->kind_count - known; i++)
        if (onda_progress(b->ctx, "condensing subdomains", (double)depth / out->depth_count) == ONDA_OK)
            condense(b, b->queue[i]);
    ONDA_TRY(onda_status_of(b->ctx));
    ONDA_TRY(start_lists(out, groups, count));
#pragma omp parallel for schedule(dynamic, 16) if (count > THREADED_GROUPS)
    for (int32_t i = 0; i < count; i++) list_unknowns(b, groups[i]);
    return ONDA_OK;
}

static void sort_groups(onda_substructure *out)
{
    const onda_grouping *grouping = out->grouping;
    for (int32_t g = 0; g < grouping->count; g++) {
        if (grouping->groups[g].parent < 0) out->subdomains[out->subdomain_count++] = g;
        out->depth_count = onda_max(out->depth_count, grouping->groups[g].depth + 1);
        out->first_at_depth[grouping->groups[g].depth]++;
    }
    for (int32_t d = 0; d < out->depth_count; d++) out->first_at_depth[d + 1] += out->first_at_depth[d];
    for (int32_t g = grouping->count - 1; g >= 0; g--)
        out->by_depth[--out->first_at_depth[grouping->groups[g].depth]] = g;
}

static onda_status build(builder *b, onda_arena *scratch)
{
    b->signatures = ONDA_TAKE(scratch, signature, b->out->grouping->count);
    b->plans = ONDA_TAKE(scratch, plan, omp_get_max_threads());
    b->queue = ONDA_TAKE(scratch, recipe *, b->out->grouping->count);
    if (!b->signatures || !b->plans || !b->queue) return ONDA_EMEMORY;
    for (int32_t t = 0; t < omp_get_max_threads(); t++)
        if (!(b->plans[t].offset = ONDA_TAKE(scratch, int32_t, b->numbering.entity_count)))
            return ONDA_EMEMORY;
    for (int32_t depth = 0; depth < b->out->depth_count; depth++) ONDA_TRY(condense_depth(b, depth));
    return ONDA_OK;
}

static onda_status init(builder b, const onda_grouping *grouping)
{
    onda_substructure *out = b.out;
    *out = (onda_substructure){
        .grouping = grouping, .unknown_count = b.numbering.unknown_count, .arena = {.ctx = b.ctx}};
    out->steps = ONDA_TAKE(&out->arena, onda_step, grouping->count);
    out->recipes = ONDA_TAKE(&out->arena, recipe, grouping->count);
    out->first_at_depth = ONDA_TAKE(&out->arena, int32_t, grouping->count + 1);
    out->by_depth = ONDA_TAKE(&out->arena, int32_t, grouping->count);
    out->subdomains = ONDA_TAKE(&out->arena, int32_t, grouping->count);
    if (!out->steps || !out->recipes || !out->first_at_depth || !out->by_depth || !out->subdomains)
        return ONDA_EMEMORY;
    sort_groups(out);
    onda_arena scratch = {.ctx = b.ctx};
    const onda_status status = build(&b, &scratch);
    for (int32_t t = 0; b.plans && t < omp_get_max_threads(); t++) onda_free(b.plans[t].place);
    onda_arena_release(&scratch);
    onda_digest_table_clear(&b.kinds);
    return status;
}

onda_status onda_substructure_init(onda_substructure *out, const onda_skeleton *skeleton,
                                   const onda_grouping *grouping, const onda_piece *pieces,
                                   double growth_limit, onda_context *ctx)
{
    const onda_numbering numbering = {skeleton->entity_count, skeleton->first, skeleton->entity_of,
                                      skeleton->first_retained, skeleton->unknown_count};
    return init((builder){out, numbering, skeleton, pieces, .growth_limit = growth_limit, .ctx = ctx},
                grouping);
}

onda_status onda_substructure_init_condensed(onda_substructure *out, const onda_numbering *numbering,
                                             const onda_grouping *grouping, const onda_condensed *pieces,
                                             double growth_limit, onda_context *ctx)
{
    return init((builder){out, *numbering, .condensed = pieces, .growth_limit = growth_limit, .ctx = ctx},
                grouping);
}

onda_matrix *onda_substructure_schur(const onda_substructure *substructure, int32_t subdomain)
{
    return &substructure->recipes[substructure->steps[substructure->subdomains[subdomain]].kind]
                .elimination.schur;
}

void onda_substructure_release_subdomain(const onda_substructure *substructure, int32_t subdomain)
{
    release_group(substructure, substructure->subdomains[subdomain]);
}

void onda_substructure_clear(onda_substructure *substructure)
{
    for (int32_t kind = 0; kind < substructure->kind_count; kind++)
        onda_elimination_clear(&substructure->recipes[kind].elimination);
    onda_arena_release(&substructure->arena);
    *substructure = (onda_substructure){0};
}
