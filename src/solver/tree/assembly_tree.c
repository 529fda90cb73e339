#include "solver/tree/assembly_tree.h"

#include "base/digest.h"
#include "base/ranks.h"
#include "solver/tree/dissection.h"

typedef struct {
    const onda_skeleton *skeleton;
    const onda_leaf *leaves;
    onda_assembly_tree *out;
    onda_incidence incidence;
    double *all_users; /* by entity, over all ranks */
    int32_t *users;    /* by entity: zero between calls */
    onda_use *joined;  /* the entities of the node at hand */
} builder;

/* Lists an element's free entities in w->joined, in the order of its rows, and returns their number. */
static int32_t list_element(builder *w, int32_t element)
{
    const onda_skeleton *s = w->skeleton;
    int32_t count = 0;
    for (size_t t = s->first_term[s->first_row[element]]; t < s->first_term[s->first_row[element + 1]]; t++) {
        if (s->terms[t].unknown >= s->first[s->entity_count]) continue;
        const int32_t entity = s->entity_of[s->terms[t].unknown];
        if (s->is_fixed[entity] || w->users[entity]) continue;
        w->users[entity] = 1;
        w->joined[count++] = (onda_use){entity, 1};
    }
    for (int32_t i = 0; i < count; i++) w->users[w->joined[i].entity] = 0;
    return count;
}

/* Likewise the open entities of two nodes. */
static int32_t list_union(builder *w, const int32_t node[2])
{
    int32_t count = 0;
    for (int32_t g = 0; g < 2; g++) {
        const onda_tree_node *member = &w->out->nodes[node[g]];
        for (const onda_use *use = member->uses; use < member->uses + member->open_count; use++) {
            if (w->users[use->entity] == 0) w->joined[count++].entity = use->entity;
            w->users[use->entity] += use->users;
        }
    }
    for (onda_use *use = w->joined; use < w->joined + count; use++) {
        use->users = w->users[use->entity];
        w->users[use->entity] = 0;
    }
    return count;
}

static onda_status find_incidence(builder *w, onda_context *ctx)
{
    size_t capacity = 0;
    for (int32_t e = 0; e < w->skeleton->mesh->element_count; e++) {
        const int32_t count = list_element(w, e), first = w->incidence.first[e];
        ONDA_TRY(ONDA_RESERVE(w->incidence.entity, capacity, first + count, ctx));
        w->incidence.first[e + 1] = first + count;
        for (int32_t i = 0; i < count; i++) {
            w->incidence.entity[first + i] = w->joined[i].entity;
            w->all_users[w->joined[i].entity]++;
        }
    }
    return onda_ranks_sum(w->all_users, (size_t)w->skeleton->entity_count, ctx);
}

/* Adds a node with the first `count` entities of w->joined. */
static onda_status add_node(builder *w, onda_tree_node node, int32_t count)
{
    node.uses = ONDA_TAKE(&w->out->arena, onda_use, count);
    if (!node.uses) return ONDA_EMEMORY;
    for (const onda_use *use = w->joined; use < w->joined + count; use++) {
        if (use->users == w->all_users[use->entity]) continue;
        node.uses[node.open_count++] = *use;
        node.open_size += onda_entity_size(w->skeleton, use->entity);
    }
    for (const onda_use *use = w->joined; use < w->joined + count; use++) {
        if (use->users != w->all_users[use->entity]) continue;
        node.uses[node.open_count + node.closed_count++] = *use;
        node.closed_size += onda_entity_size(w->skeleton, use->entity);
    }
    node.parent = -1;
    w->out->nodes[w->out->count++] = node;
    return ONDA_OK;
}

static onda_status add_element(builder *w, int32_t e)
{
    return add_node(w, (onda_tree_node){.element = e, .child = {-1, -1}, .parts = w->leaves[e].schur->parts},
                    list_element(w, e));
}

/* Joins two nodes, unless their matrix would be too large. */
static onda_status try_union(builder *w, const int32_t child[2], double share, const onda_node_limits *limits)
{
    if (child[0] < 0 || child[1] < 0) return ONDA_OK;
    onda_tree_node *a = &w->out->nodes[child[0]], *b = &w->out->nodes[child[1]];
    const int32_t count = list_union(w, child), parts = onda_max(a->parts, b->parts);
    int32_t size = 0;
    for (int32_t i = 0; i < count; i++) size += onda_entity_size(w->skeleton, w->joined[i].entity);
    if (size > limits->rows[parts - 1] && share > limits->share) return ONDA_OK;
    a->parent = b->parent = w->out->count;
    return add_node(w,
                    (onda_tree_node){.element = a->element,
                                     .child = {child[0], child[1]},
                                     .depth = onda_max(a->depth, b->depth) + 1,
                                     .parts = parts},
                    count);
}

static onda_status join_parts(builder *w, const onda_node_limits *limits, onda_arena *scratch)
{
    onda_dissection_part *parts;
    int32_t count;
    ONDA_TRY(onda_dissect(w->skeleton, &w->incidence, &parts, &count, scratch));
    int32_t *node_of = ONDA_TAKE(scratch, int32_t, count); /* by part; -1 if it is too large to be one */
    if (!node_of) return ONDA_EMEMORY;
    for (int32_t p = count - 1; p >= 0; p--) {
        const int32_t next = w->out->count;
        const double share = (double)parts[p].count / w->skeleton->mesh->element_count;
        ONDA_TRY(parts[p].count == 1 ? add_element(w, parts[p].element)
                                     : try_union(w, node_of + parts[p].half, share, limits));
        node_of[p] = w->out->count > next ? next : -1;
    }
    return ONDA_OK;
}

static onda_status build(builder *w, const onda_node_limits *limits, onda_arena *scratch)
{
    const int32_t elements = w->skeleton->mesh->element_count, entities = w->skeleton->entity_count;
    w->incidence.first = ONDA_TAKE(scratch, int32_t, elements + 1);
    w->all_users = ONDA_TAKE(scratch, double, entities);
    w->users = ONDA_TAKE(scratch, int32_t, entities);
    w->joined = ONDA_TAKE(scratch, onda_use, entities);
    w->out->nodes = ONDA_TAKE(&w->out->arena, onda_tree_node, 2 * elements);
    if (!w->incidence.first || !w->all_users || !w->users || !w->joined || !w->out->nodes)
        return ONDA_EMEMORY;
    ONDA_TRY(find_incidence(w, scratch->ctx));
    if (limits) return join_parts(w, limits, scratch);
    for (int32_t e = 0; e < elements; e++)
        if (w->skeleton->placements[e].op) ONDA_TRY(add_element(w, e));
    return ONDA_OK;
}

onda_status onda_assembly_tree_init(onda_assembly_tree *tree, const onda_skeleton *skeleton,
                                    const onda_leaf *leaves, const onda_node_limits *limits,
                                    onda_context *ctx)
{
    *tree = (onda_assembly_tree){.arena = {.ctx = ctx}};
    onda_arena scratch = {.ctx = ctx};
    builder w = {.skeleton = skeleton, .leaves = leaves, .out = tree};
    const onda_status status = build(&w, limits, &scratch);
    onda_free(w.incidence.entity);
    onda_arena_release(&scratch);
    return status;
}

onda_status onda_assembly_tree_check_memory(const onda_assembly_tree *tree, const onda_leaf *leaves,
                                            onda_context *ctx)
{
    int32_t *look = ONDA_NEW(int32_t, tree->count, ctx); /* by node: the first one like it */
    if (!look) return ONDA_EMEMORY;
    onda_digest_table looks = {0};
    double kept = 0, largest = 0;
    for (int32_t g = 0; g < tree->count; g++) {
        const onda_tree_node *node = &tree->nodes[g];
        onda_digest digest = {0};
        onda_digest_add(&digest, node->open_size);
        onda_digest_add(&digest, node->closed_size);
        onda_digest_add(&digest, node->depth == 0 ? leaves[node->element].id : look[node->child[0]]);
        onda_digest_add(&digest, node->depth == 0 ? -1 : look[node->child[1]]);
        int32_t *first = onda_digest_lookup(&looks, digest, ctx);
        if (!first) break;
        if (*first < 0) {
            *first = g;
            kept += onda_node_bytes(node);
        }
        look[g] = *first;
        largest = fmax(largest, 8.0 * node->parts * pow(node->open_size + node->closed_size, 2));
    }
    onda_digest_table_clear(&looks);
    onda_free(look);
    ONDA_TRY(onda_status_of(ctx));
    return onda_memory_check(kept + largest / 2, "the subdomain matrices", ctx);
}

void onda_assembly_tree_clear(onda_assembly_tree *tree)
{
    onda_arena_release(&tree->arena);
    *tree = (onda_assembly_tree){0};
}
