/* films.h: the edges that lie along films. */
#ifndef ONDA_MESHER_FILMS_H
#define ONDA_MESHER_FILMS_H

#include "mesher/plan/plan.h"

/* Sets each edge's film, and fails unless edges cover every film that has elements beside it. */
onda_status onda_plan_mark_films(const onda_plan *plan, onda_mesh *mesh, onda_arena *scratch);

#endif
