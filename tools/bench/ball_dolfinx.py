"""scenarios/bench/ball.ini in DOLFINx, tuned as a practised user would.

Usage: ball_dolfinx.py DEGREE SIZE_AT_BALL STEPS cg|cholesky SLOPE
Quadratic geometry, a mesh graded away from the ball, and matrices assembled once. With a SLOPE the
conductivity rises by that much a kelvin; it is then taken at the extrapolated midpoint, and assembled at
every step.
"""
import re
import sys
import time
from pathlib import Path
from typing import Any

import gmsh
import numpy as np
import ufl
from dolfinx import fem, geometry
from dolfinx.io import gmshio
from mpi4py import MPI
from petsc4py import PETSc

SCENARIO = Path(__file__).resolve().parents[2] / "scenarios/bench/ball.ini"
CAPACITY, SOURCE, END, INITIAL = 3.8e6, 4e5, 100, 37


def make_mesh(near: float) -> tuple[Any, Any]:
    """Gmsh works in millimetres."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    _, parts = occ.fragment([(3, occ.addBox(-30, -30, -30, 60, 60, 60))], [(3, occ.addSphere(0, 0, 0, 10))])
    occ.synchronize()
    ball = parts[1][0][1]
    gmsh.model.addPhysicalGroup(3, [ball], 1)
    gmsh.model.addPhysicalGroup(3, [tag for _, tag in parts[0] if tag != ball], 2)
    field = gmsh.model.mesh.field
    size = field.add("MathEval")
    field.setString(size, "F", f"Min(30, {near * 1e3} + 0.5*Max(0, Sqrt(x^2+y^2+z^2) - 13))")
    field.setAsBackgroundMesh(size)
    for option in ("ExtendFromBoundary", "FromPoints"):
        gmsh.option.setNumber("Mesh.MeshSize" + option, 0)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    domain, regions, _ = gmshio.model_to_mesh(gmsh.model, MPI.COMM_WORLD, 0, gdim=3)
    domain.geometry.x[:] *= 1e-3
    return domain, regions


def make_solver(matrix: Any, direct: bool) -> Any:
    solver = PETSc.KSP().create()
    solver.setOperators(matrix)
    solver.setType("preonly" if direct else "cg")
    solver.getPC().setType("cholesky" if direct else "jacobi")
    if direct:
        solver.getPC().setFactorSolverType("cholmod")
    else:
        solver.setInitialGuessNonzero(True)
        solver.setTolerances(rtol=1e-6)
    return solver


def find_rise(domain: Any, regions: Any, degree: int, steps: int, direct: bool, slope: float) -> Any:
    """The heat never reaches the walls, so they need no condition."""
    half_step = END / steps / 2
    space = fem.FunctionSpace(domain, ("Lagrange", degree))
    inside = fem.Function(fem.FunctionSpace(domain, ("DG", 0)))
    inside.x.array[regions.indices] = regions.values == 1
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    rise, guess = fem.Function(space), fem.Function(space)
    dx = ufl.dx(metadata={"quadrature_degree": 2 * degree})
    conductivity = 0.5 + 0.1 * inside + (fem.Constant(domain, slope) * guess if slope else 0)
    conduction = conductivity * ufl.dot(ufl.grad(u), ufl.grad(v))
    form = fem.form((CAPACITY * u * v + fem.Constant(domain, half_step) * conduction) * dx)
    left, mass = fem.petsc.assemble_matrix(form), fem.petsc.assemble_matrix(fem.form(CAPACITY * u * v * dx))
    left.assemble()
    mass.assemble()
    load = fem.petsc.assemble_vector(fem.form(SOURCE * inside * v * dx))
    solver, state = make_solver(left, direct), rise.vector
    rhs, midpoint, before = state.duplicate(), state.duplicate(), state.copy()
    for _ in range(steps):
        midpoint.array[:] = guess.x.array[:] = 1.5 * state.array - 0.5 * before.array
        if slope:
            left.zeroEntries()
            fem.petsc.assemble_matrix(left, form)
            left.assemble()
        mass.mult(state, rhs)
        rhs.axpy(half_step, load)
        solver.solve(rhs, midpoint)
        state.copy(before)
        state.axpby(2, -1, midpoint)
    return rise


def read_probes(domain: Any, rise: Any) -> Any:
    places = re.findall(r"^at = (.*)", SCENARIO.read_text(), re.M)
    points = np.array([[float(x) for x in at.split(",")] for at in places])
    near = geometry.compute_collisions(geometry.BoundingBoxTree(domain, 3, padding=1e-4), points)
    cells = geometry.compute_colliding_cells(domain, near, points)
    return INITIAL + rise.eval(points, [cells.links(i)[0] for i in range(len(points))])[:, 0]


def main(degree: str, near: str, steps: str, solver: str, slope: str) -> None:
    start = time.perf_counter()
    domain, regions = make_mesh(float(near))
    rise = find_rise(domain, regions, int(degree), int(steps), solver == "cholesky", float(slope))
    print(*(f"p{i}={value:.6f}" for i, value in enumerate(read_probes(domain, rise))),
          f"unknowns={rise.x.array.size} seconds_after_import={time.perf_counter() - start:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
