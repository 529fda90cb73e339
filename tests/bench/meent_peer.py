"""A grating by meent's Fourier modal method, tuned to an error in every efficiency.

Usage: meent_peer.py FILE TARGET SECONDS, where gratings.lua wrote the file. It prints the time, the error, the orders
and the slices of the quickest setting that it finds within the target, or else of the most accurate one whose solve
takes less than SECONDS.

meent takes its one-dimensional path, with Li's inverse rule. It is handed the exact Fourier coefficients, which is
quicker and more accurate than its own rasters. A sinusoid is sliced at equal steps along x.
"""
import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import meent
import numpy as np

with open(sys.argv[1]) as file:
    kind, polarization, *numbers = file.readline().split()
    reference = [(side, int(m), float(value)) for side, m, value in map(str.split, file)]
wavelength, period, theta, below, eps_re, eps_im, height, size = map(float, numbers)
eps = complex(eps_re, eps_im)


def toeplitz(inside, fill, order):
    """Of the function that is `inside` over the middle part `fill` of the period, and 1 elsewhere."""
    m = np.arange(2 * order + 1)
    coefficients = (inside - 1) * fill * np.sinc(m * fill) + (m == 0)
    return coefficients[abs(m[:, None] - m)]


def slices_of(count):
    """Each one's fill and thickness, from the top. A sinusoid of amplitude `size` is of the substrate itself."""
    if kind == "lamellar":
        return [(size / period, height)]
    tops = height + size * np.cos(np.pi * np.arange(count + 1) / count)
    # The fill is the slice's mean, so that it has the right area.
    phase = np.pi * np.arange(count + 1) / count
    areas = size * np.diff(np.sin(phase) - phase * np.cos(phase)) / np.pi
    return list(zip(areas / -np.diff(tops), -np.diff(tops)))


def solve(order, count):
    started = time.process_time()
    slices = slices_of(count)
    direct = [toeplitz(eps, fill, order) for fill, _ in slices]
    across = inverse = direct
    if polarization == "TE":  # H along the grooves, which meent calls TM
        across = [np.linalg.inv(toeplitz(1 / eps, fill, order)) for fill, _ in slices]
        inverse = [np.linalg.inv(matrix) for matrix in direct]
    solver = meent.call_mee(backend=0, pol=int(polarization == "TE"), n_top=1, n_bot=below**0.5, theta=theta,
                            fto=(order, 0), wavelength=wavelength, period=(period, period),
                            thickness=[thickness for _, thickness in slices], ucell=np.ones((len(slices), 1, 2)))
    result = solver.solve_for_conv(wavelength, across, direct, inverse)
    seconds = time.process_time() - started
    found = {"reflected": result.de_ri.ravel(), "transmitted": result.de_ti.ravel()}
    error = max(abs(found[side][order + m] - value) for side, m, value in reference)
    return seconds, error, order, count


def tune(target, limit):
    """Grows the orders or the slices, whichever gains more. A setting counts only if the next one is as good."""
    now = solve(4, 1 if kind == "lamellar" else 8)
    best, passed = now, None
    while True:
        _, _, order, count = now
        steps = [solve(int(1.3 * order) + 1, count)]
        if kind != "lamellar":
            steps.append(solve(order, int(1.5 * count)))
        if now[1] <= target:
            passed = now
        now = min(steps, key=lambda step: step[1])
        if passed and now[1] <= target:
            return min(solve(*passed[2:]) for _ in range(5 if passed[0] < 1 else 1))
        if now[0] > limit:
            return best
        best, passed = min(best, now, key=lambda step: step[1]), None


print("%g %g %d %d" % tune(float(sys.argv[2]), float(sys.argv[3])))
