#include "wave/source/pole.h"

#include "spectral/bessel.h"

/* With e the direction from the pole, the field is -(j/4) (m H0 + k (d . e) H1). */
onda_jet onda_pole_field(const onda_pole *pole, onda_complex k, onda_point at)
{
    const double x = at.x - pole->at.x, y = at.y - pole->at.y, r = hypot(x, y);
    if (r == 0) return (onda_jet){NAN, NAN, NAN};
    if (cimag(k) * r < -60) return (onda_jet){0};
    onda_complex h[2];
    onda_hankel2_scaled(1, k * r, h);
    const onda_complex scale = -0.25 * I * cexp(-I * k * r), h0 = scale * h[0], kh1 = scale * k * h[1];
    const onda_complex along = (pole->dipole[0] * x + pole->dipole[1] * y) / r,
                       outward = (along * (k * k * h0 - 2 * kh1 / r) - pole->monopole * kh1) / r;
    return (onda_jet){pole->monopole * h0 + along * kh1, outward * x + pole->dipole[0] * kh1 / r,
                      outward * y + pole->dipole[1] * kh1 / r};
}
