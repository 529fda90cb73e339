#include "wave/medium/drude.h"

/* Each factor of the denominator is scaled to 1 at the origin, so that no unit of length overflows it. */
onda_fraction onda_drude_about(const onda_drude *model, onda_complex origin, double scale)
{
    onda_fraction eps = {{.c = {model->eps_inf}}, {.c = {1}}};
    for (int32_t i = 0; i < model->count; i++) {
        const double center = model->oscillator[i].center, width = model->oscillator[i].width;
        const onda_complex size = (center - origin) * (center + origin) + I * width * origin;
        const onda_polynomial factor = {2,
                                        {1, (I * width - 2 * origin) * scale / size, -scale * scale / size}};
        eps.numerator = onda_polynomial_product(&eps.numerator, &factor);
        eps.numerator =
            onda_polynomial_sum(&eps.numerator, model->oscillator[i].weight / size, &eps.denominator);
        eps.denominator = onda_polynomial_product(&eps.denominator, &factor);
    }
    return eps;
}
