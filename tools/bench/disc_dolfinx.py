"""The problems of scenarios/bench in DOLFINx, tuned as a practised user would.

Usage: disc_dolfinx.py DEGREE SIZE RIM_SIZE STEPS fixed|moving [MESH_FILE]
Curved isoparametric cells that are finer at the disc's rim, one Cholesky factorization, and for `fixed` two
load vectors assembled once. With MESH_FILE the mesh is saved there too.
"""
import sys
import time
from typing import Any, Callable

import gmsh
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.io import gmshio
from mpi4py import MPI
from petsc4py import PETSc


def make_mesh(order: int, size: float, rim_size: float, files: list[str]) -> tuple[Any, Any]:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    _, parts = occ.fragment([(2, occ.addRectangle(-1, -1, 0, 2, 2))], [(2, occ.addDisk(0, 0, 0, 0.5, 0.5))])
    occ.synchronize()
    disc = parts[1][0][1]
    gmsh.model.addPhysicalGroup(2, [disc], 1)
    gmsh.model.setPhysicalName(2, 1, "inside")
    gmsh.model.addPhysicalGroup(2, [tag for _, tag in parts[0] if tag != disc], 2)
    gmsh.model.setPhysicalName(2, 2, "outside")
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    for _, rim in gmsh.model.getBoundary([(2, disc)], oriented=False):
        gmsh.model.mesh.setTransfiniteCurve(rim, round(np.pi / rim_size) + 1)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(order)
    for file in files:
        gmsh.write(file)
    domain, regions, _ = gmshio.model_to_mesh(gmsh.model, MPI.COMM_WORLD, 0, gdim=2)
    return domain, regions


def factor(matrix: Any) -> Any:
    solver = PETSc.KSP().create()
    solver.setOperators(matrix)
    solver.setType("preonly")
    solver.getPC().setType("cholesky")
    solver.getPC().setFactorOrdering("amd")  # faster here than CHOLMOD or MUMPS
    return solver


def march(left: Any, mass: Any, wall: Any, load: Callable[[float], Any], steps: int, state: Any) -> None:
    """Crank-Nicolson in midpoint form."""
    solver = factor(left)
    rhs, midpoint = state.duplicate(), state.duplicate()
    before = load(0.0)
    for n in range(1, steps + 1):
        after = load(n / steps)
        mass.mult(state, rhs)
        rhs.array[:] += (before + after) / (4 * steps)
        rhs.array[wall] = 0
        solver.solve(rhs, midpoint)
        state.axpby(2, -1, midpoint)
        before = after


def solve(domain: Any, regions: Any, degree: int, steps: int, moving: bool) -> tuple[int, float]:
    """The number of unknowns, and the final L2 error."""
    space = fem.FunctionSpace(domain, ("Lagrange", degree))
    beta = fem.Function(fem.FunctionSpace(domain, ("DG", 0)))
    beta.x.array[regions.indices] = np.where(regions.values == 1, 10.0, 1.0)
    x, y = ufl.SpatialCoordinate(domain)
    t = ufl.variable(clock := fem.Constant(domain, 0.0))
    w = (x**2 + y**2 - 0.25) * ufl.sin(2 * ufl.pi * x) * ufl.sin(2 * ufl.pi * y)
    potential = w * (ufl.sin(t * (2 + x)) if moving else ufl.sin(t))
    dx = ufl.dx(metadata={"quadrature_degree": 2 * degree})
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    half_step = fem.Constant(domain, 0.5 / steps)

    domain.topology.create_connectivity(1, 2)
    wall = fem.locate_dofs_topological(space, 1, mesh.exterior_facet_indices(domain.topology))
    step_form = fem.form((u * v + half_step * beta * ufl.dot(ufl.grad(u), ufl.grad(v))) * dx)
    left = fem.petsc.assemble_matrix(step_form, [fem.dirichletbc(0.0, wall, space)])
    mass = fem.petsc.assemble_matrix(fem.form(u * v * dx))
    left.assemble()
    mass.assemble()
    if moving:
        source = fem.form((ufl.diff(potential, t) / beta - ufl.div(ufl.grad(potential))) * v * dx)
    else:
        storage = fem.petsc.assemble_vector(fem.form(w / beta * v * dx)).array.copy()
        conduction = fem.petsc.assemble_vector(fem.form(-ufl.div(ufl.grad(w)) * v * dx)).array.copy()

    def load(now: float) -> Any:
        if not moving:
            return np.cos(now) * storage + np.sin(now) * conduction
        clock.value = now
        return fem.assemble_vector(source).array

    solution = fem.Function(space)
    march(left, mass, wall, load, steps, solution.vector)
    clock.value = 1.0
    fine = ufl.dx(metadata={"quadrature_degree": 2 * degree + 4})
    square = fem.assemble_scalar(fem.form((solution - potential / beta) ** 2 * fine))
    return solution.vector.size, np.sqrt(square)


def main(arguments: list[str]) -> None:
    start = time.perf_counter()
    degree = int(arguments[0])
    domain, regions = make_mesh(min(degree, 3), float(arguments[1]), float(arguments[2]), arguments[5:])
    unknowns, error = solve(domain, regions, degree, int(arguments[3]), arguments[4] == "moving")
    print(f"unknowns={unknowns} l2={error:.3e} seconds_after_import={time.perf_counter() - start:.3f}")


if __name__ == "__main__":
    main(sys.argv[1:])
