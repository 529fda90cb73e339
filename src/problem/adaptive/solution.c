#include "problem/adaptive/solution.h"

void onda_solution_release(onda_solution *solution)
{
    if (!solution) return;
    onda_piecewise_release(solution->field);
    onda_cauchy_clear(&solution->cauchy);
    onda_free(solution->loss);
    onda_free(solution->element_error);
    onda_free(solution->history.residuals);
    onda_free(solution->spectrum);
    onda_free(solution);
}
