/* continuation.h: a field beyond the mesh that it was computed on. */
#ifndef ONDA_FIELD_CONTINUATION_H
#define ONDA_FIELD_CONTINUATION_H

#include "base/context.h"
#include "base/numbers.h"

/* A value and its gradient. */
typedef struct {
    onda_complex value, dx, dy;
} onda_jet;

static inline void onda_jet_add(onda_jet *sum, onda_complex factor, onda_jet term)
{
    sum->value += factor * term.value;
    sum->dx += factor * term.dx;
    sum->dy += factor * term.dy;
}

/* With its gradient turned by the angle of a unit vector. */
static inline onda_jet onda_jet_turned(onda_jet jet, onda_point turn)
{
    return (onda_jet){jet.value, turn.x * jet.dx - turn.y * jet.dy, turn.y * jet.dx + turn.x * jet.dy};
}

/* The first member of an implementation, which owns all that it needs. */
typedef struct onda_continuation onda_continuation;
struct onda_continuation {
    int32_t references;
    double k; /* the largest wavenumber out there */
    /* At points of the plane that are not inside the core. The gradient is 0 unless it is wanted. Safe on any
     * thread. */
    onda_status (*sample)(onda_continuation *self, size_t count, const onda_point *at, bool wants_gradient,
                          onda_jet *out, onda_context *ctx);
    void (*destroy)(onda_continuation *self);
};

/* Both accept NULL. */
static inline onda_continuation *onda_continuation_retain(onda_continuation *continuation)
{
    if (continuation) continuation->references++;
    return continuation;
}

static inline void onda_continuation_release(onda_continuation *continuation)
{
    if (continuation && --continuation->references == 0) continuation->destroy(continuation);
}

#endif
