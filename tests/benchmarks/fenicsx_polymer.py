"""FEniCSx 0.5 baseline for prm/benchmarks/polymer.prm. The last line of the output has the energies, by time, as JSON.

Continuous quadratics on 64 by 64 squares and 200 steps of BDF2, which just reach 0.1%.
Newton's method keeps its MUMPS factors until it slows down.
"""
import json
import sys

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

TAU, RECORDED_STEPS = 5e-8, {40: 2e-6, 100: 5e-6, 200: 1e-5}
CELLS = 2 if "compile" in sys.argv else 64


def main() -> None:
    world = MPI.COMM_WORLD
    grid = mesh.create_unit_square(world, CELLS, CELLS, mesh.CellType.quadrilateral)
    scalar = ufl.FiniteElement("Lagrange", grid.ufl_cell(), 2)
    space = fem.FunctionSpace(grid, scalar * scalar)
    now, history, lead = fem.Function(space), fem.Function(space), fem.Constant(grid, 1.0)
    (u, mu), (q, w), dx = ufl.split(now), ufl.TestFunctions(space), ufl.dx(degree=6)

    mixing = u * ufl.ln(u) + (1 - u) * ufl.ln(1 - u) + 3 * u * (1 - u)
    free_energy = (3000 * mixing + 175 + ufl.inner(ufl.grad(u), ufl.grad(u)) / 2) * dx
    slope = 3000 * (ufl.ln(u / (1 - u)) + 3 * (1 - 2 * u))
    equations = ((lead * u + ufl.split(history)[0]) * q / TAU + u * (1 - u) * ufl.inner(ufl.grad(mu), ufl.grad(q))
                 + (mu - slope) * w - ufl.inner(ufl.grad(u), ufl.grad(w))) * dx
    residual, jacobian, energy = map(fem.form, (equations, ufl.derivative(equations, now), free_energy))

    x, y = space.sub(0).collapse()[0].tabulate_dof_coordinates().T[:2]
    waves = sum(np.cos(i * np.pi * x) * np.cos(j * np.pi * y) for i, j in ((8, 6), (11, 3), (2, 13), (5, 9)))
    now.x.array[space.sub(0).collapse()[1]] = 0.63 + 0.02 * waves

    matrix, correction = fem.petsc.create_matrix(jacobian), now.vector.copy()
    solver = PETSc.KSP().create(world)
    solver.setType("preonly")
    solver.getPC().setType("lu")
    solver.getPC().setFactorSolverType("mumps")

    def newton(is_start: bool) -> None:
        for iteration in range(1, 21):
            if iteration % 3 == 0 or (is_start and iteration == 1):
                matrix.zeroEntries()
                fem.petsc.assemble_matrix(matrix, jacobian).assemble()
                solver.setOperators(matrix)
            rhs = fem.petsc.assemble_vector(residual)
            rhs.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
            solver.solve(rhs, correction)
            now.vector.axpy(-1, correction)
            now.x.scatter_forward()
            # This is 1e-4 of the size of mu.
            if correction.norm(PETSc.NormType.INFINITY) < 0.3:
                return
        raise RuntimeError("Newton's method does not converge")

    energies = {}
    previous = latest = now.x.array.copy()
    for step in range(1, 2 if "compile" in sys.argv else max(RECORDED_STEPS) + 1):
        lead.value, history.x.array[:] = (1, -latest) if step == 1 else (1.5, 0.5 * previous - 2 * latest)
        now.x.array[:] = 2 * latest - previous
        newton(step <= 2)
        previous, latest = latest, now.x.array.copy()
        if step in RECORDED_STEPS:
            energies[RECORDED_STEPS[step]] = world.allreduce(fem.assemble_scalar(energy))
    if world.rank == 0:
        print(json.dumps(energies))


if __name__ == "__main__":
    main()
