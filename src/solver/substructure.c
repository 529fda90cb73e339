#include "solver/substructure.h"

#include <omp.h>

#include "base/digest.h"

/* How one kind of group is assembled and condensed. Its unknowns stand as: open entities, an element's own
 * retained modes (all kept); closed entities, the children's retained modes (all eliminated). */
typedef struct onda_recipe {
    int32_t model; /* a group of this kind */
    int32_t kept, size;
    int32_t *place;     /* of an element's terms, or of the children's kept unknowns in turn */
    int32_t last_depth; /* after which no group needs its Schur complement */
    onda_elimination elimination;
} recipe;

typedef struct {
    onda_substructure *out;
    const onda_skeleton *skeleton;
    const onda_piece *pieces;
    double growth_limit;
    int32_t *offset; /* by entity: its first place in the group at hand */
    int32_t *place;
    size_t place_capacity;
    onda_digest_table kinds;
    onda_context *ctx;
} builder;

static int32_t kept_count(const onda_step *step)
{
    return step->elimination->schur.rows;
}

static int32_t lay_out(builder *b, const onda_use *uses, int32_t count, int32_t next)
{
    for (int32_t i = 0; i < count; i++) {
        b->offset[uses[i].entity] = next;
        next += onda_entity_size(b->skeleton, uses[i].entity);
    }
    return next;
}

static int32_t place_of(const builder *b, int32_t unknown)
{
    const int32_t entity = b->skeleton->entity_of[unknown];
    return b->skeleton->is_fixed[entity] ? -1 : b->offset[entity] + unknown - b->skeleton->first[entity];
}

/* Each of the two below fills b->place, and gives the number of places or -1. */
static int32_t plan_element(builder *b, const onda_group *group, recipe *plan, onda_digest *digest)
{
    const onda_skeleton *s = b->skeleton;
    const int32_t e = group->element, retained = s->first_retained[e];
    const size_t *first = s->first_term + s->first_row[e], count = first[onda_element_rows(s, e)] - first[0];
    if (ONDA_RESERVE(b->place, b->place_capacity, count, b->ctx) != ONDA_OK) return -1;
    plan->kept = lay_out(b, group->uses, group->open_count, 0) + s->first_retained[e + 1] - retained;
    plan->size = lay_out(b, group->uses + group->open_count, group->closed_count, plan->kept);
    onda_digest_add(digest, -1 - (int64_t)b->pieces[e].kind);
    for (int32_t row = 0; row < onda_element_rows(s, e); row++)
        for (size_t t = first[row]; t < first[row + 1]; t++) {
            const onda_term term = s->terms[t];
            b->place[t - first[0]] = term.unknown >= retained ? group->open_size + term.unknown - retained
                                                              : place_of(b, term.unknown);
            onda_digest_add(digest, row);
            onda_digest_add_real(digest, term.weight);
        }
    return (int32_t)count;
}

static int32_t plan_union(builder *b, const onda_group *group, recipe *plan, onda_digest *digest)
{
    int32_t count = 0;
    plan->kept = lay_out(b, group->uses, group->open_count, 0);
    plan->size = lay_out(b, group->uses + group->open_count, group->closed_count, plan->kept);
    for (int32_t c = 0; c < 2; c++) {
        const onda_step *child = &b->out->steps[group->child[c]];
        const int32_t on_entities = b->out->grouping->groups[group->child[c]].open_size;
        if (ONDA_RESERVE(b->place, b->place_capacity, count + kept_count(child), b->ctx) != ONDA_OK)
            return -1;
        for (int32_t i = 0; i < kept_count(child); i++)
            b->place[count++] = i < on_entities ? place_of(b, child->kept[i]) : plan->size++;
        onda_digest_add(digest, child->kind);
    }
    return count;
}

static onda_status classify(builder *b, int32_t g)
{
    onda_substructure *out = b->out;
    const onda_group *group = &out->grouping->groups[g];
    recipe plan = {.model = g};
    onda_digest digest = {0};
    const int32_t count =
        group->depth == 0 ? plan_element(b, group, &plan, &digest) : plan_union(b, group, &plan, &digest);
    if (count < 0) return ONDA_EMEMORY;
    onda_digest_add(&digest, plan.kept);
    onda_digest_add(&digest, plan.size);
    for (int32_t i = 0; i < count; i++) onda_digest_add(&digest, b->place[i]);
    int32_t *kind = onda_digest_lookup(&b->kinds, digest, b->ctx);
    if (!kind) return ONDA_EMEMORY;
    if (*kind < 0) {
        if (!(plan.place = ONDA_NEW(int32_t, count, b->ctx))) return ONDA_EMEMORY;
        memcpy(plan.place, b->place, sizeof(int32_t) * (size_t)count);
        out->recipes[ *kind = out->kind_count++] = plan;
    }
    recipe *shared = &out->recipes[*kind];
    shared->last_depth = onda_max(shared->last_depth,
                                  group->parent < 0 ? INT32_MAX : out->grouping->groups[group->parent].depth);
    out->steps[g] = (onda_step){.elimination = &shared->elimination, .kind = *kind};
    return ONDA_OK;
}

static onda_status assemble(const builder *b, const recipe *r, onda_matrix *a)
{
    const onda_group *group = &b->out->grouping->groups[r->model];
    if (group->depth == 0) {
        const onda_matrix *schur = b->pieces[group->element].schur;
        ONDA_TRY(onda_matrix_init(a, r->size, r->size, schur->parts, b->ctx));
        return onda_skeleton_project(b->skeleton, group->element, schur, r->place, a, b->ctx);
    }
    const onda_matrix *first = &b->out->steps[group->child[0]].elimination->schur;
    const onda_matrix *second = &b->out->steps[group->child[1]].elimination->schur;
    ONDA_TRY(onda_matrix_init(a, r->size, r->size, onda_max(first->parts, second->parts), b->ctx));
    onda_matrix_scatter(a, first, r->place);
    onda_matrix_scatter(a, second, r->place + first->rows);
    return ONDA_OK;
}

static void condense(const builder *b, recipe *r)
{
    onda_matrix a = {0};
    if (assemble(b, r, &a) == ONDA_OK) {
        if (r->kept == r->size) {
            r->elimination.schur = a;
            a.entry = NULL;
        } else {
            onda_eliminate(&a, r->kept, b->growth_limit, ONDA_MANY_LOADS, &r->elimination, b->ctx);
        }
    }
    onda_matrix_clear(&a);
    onda_free(r->place);
    r->place = NULL;
}

static int32_t *list_entities(const onda_skeleton *skeleton, const onda_use *uses, int32_t count,
                              int32_t *list)
{
    for (int32_t i = 0; i < count; i++)
        for (int32_t unknown = skeleton->first[uses[i].entity]; unknown < skeleton->first[uses[i].entity + 1];
             unknown++)
            *list++ = unknown;
    return list;
}

static onda_status list_unknowns(builder *b, int32_t g)
{
    onda_substructure *out = b->out;
    const onda_group *group = &out->grouping->groups[g];
    onda_step *step = &out->steps[g];
    const int32_t length = out->recipes[step->kind].size + step->elimination->retained;
    if (!(step->kept = ONDA_TAKE(&out->arena, int32_t, length))) return ONDA_EMEMORY;
    out->longest = onda_max(out->longest, length);
    int32_t *next = list_entities(b->skeleton, group->uses, group->open_count, step->kept);
    if (group->depth == 0)
        for (int32_t unknown = b->skeleton->first_retained[group->element];
             unknown < b->skeleton->first_retained[group->element + 1]; unknown++)
            *next++ = unknown;
    for (int32_t m = 0; m < step->elimination->retained; m++) *next++ = out->unknown_count++;
    step->eliminated = next;
    next = list_entities(b->skeleton, group->uses + group->open_count, group->closed_count, next);
    for (int32_t c = 0; c < 2 && group->depth > 0; c++) {
        const onda_step *child = &out->steps[group->child[c]];
        for (int32_t i = out->grouping->groups[group->child[c]].open_size; i < kept_count(child); i++)
            *next++ = child->kept[i];
    }
    return ONDA_OK;
}

static onda_status condense_depth(builder *b, int32_t depth, double done)
{
    onda_substructure *out = b->out;
    const int32_t known = out->kind_count, count = out->grouping->count;
    for (int32_t g = 0; g < count; g++)
        if (out->grouping->groups[g].depth == depth) ONDA_TRY(classify(b, g));
    double bytes = 0;
    for (int32_t kind = known; kind < out->kind_count; kind++)
        bytes += 16.0 * out->recipes[kind].size * out->recipes[kind].size;
    ONDA_TRY(onda_memory_check(bytes, "the subdomain matrices", b->ctx));
#pragma omp parallel for schedule(dynamic)
    for (int32_t kind = known; kind < out->kind_count; kind++)
        if (onda_progress(b->ctx, "condensing subdomains", done) == ONDA_OK) condense(b, &out->recipes[kind]);
    ONDA_TRY(onda_status_of(b->ctx));
    for (int32_t g = 0; g < count; g++)
        if (out->grouping->groups[g].depth == depth) ONDA_TRY(list_unknowns(b, g));
    for (int32_t kind = 0; kind < known; kind++)
        if (out->recipes[kind].last_depth == depth) onda_matrix_clear(&out->recipes[kind].elimination.schur);
    return ONDA_OK;
}

/* A parent comes after its children, so one sweep down finds every group's subdomain. */
static void list_members(onda_substructure *out, int32_t *subdomain_of)
{
    const onda_grouping *grouping = out->grouping;
    for (int32_t g = 0; g < grouping->count; g++)
        if (grouping->groups[g].parent < 0) subdomain_of[g] = out->subdomain_count++;
    for (int32_t g = grouping->count - 1; g >= 0; g--) {
        if (grouping->groups[g].parent >= 0) subdomain_of[g] = subdomain_of[grouping->groups[g].parent];
        out->first_member[subdomain_of[g]]++;
    }
    for (int32_t s = 0; s < out->subdomain_count; s++) out->first_member[s + 1] += out->first_member[s];
    for (int32_t g = grouping->count - 1; g >= 0; g--) out->members[--out->first_member[subdomain_of[g]]] = g;
}

onda_status onda_substructure_init(onda_substructure *out, const onda_skeleton *skeleton,
                                   const onda_grouping *grouping, const onda_piece *pieces,
                                   double growth_limit, onda_context *ctx)
{
    *out = (onda_substructure){
        .grouping = grouping, .unknown_count = skeleton->unknown_count, .arena = {.ctx = ctx}};
    out->steps = ONDA_TAKE(&out->arena, onda_step, grouping->count);
    out->recipes = ONDA_TAKE(&out->arena, recipe, grouping->count);
    out->first_member = ONDA_TAKE(&out->arena, int32_t, grouping->count + 1);
    out->members = ONDA_TAKE(&out->arena, int32_t, grouping->count);
    if (!out->steps || !out->recipes || !out->first_member || !out->members) return ONDA_EMEMORY;
    builder b = {
        .out = out, .skeleton = skeleton, .pieces = pieces, .growth_limit = growth_limit, .ctx = ctx};
    if (!(b.offset = ONDA_NEW(int32_t, onda_max(skeleton->entity_count, grouping->count), ctx)))
        return ONDA_EMEMORY;
    list_members(out, b.offset);
    int32_t deepest = 0;
    for (int32_t g = 0; g < grouping->count; g++) deepest = onda_max(deepest, grouping->groups[g].depth);
    onda_status status = ONDA_OK;
    for (int32_t depth = 0; depth <= deepest && status == ONDA_OK; depth++)
        status = condense_depth(&b, depth, depth / (deepest + 1.0));
    onda_free(b.offset);
    onda_free(b.place);
    onda_digest_table_clear(&b.kinds);
    return status;
}

void onda_substructure_drop_matrices(onda_substructure *substructure)
{
    for (int32_t kind = 0; kind < substructure->kind_count; kind++)
        onda_matrix_clear(&substructure->recipes[kind].elimination.schur);
}

void onda_substructure_clear(onda_substructure *substructure)
{
    for (int32_t kind = 0; kind < substructure->kind_count; kind++) {
        onda_elimination_clear(&substructure->recipes[kind].elimination);
        onda_free(substructure->recipes[kind].place);
    }
    onda_arena_release(&substructure->arena);
    *substructure = (onda_substructure){0};
}

/* On one thread, since subdomains add to the same rows. Most groups of a scattering problem have no load. */
onda_status onda_substructure_forward(const onda_substructure *substructure, int32_t width, double *x,
                                      onda_context *ctx)
{
    double *load = onda_block_new(2 * substructure->longest, width, ctx);
    if (!load) return ONDA_EMEMORY;
    double *result = onda_row(load, width, substructure->longest);
    for (int32_t g = 0; g < substructure->grouping->count; g++) {
        const onda_step *step = &substructure->steps[g];
        const onda_matrix *response = &step->elimination->response;
        onda_rows_gather(response->rows, step->eliminated, width, x, load);
        if (onda_largest_part(load, (size_t)response->rows * (size_t)width) == 0) continue;
        onda_matrix_apply(response, true, width, load, 0, result);
        onda_rows_add(response->columns, step->kept, width, result, x);
        onda_matrix_apply(&step->elimination->inverse, false, width, load, 0, result);
        for (int32_t i = 0; i < response->rows; i++)
            onda_row_copy(onda_row(x, width, step->eliminated[i]), onda_row(result, width, i), width);
    }
    onda_free(load);
    return ONDA_OK;
}

onda_status onda_substructure_backward(const onda_substructure *substructure, int32_t width, double *x,
                                       onda_context *ctx)
{
    double *scratch = onda_block_new(substructure->longest * omp_get_max_threads(), width, ctx);
    if (!scratch) return ONDA_EMEMORY;
#pragma omp parallel for schedule(dynamic)
    for (int32_t s = 0; s < substructure->subdomain_count; s++)
        for (int32_t m = substructure->first_member[s + 1] - 1; m >= substructure->first_member[s]; m--) {
            const onda_step *step = &substructure->steps[substructure->members[m]];
            const onda_matrix *response = &step->elimination->response;
            double *known = onda_row(scratch, width, substructure->longest * omp_get_thread_num());
            double *result = onda_row(known, width, response->columns);
            onda_rows_gather(response->columns, step->kept, width, x, known);
            onda_matrix_apply(response, false, width, known, 0, result);
            onda_rows_add(response->rows, step->eliminated, width, result, x);
        }
    onda_free(scratch);
    return ONDA_OK;
}
