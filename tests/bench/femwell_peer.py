"""Usage: femwell_peer.py [CORNER GROWTH]. The silicon strip's first mode by femwell, set up as its best user would.

It has second-order triangles, graded toward the corners, in a box just wide enough, and the shift is at the answer.
CORNER is the size of the elements at a corner, and GROWTH how fast they grow with the distance from it. Prints the
processor seconds of meshing and solving, the unknowns, and n_eff.
"""

import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import gmsh
import numpy as np
from femwell.maxwell.waveguide import compute_modes
from skfem import Basis, ElementTriP0, MeshTri

HALF_WIDTH, HALF_HEIGHT, MARGIN = 0.25, 0.11, 0.8


def make_mesh(corner, growth):
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    x, y = HALF_WIDTH + MARGIN, HALF_HEIGHT + MARGIN
    box = occ.addRectangle(-x, -y, 0, 2 * x, 2 * y)
    core = occ.addRectangle(-HALF_WIDTH, -HALF_HEIGHT, 0, 2 * HALF_WIDTH, 2 * HALF_HEIGHT)
    occ.fragment([(2, box)], [(2, core)])
    occ.synchronize()
    field = gmsh.model.mesh.field.add("MathEval")
    distance = f"sqrt((abs(x) - {HALF_WIDTH})^2 + (abs(y) - {HALF_HEIGHT})^2)"
    outside = f"max(0, max(abs(x) - {HALF_WIDTH}, abs(y) - {HALF_HEIGHT}))"
    size = f"min({corner} + {growth} * {distance}, {0.07 * growth} + {0.7 * growth} * {outside})"
    gmsh.model.mesh.field.setString(field, "F", size)
    gmsh.model.mesh.field.setAsBackgroundMesh(field)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.model.mesh.generate(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    place = np.zeros(int(tags.max()) + 1, dtype=int)
    place[tags.astype(int)] = np.arange(len(tags))
    triangles = place[gmsh.model.mesh.getElementsByType(2)[1].astype(int)].reshape(-1, 3)
    gmsh.finalize()
    return MeshTri(coordinates.reshape(-1, 3)[:, :2].T.copy(), triangles.T.copy())


def main():
    corner, growth = map(float, sys.argv[1:3]) if len(sys.argv) > 2 else (0.001, 0.35)
    start = time.process_time()
    mesh = make_mesh(corner, growth)
    x, y = mesh.p[:, mesh.t].mean(axis=1)
    eps = np.where((abs(x) < HALF_WIDTH) & (abs(y) < HALF_HEIGHT), 3.476**2, 1.444**2)
    modes = compute_modes(Basis(mesh, ElementTriP0()), eps, wavelength=1.55, order=2, n_guess=2.45)
    print(time.process_time() - start, modes[0].basis.N, modes[0].n_eff.real)


main()
