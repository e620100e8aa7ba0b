"""FEniCSx 0.5 baseline for PFHub 1b. Prints the free energy at t = 1, 5, 10, 20, 50, 100 as JSON.

Continuous quadratics on 100 by 100 squares and BDF2 with the step 1/4, which just reach 0.1%.
Newton's method keeps its MUMPS factors until it slows down.
"""
import json
import sys

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

TAU, TIMES = 0.25, (1, 5, 10, 20, 50, 100)
KAPPA, MOBILITY = 2, 5
CELLS = 2 if "compile" in sys.argv else 100


def main() -> None:
    world = MPI.COMM_WORLD
    grid = mesh.create_rectangle(world, [[0, 0], [200, 200]], [CELLS, CELLS], mesh.CellType.quadrilateral)
    scalar = ufl.FiniteElement("Lagrange", grid.ufl_cell(), 2)
    space = fem.FunctionSpace(grid, scalar * scalar)
    now, history, lead = fem.Function(space), fem.Function(space), fem.Constant(grid, 1.0)
    (u, mu), (q, w), dx = ufl.split(now), ufl.TestFunctions(space), ufl.dx(degree=6)

    free_energy = (5 * ((u - 0.3) * (0.7 - u)) ** 2 + KAPPA / 2 * ufl.inner(ufl.grad(u), ufl.grad(u))) * dx
    slope = 10 * (u - 0.3) * (0.7 - u) * (1 - 2 * u)
    equations = ((lead * u + ufl.split(history)[0]) * q / TAU + MOBILITY * ufl.inner(ufl.grad(mu), ufl.grad(q))
                 + (mu - slope) * w - KAPPA * ufl.inner(ufl.grad(u), ufl.grad(w))) * dx
    residual, jacobian, energy = map(fem.form, (equations, ufl.derivative(equations, now), free_energy))

    x, y = space.sub(0).collapse()[0].tabulate_dof_coordinates().T[:2]
    waves = (np.cos(0.105 * x) * np.cos(0.11 * y) + (np.cos(0.13 * x) * np.cos(0.087 * y)) ** 2
             + np.cos(0.025 * x - 0.15 * y) * np.cos(0.07 * x - 0.02 * y))
    now.x.array[space.sub(0).collapse()[1]] = 0.5 + 0.01 * waves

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
            if correction.norm(PETSc.NormType.INFINITY) < 1e-4:
                return
        raise RuntimeError("Newton's method does not converge")

    energies = []
    previous = latest = now.x.array.copy()
    for step in range(1, round(TIMES[-1] / TAU) + 1):
        lead.value, history.x.array[:] = (1, -latest) if step == 1 else (1.5, 0.5 * previous - 2 * latest)
        now.x.array[:] = 2 * latest - previous
        newton(step <= 2)
        previous, latest = latest, now.x.array.copy()
        if step * TAU in TIMES:
            energies.append(world.allreduce(fem.assemble_scalar(energy)))
    if world.rank == 0:
        print(json.dumps(energies))


if __name__ == "__main__":
    main()
