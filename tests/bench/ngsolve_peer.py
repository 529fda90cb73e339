"""The benchmark's scenes in NGSolve.

Usage: python ngsolve_peer.py cylinder-1e-6|cylinder-1e-9|crystal-1e-6 THREADS [SETTING=VALUE...]

Prints: seconds, CPU seconds, peak memory in MB, unknowns, and the error at reference_points.txt, relative to
the largest magnitude there. The times run from meshing to the solution vector. They leave out Python's start-up
and the evaluation of the error; the memory includes the interpreter.

The scattered field is solved on curved, block-structured quadrilaterals of high order, with static condensation,
a PML of constant complex stretch, and the symmetric sparse solver.
"""
import cmath
import os
import resource
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the task manager owns the threads

import ngsolve as ng
import numpy as np
from netgen import meshing


@dataclass(frozen=True)
class Scene:
    """Equal rods, each in the middle of one cell of a square lattice about the origin."""

    name: str
    k: float
    eps: float
    radius: float
    cells: int  # along each side of the lattice
    rods: tuple  # (i, j) of the cells that hold one
    half: float  # of the physical region's side


@dataclass(frozen=True)
class Settings:
    """Counts are of elements."""

    order: int
    geometry_order: int
    cell: float  # side of the lattice's cells
    along: int  # a cell's side, and so a quarter of a rod's circle
    inner: int  # between a rod's square core and its circle; with 0, the core is bent into the whole rod
    core: float  # half of the core's side, over the radius
    outer: int  # between the circle and the cell's side
    frame: int  # between the lattice and the PML
    pml: int
    nepers: float  # the PML's attenuation, one way
    phase: float  # the radians that a wave turns through in it


CYLINDER = Scene("cylinder", 8 * np.pi, 4, 1, 1, ((0, 0),), 3)
GUIDE = {(i, 10) for i in range(15)} | {(14, j) for j in range(10, 20)}
CRYSTAL = Scene("crystal", 50, 12.25, 0.16 / 19, 20, tuple(c for c in np.ndindex(20, 20) if c not in GUIDE), 0.6)

# The cheapest found that reach each error, over orders 5 to 10 for the crystal and 8 to 16 for the cylinder, with the
# counts lowered until the error was missed. Netgen's own triangles (tried on the crystal), UMFPACK, and leaving out
# the condensation were no faster.
CASES = {
    "cylinder-1e-6": (CYLINDER, Settings(11, 5, 2.2, 9, 3, 0.58, 2, 7, 1, 10.7, 1)),
    "cylinder-1e-9": (CYLINDER, Settings(14, 6, 2.5, 9, 3, 0.58, 3, 7, 1, 16, 1)),
    "crystal-1e-6": (CRYSTAL, Settings(10, 9, 0.8 / 19, 1, 0, 0.4, 1, 2, 1, 12, 2)),
}


def grid_lines(scene, s):
    """The lines of the upright grid, the same in x and y. The PML is as thick as `pml` frame elements."""
    edge = scene.cells * s.cell / 2
    side = edge + (scene.half - edge) / s.frame * np.arange(1, s.frame + s.pml + 1)
    return np.concatenate([-side[::-1], np.linspace(-edge, edge, scene.cells * s.along + 1), side])


def quadrilaterals(points):
    """The corners of the elements of a block, given its points as [i, j, xy]."""
    return np.stack([points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]], axis=2).reshape(-1, 4, 2)


def square_block(lines):
    return quadrilaterals(np.stack(np.meshgrid(lines, lines, indexing="ij"), axis=-1))


def ring_block(halves, along):
    """The elements between concentric squares with these half-sides."""
    z = np.outer(halves, 1 + 1j * np.linspace(-1, 1, along + 1))
    turned = [z * 1j**quarter for quarter in range(4)]
    return np.concatenate([quadrilaterals(np.stack([w.real, w.imag], axis=-1)) for w in turned])


def build_mesh(scene, s):
    """Straight elements, in which each rod is the square inscribed in its circle."""
    upright = square_block(grid_lines(scene, s))
    middles = upright.mean(axis=1)
    rods = set(scene.rods)
    free = np.array([tuple(c) not in rods for c in np.floor(middles / s.cell + scene.cells / 2).astype(int)])
    absorbing = np.abs(middles).max(axis=1) > scene.half

    inscribed = scene.radius / np.sqrt(2)
    core = s.core * scene.radius if s.inner else inscribed
    surround = ring_block(np.linspace(inscribed, s.cell / 2, s.outer + 1), s.along)
    rod = np.concatenate([square_block(np.linspace(-core, core, s.along + 1)),
                          ring_block(np.linspace(core, inscribed, s.inner + 1), s.along)])
    centres = (np.array(scene.rods) - (scene.cells - 1) / 2)[:, None, None] * s.cell
    arcs = np.concatenate([surround, rod[s.along**2:]])[:, [3, 0]]  # the inner side of each ring element
    arcs = arcs[np.abs(arcs).max(axis=(1, 2)) > s.core * scene.radius * 1.000001]
    blocks = {"background": upright[free & ~absorbing], "surround": centres + surround, "rod": centres + rod,
              "pml": upright[absorbing], "arc": centres + arcs}

    corners = np.concatenate([block.reshape(-1, 2) for block in blocks.values()])
    keys = np.round(corners * 1e8 + 0.123) @ [1, 1j]
    _, first, vertices = np.unique(keys, return_index=True, return_inverse=True)
    mesh = meshing.Mesh(dim=2)
    mesh.AddPoints(np.c_[corners[first], np.zeros(len(first))])
    ends = np.cumsum([block.size // 2 for block in blocks.values()])
    for name, part in zip(blocks, np.split(vertices.astype(np.int32), ends[:-1])):
        dim = 1 if name == "arc" else 2
        mesh.AddElements(dim=dim, index=mesh.AddRegion(name, dim=dim), data=part.reshape(-1, 2 * dim), base=0)
    return ng.Mesh(mesh)


def bend(mesh, scene, s):
    """The displacement that turns the rods' squares into circles, and fades out linearly on either side."""
    in_cells = (c / s.cell + scene.cells / 2 for c in (ng.x, ng.y))
    x, y = ((t - ng.floor(t) - 0.5) * s.cell for t in in_cells)
    a = scene.radius / np.sqrt(2)

    def bulge(t):
        """From the point t in (-1, 1) of the square's right side to the circle."""
        return scene.radius * ng.cos(np.pi / 4 * t) - a, scene.radius * ng.sin(np.pi / 4 * t) - a * t

    sideways = x * x - y * y
    across, along = ng.IfPos(sideways, x, y), ng.IfPos(sideways, y, x)
    sign = ng.IfPos(across, 1, -1)
    half = sign * across
    out, tangential = bulge(along / (half + 1e-300))
    ring = ng.IfPos(sideways, ng.CF((sign * out, tangential)), ng.CF((tangential, sign * out)))
    core = s.core * scene.radius
    weight = ng.IfPos(half - a, (s.cell / 2 - half) / (s.cell / 2 - a), (half - core) / (a - core))
    displacement = ng.GridFunction(ng.VectorH1(mesh, order=s.geometry_order, orderinner=0))
    displacement.Set((weight * ring).Compile(), definedon=mesh.Boundaries("arc"), dual=True)
    return displacement


def assemble(scene, s, mesh, displacement):
    """The condensed forms of the physical region and of the PML, on one numbering of the unknowns, and the load.
    Two forms, so that all but the PML's elements are computed and condensed in real arithmetic."""

    def over(region, curved=False):
        return ng.dx(region, deformation=displacement if curved else None)

    def start(is_complex):
        space = ng.H1(mesh, order=s.order, complex=is_complex, low_order_space=False)
        u, v = space.TnT()
        form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True, condense=True, check_unused=False)
        return form, u, v, ng.grad(u), ng.grad(v)

    k = scene.k
    physical, u, v, du, dv = start(False)
    physical += (du * dv - k * k * u * v) * over("background")
    physical += (du * dv - k * k * u * v) * over("surround", True)
    physical += (du * dv - k * k * scene.eps * u * v) * over("rod", True)

    pml, u, v, du, dv = start(True)
    stretch = (s.phase - 1j * s.nepers) / (k * (grid_lines(scene, s)[-1] - scene.half))
    sx, sy = (ng.IfPos(c * c - scene.half**2, stretch, 1) for c in (ng.x, ng.y))
    pml += (sy / sx * du[0] * dv[0] + sx / sy * du[1] * dv[1] - k * k * sx * sy * u * v) * over("pml")
    load = ng.LinearForm(k * k * (scene.eps - 1) * ng.exp(-1j * k * ng.x) * v * over("rod", True))
    return physical.Assemble(), pml.Assemble(), load.Assemble().vec


def skeleton_sum(mesh, s, forms):
    """The sum of the condensed matrices, on the vertices and edges, which come first in every numbering."""

    def positions(matrix):
        _, columns, starts = matrix.CSR()
        lengths = np.diff(np.asarray(starts).astype(np.int64))
        return np.repeat(np.arange(matrix.height) << 32, lengths) + np.asarray(columns)

    space = ng.H1(mesh, order=s.order, orderinner=0, complex=True, low_order_space=False)
    u, v = space.TnT()
    one_point = ng.dx(intrules={ng.QUAD: ng.IntegrationRule(ng.QUAD, 0)})  # only the pattern is wanted
    total = ng.BilinearForm(u * v * one_point, symmetric=True, symmetric_storage=True).Assemble().mat
    values, places = total.AsVector().FV().NumPy(), positions(total)
    values[:] = 0
    for form in forms:
        values[np.searchsorted(places, positions(form.mat))] += form.mat.AsVector().FV().NumPy()
    return total


def add_real_product(target, matrix, vector):
    """target += matrix vector, for a real matrix and complex vectors."""
    given, product = matrix.CreateRowVector(), matrix.CreateColVector()
    values = vector.FV().NumPy().copy()
    for unit, part in (1, values.real), (1j, values.imag):
        given.FV().NumPy()[:] = part
        product.data = matrix * given
        target.FV().NumPy()[:] += unit * product.FV().NumPy()


def solve(scene, s):
    """The scattered field on the straight mesh, and the displacement to the true one."""
    mesh = build_mesh(scene, s)
    displacement = bend(mesh, scene, s)
    physical, pml, load = assemble(scene, s, mesh, displacement)
    matrix = skeleton_sum(mesh, s, (physical, pml))
    field = ng.GridFunction(pml.space)
    add_real_product(load, physical.harmonic_extension_trans, load)
    field.vec[: matrix.height].data = matrix.Inverse(inverse="sparsecholesky") * load[: matrix.height]
    add_real_product(field.vec, physical.harmonic_extension, field.vec)
    add_real_product(field.vec, physical.inner_solve, load)  # the PML's interior is not needed
    return field, displacement


def error(scene, field, displacement):
    lines = (Path(__file__).parent / "reference_points.txt").read_text().splitlines()
    rows = [[float(word) for word in line.split()[1:]] for line in lines if line.startswith(scene.name)]
    mesh, worst = field.space.mesh, 0
    for x, y, re, im in rows:
        straight = np.array([x, y])
        for step in range(100):  # Newton's method, damped at first, for the point that is displaced to (x, y)
            at = mesh(*straight)
            miss = straight + displacement(at) - [x, y]
            if np.abs(miss).max() < 1e-14:
                break
            jacobian = np.eye(2) + np.reshape(ng.Grad(displacement)(at), (2, 2))
            straight -= np.linalg.solve(jacobian, miss) * (0.1 if step < 60 else 1)
        worst = max(worst, abs(field(at) + cmath.exp(-1j * scene.k * x) - complex(re, im)))
    return worst / max(abs(complex(re, im)) for _, _, re, im in rows)


def main():
    if len(sys.argv) < 3 or sys.argv[1] not in CASES:
        sys.exit(__doc__)
    scene, settings = CASES[sys.argv[1]]
    for name, value in (word.split("=") for word in sys.argv[3:]):
        settings = replace(settings, **{name: Settings.__annotations__[name](value)})
    ng.SetNumThreads(int(sys.argv[2]))
    ng.SetHeapSize(100_000_000)
    wall, cpu = time.perf_counter(), time.process_time()
    with ng.TaskManager():
        field, displacement = solve(scene, settings)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{wall:.3f} {cpu:.3f} {megabytes:.0f} {field.space.ndof} {error(scene, field, displacement):.2e}")


if __name__ == "__main__":
    main()
