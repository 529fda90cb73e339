#include "solver/subdomain.h"

#include "base/digest.h"
#include "base/ranks.h"

typedef struct {
    onda_subdomains *out;
    const onda_solver_input *input;
    const onda_substructure *substructure;
    const onda_coarse_space *space;
    const onda_solver_options *options;
    onda_context *ctx;
} builder;

static const onda_group *group_of(const builder *b, int32_t subdomain)
{
    return &b->substructure->grouping->groups[b->substructure->subdomains[subdomain]];
}

static const onda_step *step_of(const builder *b, int32_t subdomain)
{
    return &b->substructure->steps[b->substructure->subdomains[subdomain]];
}

static int32_t dual_count(const builder *b, int32_t entity)
{
    return onda_entity_size(b->input->skeleton, entity) - b->space->primal_count[entity];
}

/* The paper's gamma = +-jk, on edges between the two colours; it cancels when the jump is closed. */
static double robin_term(const builder *b, const onda_group *group, int32_t entity)
{
    if (!b->space->colour || dual_count(b, entity) == 0) return 0;
    const int32_t edge = entity - b->input->skeleton->mesh->vertex_count, *sides = b->space->sides[edge];
    if (b->space->colour[sides[0]] == b->space->colour[sides[1]]) return 0;
    return b->space->colour[group->element] * b->input->edges[edge].impedance;
}

static onda_status start_kind(builder *b, int32_t subdomain, onda_subdomain_kind *kind)
{
    const onda_group *group = group_of(b, subdomain);
    const int32_t size = step_of(b, subdomain)->elimination->schur.rows;
    *kind = (onda_subdomain_kind){.model = subdomain, .place = ONDA_TAKE(&b->out->arena, int32_t, size)};
    if (!kind->place) return ONDA_EMEMORY;
    for (int32_t i = 0; i < group->open_count; i++) kind->dual_count += dual_count(b, group->uses[i].entity);
    kind->primal_count = size - kind->dual_count;
    int32_t next = 0, primal = 0, dual = kind->primal_count;
    for (int32_t i = 0; i < group->open_count; i++)
        for (int32_t k = 0, entity = group->uses[i].entity; k < onda_entity_size(b->input->skeleton, entity);
             k++)
            kind->place[next++] = k < b->space->primal_count[entity] ? primal++ : dual++;
    while (next < size) kind->place[next++] = primal++;
    return ONDA_OK;
}

static onda_status classify(builder *b, onda_digest_table *table)
{
    onda_subdomains *out = b->out;
    for (int32_t s = 0; s < out->count; s++) {
        const onda_group *group = group_of(b, s);
        onda_digest digest = {0};
        onda_digest_add(&digest, step_of(b, s)->kind);
        for (int32_t i = 0; i < group->open_count; i++) {
            onda_digest_add(&digest, b->space->primal_count[group->uses[i].entity]);
            onda_digest_add(&digest, dual_count(b, group->uses[i].entity));
            onda_digest_add_real(&digest, robin_term(b, group, group->uses[i].entity));
        }
        int32_t *kind = onda_digest_lookup(table, digest, b->ctx);
        if (!kind) return ONDA_EMEMORY;
        if (*kind < 0)
            ONDA_TRY(start_kind(b, s, &out->kinds[ *kind = out->kind_count++]));
        else
            onda_substructure_release_subdomain(b->substructure, s);
        out->subdomains[s].kind = &out->kinds[*kind];
    }
    return ONDA_OK;
}

/* The dual block of the element's matrix before its interior was condensed. */
static onda_status lump(const builder *b, onda_subdomain_kind *kind)
{
    const onda_skeleton *skeleton = b->input->skeleton;
    const int32_t e = group_of(b, kind->model)->element, *kept = step_of(b, kind->model)->kept;
    const size_t first = skeleton->first_term[skeleton->first_row[e]],
                 count = skeleton->first_term[skeleton->first_row[e + 1]] - first;
    const onda_matrix *uncondensed = &skeleton->placements[e].op->uncondensed;
    ONDA_TRY(onda_matrix_init(&kind->preconditioner, kind->dual_count, kind->dual_count, uncondensed->parts,
                              b->ctx));
    int32_t *place = ONDA_NEW(int32_t, count, b->ctx);
    if (!place) return ONDA_EMEMORY;
    for (size_t t = 0; t < count; t++) {
        place[t] = -1;
        for (int32_t i = 0; i < kind->primal_count + kind->dual_count; i++)
            if (kept[i] == skeleton->terms[first + t].unknown) place[t] = kind->place[i] - kind->primal_count;
    }
    const onda_status status =
        onda_skeleton_project(skeleton, e, uncondensed, place, &kind->preconditioner, b->ctx);
    onda_free(place);
    return status;
}

static onda_status copy_dual_block(onda_subdomain_kind *kind, const onda_matrix *a, onda_context *ctx)
{
    const int32_t n = kind->dual_count, first = kind->primal_count;
    ONDA_TRY(onda_matrix_init(&kind->preconditioner, n, n, a->parts, ctx));
    for (int32_t j = 0; j < n; j++)
        onda_row_copy(onda_matrix_at(&kind->preconditioner, 0, j), onda_matrix_at(a, first, first + j),
                      n * a->parts);
    onda_matrix_mirror(&kind->preconditioner);
    return ONDA_OK;
}

static void add_robin_terms(const builder *b, const onda_subdomain_kind *kind, onda_matrix *a)
{
    const onda_group *group = group_of(b, kind->model);
    const int32_t *place = kind->place;
    for (int32_t u = 0; u < group->open_count; u++) {
        const int32_t entity = group->uses[u].entity, size = onda_entity_size(b->input->skeleton, entity);
        const double gamma = robin_term(b, group, entity);
        for (int32_t j = 0; j < size && gamma != 0; j++)
            for (int32_t i = 0; i < size; i++)
                onda_matrix_add(a, place[i], place[j],
                                onda_complex_of(0, gamma * onda_basis_mass(i + 2, j + 2)));
        place += size;
    }
}

static onda_status eliminate_dual(const builder *b, onda_subdomain_kind *kind, onda_matrix *a)
{
    const onda_matrix *schur = &step_of(b, kind->model)->elimination->schur;
    ONDA_TRY(onda_matrix_init_lower(a, schur->rows, b->space->colour ? 2 : schur->parts, b->ctx));
    onda_matrix_scatter(a, schur, kind->place);
    onda_substructure_release_subdomain(b->substructure, kind->model);
    ONDA_TRY(b->options->is_lumped ? lump(b, kind) : copy_dual_block(kind, a, b->ctx));
    add_robin_terms(b, kind, a);
    return onda_eliminate(a, kind->primal_count, onda_growth_limit(b->options), ONDA_MANY_LOADS,
                          &kind->elimination, b->ctx);
}

static onda_status number_primal(builder *b)
{
    onda_subdomains *out = b->out;
    onda_numbering *primal = &out->primal;
    const int32_t entities = primal->entity_count = b->input->skeleton->entity_count;
    primal->first = ONDA_TAKE(&out->arena, int32_t, entities + 1);
    primal->first_retained = ONDA_TAKE(&out->arena, int32_t, out->count + 1);
    if (!primal->first || !primal->first_retained) return ONDA_EMEMORY;
    for (int32_t s = 0; s < out->count; s++)
        for (const onda_use *use = group_of(b, s)->uses;
             use < group_of(b, s)->uses + group_of(b, s)->open_count; use++)
            primal->first[use->entity + 1] = b->space->primal_count[use->entity];
    for (int32_t entity = 0; entity < entities; entity++) primal->first[entity + 1] += primal->first[entity];
    primal->first_retained[0] = primal->first[entities];
    for (int32_t s = 0; s < out->count; s++) {
        const onda_subdomain_kind *kind = out->subdomains[s].kind;
        primal->first_retained[s + 1] = primal->first_retained[s] + kind->elimination.schur.rows +
                                        kind->dual_count - group_of(b, s)->open_size;
    }
    primal->unknown_count = primal->first_retained[out->count];
    if (!(primal->entity_of = ONDA_TAKE(&out->arena, int32_t, primal->first[entities]))) return ONDA_EMEMORY;
    for (int32_t entity = 0; entity < entities; entity++)
        for (int32_t unknown = primal->first[entity]; unknown < primal->first[entity + 1]; unknown++)
            primal->entity_of[unknown] = entity;
    return ONDA_OK;
}

static void list_unknowns(const builder *b, int32_t s)
{
    onda_subdomains *out = b->out;
    const onda_skeleton *skeleton = b->input->skeleton;
    const onda_subdomain *subdomain = &out->subdomains[s];
    const onda_subdomain_kind *kind = subdomain->kind;
    int32_t *rows = out->rows + subdomain->first_row, next_retained = out->primal.first_retained[s];
    for (int32_t i = 0; i < kind->primal_count + kind->dual_count; i++) {
        const int32_t unknown = step_of(b, s)->kept[i], place = kind->place[i];
        if (place >= kind->primal_count) {
            out->slot_unknown[subdomain->first_slot + place - kind->primal_count] = unknown;
            continue;
        }
        const int32_t entity = i < group_of(b, s)->open_size ? skeleton->entity_of[unknown] : -1;
        rows[place] =
            entity < 0 ? next_retained++ : out->primal.first[entity] + unknown - skeleton->first[entity];
        out->primal_unknown[rows[place]] = unknown;
    }
    for (int32_t m = 0; m < kind->elimination.retained; m++) {
        rows[kind->primal_count + m] = next_retained;
        out->primal_unknown[next_retained++] = -1;
    }
}

static onda_status number_unknowns(builder *b)
{
    onda_subdomains *out = b->out;
    double parts = 1;
    for (onda_subdomain *subdomain = out->subdomains; subdomain < out->subdomains + out->count; subdomain++) {
        subdomain->first_slot = out->slot_count;
        subdomain->first_row = out->row_count;
        out->slot_count += subdomain->kind->dual_count;
        out->row_count += subdomain->kind->elimination.schur.rows;
        parts = fmax(parts, subdomain->kind->elimination.schur.parts);
    }
    ONDA_TRY(onda_ranks_max(&parts, 1, b->ctx));
    out->parts = (int32_t)parts;
    ONDA_TRY(number_primal(b));
    out->slot_unknown = ONDA_TAKE(&out->arena, int32_t, out->slot_count);
    out->rows = ONDA_TAKE(&out->arena, int32_t, out->row_count);
    out->primal_unknown = ONDA_TAKE(&out->arena, int32_t, out->primal.unknown_count);
    if (!out->slot_unknown || !out->rows || !out->primal_unknown) return ONDA_EMEMORY;
    for (int32_t s = 0; s < out->count; s++) list_unknowns(b, s);
    return ONDA_OK;
}

onda_status onda_subdomains_init(onda_subdomains *out, const onda_solver_input *input,
                                 const onda_substructure *substructure, const onda_coarse_space *space,
                                 const onda_solver_options *options, onda_context *ctx)
{
    *out = (onda_subdomains){.count = substructure->subdomain_count, .arena = {.ctx = ctx}};
    out->subdomains = ONDA_TAKE(&out->arena, onda_subdomain, out->count);
    out->kinds = ONDA_TAKE(&out->arena, onda_subdomain_kind, out->count);
    if (!out->subdomains || !out->kinds) return ONDA_EMEMORY;
    builder b = {out, input, substructure, space, options, ctx};
    onda_digest_table table = {0};
    const onda_status status = classify(&b, &table);
    onda_digest_table_clear(&table);
    ONDA_TRY(status);
#pragma omp parallel for schedule(dynamic)
    for (int32_t k = 0; k < out->kind_count; k++) {
        onda_matrix a = {0};
        if (onda_progress(ctx, "eliminating dual unknowns", (double)k / out->kind_count) == ONDA_OK)
            eliminate_dual(&b, &out->kinds[k], &a);
        onda_matrix_clear(&a);
    }
    ONDA_TRY(onda_status_of(ctx));
    return number_unknowns(&b);
}

void onda_subdomains_clear(onda_subdomains *subdomains)
{
    for (int32_t k = 0; k < subdomains->kind_count; k++) {
        onda_elimination_clear(&subdomains->kinds[k].elimination);
        onda_matrix_clear(&subdomains->kinds[k].preconditioner);
    }
    onda_arena_release(&subdomains->arena);
    *subdomains = (onda_subdomains){0};
}
