#include "solver/tree/substructure.h"

#include <omp.h>
#include <stdlib.h>

#include "base/digest.h"

/* The frontal matrix of a set of equal nodes. */
typedef struct onda_front {
    int32_t representative; /* one of those nodes */
    int32_t size;           /* of its matrix */
    int32_t waiting;        /* those whose parent, or whose subdomain, has yet to read it */
    onda_elimination elimination;
} onda_front;

/* How a node's front is assembled. Its unknowns stand as: open entities, an element's own retained modes
 * (all kept); closed entities, the children's retained modes (all eliminated). Each thread has a plan. */
typedef struct {
    int32_t kept, size;
    int32_t *offset; /* by entity: its first place */
    int32_t *place;  /* of an element's terms, or of the children's kept unknowns in turn */
    size_t count, capacity;
    char own_cache_line[64];
} plan;

/* What tells equal nodes. */
typedef struct {
    onda_digest digest;
    int32_t size;
} signature;

typedef struct {
    onda_substructure *out;
    onda_numbering numbering;
    const onda_skeleton *skeleton; /* with `leaves`; NULL for clusters, which have `subdomain_leaves` */
    const onda_leaf *leaves;
    const onda_subdomain_leaf *subdomain_leaves;
    double growth_limit;
    plan *plans;           /* by thread */
    signature *signatures; /* by node */
    onda_front **queue;    /* the fronts of one depth, largest first so that threads finish together */
    onda_digest_table known_fronts;
    onda_context *ctx;
} builder;

static int32_t kept_count(const onda_condensed_node *own)
{
    return own->elimination->schur.rows;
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

static onda_status plan_element(const builder *b, const onda_tree_node *node, plan *p)
{
    const onda_skeleton *s = b->skeleton;
    const int32_t e = node->element, retained = s->first_retained[e];
    const size_t first = s->first_term[s->first_row[e]];
    p->count = s->first_term[s->first_row[e + 1]] - first;
    ONDA_TRY(ONDA_RESERVE(p->place, p->capacity, p->count, b->ctx));
    p->kept = lay_out(b, p, node->uses, node->open_count, 0) + s->first_retained[e + 1] - retained;
    p->size = lay_out(b, p, node->uses + node->open_count, node->closed_count, p->kept);
    for (size_t t = 0; t < p->count; t++) {
        const int32_t unknown = s->terms[first + t].unknown;
        p->place[t] = unknown >= retained                  ? node->open_size + unknown - retained
                      : s->is_fixed[s->entity_of[unknown]] ? -1
                                                           : place_of(b, p, unknown);
    }
    return ONDA_OK;
}

static onda_status plan_union(const builder *b, const onda_tree_node *node, plan *p)
{
    p->count = 0;
    p->kept = lay_out(b, p, node->uses, node->open_count, 0);
    p->size = lay_out(b, p, node->uses + node->open_count, node->closed_count, p->kept);
    for (int32_t c = 0; c < 2; c++) {
        const onda_condensed_node *child = &b->out->condensed[node->child[c]];
        const int32_t on_entities = b->out->tree->nodes[node->child[c]].open_size;
        ONDA_TRY(ONDA_RESERVE(p->place, p->capacity, p->count + (size_t)kept_count(child), b->ctx));
        for (int32_t i = 0; i < kept_count(child); i++)
            p->place[p->count++] = i < on_entities ? place_of(b, p, child->kept[i]) : p->size++;
    }
    return ONDA_OK;
}

/* This thread's plan, made for the node; NULL on failure. */
static const plan *plan_node(const builder *b, const onda_tree_node *node)
{
    plan *p = &b->plans[omp_get_thread_num()];
    if (node->depth == 0 && !b->skeleton) {
        p->kept = p->size = b->subdomain_leaves[node->element].schur->rows;
        p->count = 0;
        return p;
    }
    return (node->depth == 0 ? plan_element(b, node, p) : plan_union(b, node, p)) == ONDA_OK ? p : NULL;
}

static void sign_node(const builder *b, int32_t g)
{
    const onda_skeleton *s = b->skeleton;
    const onda_tree_node *node = &b->out->tree->nodes[g];
    const plan *p = plan_node(b, node);
    if (!p) return;
    onda_digest digest = {0};
    if (node->depth == 0 && !s) {
        onda_digest_add(&digest, -1 - (int64_t)b->subdomain_leaves[node->element].id);
    } else if (node->depth == 0) {
        const size_t *first = s->first_term + s->first_row[node->element];
        onda_digest_add(&digest, -1 - (int64_t)b->leaves[node->element].id);
        for (int32_t row = 0; row < onda_element_rows(s, node->element); row++) {
            onda_digest_add(&digest, (int64_t)(first[row + 1] - first[row]));
            for (size_t t = first[row]; t < first[row + 1]; t++)
                onda_digest_add_real(&digest, s->terms[t].weight);
        }
    }
    for (int32_t c = 0; c < 2 && node->depth > 0; c++)
        onda_digest_add(&digest, b->out->condensed[node->child[c]].front);
    onda_digest_add(&digest, p->kept);
    onda_digest_add(&digest, p->size);
    for (size_t i = 0; i < p->count; i++) onda_digest_add(&digest, p->place[i]);
    b->signatures[g] = (signature){digest, p->size};
}

/* Frees a node's Schur complement once its last reader has no more need of it. Safe on any thread. */
static void release_node(const onda_substructure *out, int32_t g)
{
    onda_front *front = &out->fronts[out->condensed[g].front];
    if (__atomic_sub_fetch(&front->waiting, 1, __ATOMIC_ACQ_REL) == 0)
        onda_matrix_clear(&front->elimination.schur);
}

static void release_children(const onda_substructure *out, const onda_tree_node *node)
{
    for (int32_t c = 0; c < 2 && node->depth > 0; c++) release_node(out, node->child[c]);
}

static onda_status classify(builder *b, int32_t g)
{
    onda_substructure *out = b->out;
    int32_t *index = onda_digest_lookup(&b->known_fronts, b->signatures[g].digest, b->ctx);
    if (!index) return ONDA_EMEMORY;
    if (*index < 0) {
        *index = out->front_count++;
        out->fronts[*index] = (onda_front){.representative = g, .size = b->signatures[g].size};
    } else {
        release_children(out, &out->tree->nodes[g]); /* its front's representative reads equal ones */
    }
    out->fronts[*index].waiting++;
    out->condensed[g] =
        (onda_condensed_node){.elimination = &out->fronts[*index].elimination, .front = *index};
    return ONDA_OK;
}

static onda_status assemble(const builder *b, const onda_tree_node *node, const plan *p, onda_matrix *a)
{
    if (node->depth == 0 && !b->skeleton) {
        *a = *b->subdomain_leaves[node->element].schur;
        b->subdomain_leaves[node->element].schur->entry = NULL;
        return ONDA_OK;
    }
    if (node->depth == 0) {
        const onda_matrix *schur = b->leaves[node->element].schur;
        ONDA_TRY(onda_matrix_init(a, p->size, p->size, schur->parts, b->ctx));
        return onda_skeleton_project(b->skeleton, node->element, schur, p->place, a, b->ctx);
    }
    const onda_matrix *first = &b->out->condensed[node->child[0]].elimination->schur;
    const onda_matrix *second = &b->out->condensed[node->child[1]].elimination->schur;
    ONDA_TRY(onda_matrix_init_lower(a, p->size, onda_max(first->parts, second->parts), b->ctx));
    onda_matrix_scatter(a, first, p->place);
    onda_matrix_scatter(a, second, p->place + first->rows);
    release_children(b->out, node);
    return ONDA_OK;
}

static void condense(const builder *b, onda_front *front)
{
    const onda_tree_node *node = &b->out->tree->nodes[front->representative];
    const plan *p = plan_node(b, node);
    onda_matrix a = {0};
    if (p && assemble(b, node, p, &a) == ONDA_OK) {
        if (p->kept == p->size) {
            front->elimination.schur = a;
            a.entry = NULL;
        } else {
            onda_eliminate(&a, p->kept, b->growth_limit, ONDA_MANY_LOADS, &front->elimination, b->ctx);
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

/* The node's own retained modes are in its list already. */
static void list_unknowns(const builder *b, int32_t g)
{
    const onda_substructure *out = b->out;
    const onda_tree_node *node = &out->tree->nodes[g];
    const onda_condensed_node *own = &out->condensed[g];
    int32_t *next = list_entities(&b->numbering, node->uses, node->open_count, own->kept);
    if (node->depth == 0)
        for (int32_t unknown = b->numbering.first_retained[node->element];
             unknown < b->numbering.first_retained[node->element + 1]; unknown++)
            *next++ = unknown;
    next = list_entities(&b->numbering, node->uses + node->open_count, node->closed_count, own->eliminated);
    for (int32_t c = 0; c < 2 && node->depth > 0; c++) {
        const onda_condensed_node *child = &out->condensed[node->child[c]];
        for (int32_t i = out->tree->nodes[node->child[c]].open_size; i < kept_count(child); i++)
            *next++ = child->kept[i];
    }
}

/* Makes room for the nodes' lists, and numbers the modes that they retain. */
static onda_status start_lists(onda_substructure *out, const int32_t *nodes, int32_t count)
{
    size_t total = 0, kept = 0;
    for (int32_t i = 0; i < count; i++)
        total += (size_t)(kept_count(&out->condensed[nodes[i]]) +
                          out->condensed[nodes[i]].elimination->response.rows);
    int32_t *next = ONDA_TAKE(&out->arena, int32_t, total);
    if (!next) return ONDA_EMEMORY;
    for (int32_t i = 0; i < count; i++) {
        onda_condensed_node *own = &out->condensed[nodes[i]];
        own->kept = next;
        own->eliminated = next + kept_count(own);
        own->first_kept = kept;
        kept += (size_t)own->elimination->response.columns;
        next = own->eliminated + own->elimination->response.rows;
        out->growth = fmax(out->growth, own->elimination->growth);
        out->longest = onda_max(out->longest, (int32_t)(next - own->kept));
        for (int32_t m = own->elimination->retained; m > 0; m--) own->eliminated[-m] = out->unknown_count++;
    }
    if (kept > out->most_kept) out->most_kept = kept;
    return ONDA_OK;
}

static int by_falling_size(const void *left, const void *right)
{
    return (*(onda_front *const *)right)->size - (*(onda_front *const *)left)->size;
}

static onda_status condense_depth(builder *b, int32_t depth)
{
    enum { THREADED_NODES = 64 };
    onda_substructure *out = b->out;
    const int32_t *nodes = out->by_depth + out->first_at_depth[depth];
    const int32_t known = out->front_count,
                  count = out->first_at_depth[depth + 1] - out->first_at_depth[depth];
#pragma omp parallel for schedule(dynamic, 16) if (count > THREADED_NODES)
    for (int32_t i = 0; i < count; i++) sign_node(b, nodes[i]);
    ONDA_TRY(onda_status_of(b->ctx));
    for (int32_t i = 0; i < count; i++) ONDA_TRY(classify(b, nodes[i]));
    double bytes = 0, largest = 0;
    for (const onda_front *front = out->fronts + known; front < out->fronts + out->front_count; front++) {
        const onda_tree_node *representative = &out->tree->nodes[front->representative];
        bytes += onda_node_bytes(representative);
        largest = fmax(largest, 8.0 * representative->parts * front->size * front->size);
    }
    ONDA_TRY(onda_memory_check(bytes + largest * onda_min(omp_get_max_threads(), out->front_count - known),
                               "the subdomain matrices", b->ctx));
    onda_memory_trim(largest);
    for (int32_t f = known; f < out->front_count; f++) b->queue[f - known] = &out->fronts[f];
    qsort(b->queue, (size_t)(out->front_count - known), sizeof(onda_front *), by_falling_size);
#pragma omp parallel for schedule(dynamic)
    for (int32_t i = 0; i < out->front_count - known; i++)
        if (onda_progress(b->ctx, "condensing subdomains", (double)depth / out->depth_count) == ONDA_OK)
            condense(b, b->queue[i]);
    ONDA_TRY(onda_status_of(b->ctx));
    ONDA_TRY(start_lists(out, nodes, count));
#pragma omp parallel for schedule(dynamic, 16) if (count > THREADED_NODES)
    for (int32_t i = 0; i < count; i++) list_unknowns(b, nodes[i]);
    return ONDA_OK;
}

static void sort_nodes(onda_substructure *out)
{
    const onda_assembly_tree *tree = out->tree;
    for (int32_t g = 0; g < tree->count; g++) {
        if (tree->nodes[g].parent < 0) out->subdomains[out->subdomain_count++] = g;
        out->depth_count = onda_max(out->depth_count, tree->nodes[g].depth + 1);
        out->first_at_depth[tree->nodes[g].depth]++;
    }
    for (int32_t d = 0; d < out->depth_count; d++) out->first_at_depth[d + 1] += out->first_at_depth[d];
    for (int32_t g = tree->count - 1; g >= 0; g--)
        out->by_depth[--out->first_at_depth[tree->nodes[g].depth]] = g;
}

static onda_status build(builder *b, onda_arena *scratch)
{
    b->signatures = ONDA_TAKE(scratch, signature, b->out->tree->count);
    b->plans = ONDA_TAKE(scratch, plan, omp_get_max_threads());
    b->queue = ONDA_TAKE(scratch, onda_front *, b->out->tree->count);
    if (!b->signatures || !b->plans || !b->queue) return ONDA_EMEMORY;
    for (int32_t t = 0; t < omp_get_max_threads(); t++)
        b->plans[t].offset = ONDA_TAKE(scratch, int32_t, b->numbering.entity_count);
    if (scratch->failed) return ONDA_EMEMORY;
    for (int32_t depth = 0; depth < b->out->depth_count; depth++) ONDA_TRY(condense_depth(b, depth));
    return ONDA_OK;
}

static onda_status init(builder b, const onda_assembly_tree *tree)
{
    onda_substructure *out = b.out;
    *out = (onda_substructure){
        .tree = tree, .unknown_count = b.numbering.unknown_count, .arena = {.ctx = b.ctx}};
    out->condensed = ONDA_TAKE(&out->arena, onda_condensed_node, tree->count);
    out->fronts = ONDA_TAKE(&out->arena, onda_front, tree->count);
    out->first_at_depth = ONDA_TAKE(&out->arena, int32_t, tree->count + 1);
    out->by_depth = ONDA_TAKE(&out->arena, int32_t, tree->count);
    out->subdomains = ONDA_TAKE(&out->arena, int32_t, tree->count);
    if (!out->condensed || !out->fronts || !out->first_at_depth || !out->by_depth || !out->subdomains)
        return ONDA_EMEMORY;
    sort_nodes(out);
    onda_arena scratch = {.ctx = b.ctx};
    const onda_status status = build(&b, &scratch);
    for (int32_t t = 0; b.plans && t < omp_get_max_threads(); t++) onda_free(b.plans[t].place);
    onda_arena_release(&scratch);
    onda_digest_table_clear(&b.known_fronts);
    return status;
}

onda_status onda_substructure_init(onda_substructure *out, const onda_skeleton *skeleton,
                                   const onda_assembly_tree *tree, const onda_leaf *leaves,
                                   double growth_limit, onda_context *ctx)
{
    const onda_numbering numbering = {skeleton->entity_count, skeleton->first, skeleton->entity_of,
                                      skeleton->first_retained, skeleton->unknown_count};
    return init((builder){out, numbering, skeleton, leaves, .growth_limit = growth_limit, .ctx = ctx}, tree);
}

onda_status onda_substructure_init_clusters(onda_substructure *out, const onda_numbering *numbering,
                                            const onda_assembly_tree *tree, const onda_subdomain_leaf *leaves,
                                            double growth_limit, onda_context *ctx)
{
    return init(
        (builder){out, *numbering, .subdomain_leaves = leaves, .growth_limit = growth_limit, .ctx = ctx},
        tree);
}

onda_matrix *onda_substructure_schur(const onda_substructure *substructure, int32_t subdomain)
{
    return &substructure->fronts[substructure->condensed[substructure->subdomains[subdomain]].front]
                .elimination.schur;
}

void onda_substructure_release_subdomain(const onda_substructure *substructure, int32_t subdomain)
{
    release_node(substructure, substructure->subdomains[subdomain]);
}

void onda_substructure_clear(onda_substructure *substructure)
{
    for (int32_t f = 0; f < substructure->front_count; f++)
        onda_elimination_clear(&substructure->fronts[f].elimination);
    onda_arena_release(&substructure->arena);
    *substructure = (onda_substructure){0};
}
