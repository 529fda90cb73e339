"""The resonances of a ring by NGSolve's Arnoldi solver, with a radial PML.

Usage: python ngsolve_ring.py thick|micro RE IM [RE IM]... [SETTING=VALUE...]

The numbers are the exact k, with the time factor exp(+j omega t). It prints the seconds of CPU from the geometry to
the eigenvalues, the unknowns, and the largest relative error. The values are matched to the exact ones for free: a user
would still have to tell them from the PML's.
"""
import os
import sys
import time
from dataclasses import dataclass, replace

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ngsolve as ng
from netgen import occ


@dataclass(frozen=True)
class Settings:
    order: int
    ring_size: float
    outer_size: float
    gap: float  # between the ring and the PML
    thickness: float  # of the PML
    stretch: float
    vectors: int


# Inner and outer radius, eps of the ring and round it.
RINGS = {"thick": (1, 2, 11.56, 1), "micro": (2.75, 3.25, 8.1, 2.085)}

# The cheapest that a search, one setting at a time, found within 1e-8.
CASES = {"thick": Settings(11, 1.5, 3, 1.3, 5.2, 2.31, 17), "micro": Settings(10, 0.6, 1.2, 0.5, 1, 2, 20)}


def resonances(ring, shift, s):
    inner, outer, eps, outside = ring
    hole, disc, core, whole = (occ.Circle((0, 0), radius).Face()
                               for radius in (inner, outer, outer + s.gap, outer + s.gap + s.thickness))
    whole.edges.name = "wall"
    faces = {"hole": hole, "ring": disc - hole, "gap": core - disc, "pml": whole - core}
    for name, face in faces.items():
        face.faces.name = name
    faces["ring"].faces.maxh = s.ring_size
    geometry = occ.OCCGeometry(occ.Glue(list(faces.values())), dim=2)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=s.outer_size, curvaturesafety=1, grading=0.9))
    mesh.Curve(s.order)
    mesh.SetPML(ng.pml.Radial(origin=(0, 0), rad=outer + s.gap, alpha=s.stretch * 1j), "pml")
    space = ng.H1(mesh, order=s.order, complex=True, dirichlet="wall")
    u, v = space.TnT()
    stiffness = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True).Assemble()
    mass = ng.BilinearForm(mesh.MaterialCF({"ring": eps}, default=outside) * u * v * ng.dx, symmetric=True).Assemble()
    fields = ng.GridFunction(space, multidim=s.vectors)
    values = ng.ArnoldiSolver(stiffness.mat, mass.mat, space.FreeDofs(), list(fields.vecs), shift,
                              inverse="sparsecholesky")
    return [(complex(value) ** 0.5).conjugate() for value in values], space.ndof


def measure(name, exact, settings):
    shift = (min(k.real for k in exact) ** 2 + max(k.real for k in exact) ** 2) / 2 * 1.001
    start = time.process_time()
    found, unknowns = resonances(RINGS[name], shift, settings)
    seconds, error = time.process_time() - start, 0
    for k in exact:
        nearest = min(found, key=lambda other, k=k: abs(other - k))
        found.remove(nearest)
        error = max(error, abs(nearest / k - 1))
    return seconds, unknowns, error


def main():
    name, *words = sys.argv[1:]
    numbers = [float(word) for word in words if "=" not in word]
    settings = CASES[name]
    for key, value in (word.split("=") for word in words if "=" in word):
        settings = replace(settings, **{key: int(value) if key in ("order", "vectors") else float(value)})
    ng.SetNumThreads(1)
    ng.ngsglobals.msg_level = 0
    exact = [complex(re, im) for re, im in zip(numbers[::2], numbers[1::2])]
    print(*min(measure(name, exact, settings) for _ in range(3)))


if __name__ == "__main__":
    main()
