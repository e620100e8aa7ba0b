"""FEniCSx 0.5 baseline for prm/benchmarks/square-cantilever.prm. The last line of the output is JSON: the deflection
of the tip under the key 0, or the eigenvalues under 1 to 10.

Usage: fenicsx_cantilever.py steady|modes DEGREE CELLS [compile]

It has continuous triangles with an interior penalty on the slope, MUMPS's Cholesky
factorisation, and SLEPc's Krylov-Schur method with shift and invert.
"""
import json
import sys
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from slepc4py import SLEPc

POISSON_RATIO, N_MODES = 0.3, 10


def stress(w: Any) -> Any:
    hessian = ufl.grad(ufl.grad(w))
    return (1 - POISSON_RATIO) * hessian + POISSON_RATIO * ufl.tr(hessian) * ufl.Identity(2)


def assembled(form: Any, held: Any, diagonal: float) -> Any:
    matrix = fem.petsc.assemble_matrix(fem.form(form), [held], diagonal=diagonal)
    matrix.assemble()
    matrix.setOption(PETSc.Mat.Option.SPD, True)
    return matrix


def use_cholesky(solver: Any) -> None:
    solver.setType("preonly")
    solver.getPC().setType("cholesky")
    solver.getPC().setFactorSolverType("mumps")


def solve(is_steady: bool, degree: int, cells: int) -> dict[int, float]:
    grid = mesh.create_unit_square(MPI.COMM_WORLD, cells, cells)
    space = fem.FunctionSpace(grid, ("Lagrange", degree))
    u, q, n = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.FacetNormal(grid)
    left = mesh.locate_entities_boundary(grid, 1, lambda x: np.isclose(x[0], 0))
    held = fem.dirichletbc(0.0, fem.locate_dofs_topological(space, 1, left), space)
    clamped = ufl.Measure("ds", grid, subdomain_data=mesh.meshtags(grid, 1, np.sort(left), 1))(1)

    penalty = fem.Constant(grid, 2.0 * degree * (degree - 1) * cells)
    form = ufl.inner(stress(u), ufl.grad(ufl.grad(q))) * ufl.dx
    for a, b in ((u, q), (q, u)):
        moment = ufl.dot(stress(a) * n, n)
        form += (penalty / 2 * ufl.jump(ufl.grad(a), n) - ufl.avg(moment)) * ufl.jump(ufl.grad(b), n) * ufl.dS
        form += (penalty * ufl.Dn(a) - moment) * ufl.Dn(b) * clamped
    stiffness = assembled(form, held, 1)

    if is_steady:
        load, deflection = fem.petsc.assemble_vector(fem.form(q * ufl.dx)), fem.Function(space)
        fem.petsc.set_bc(load, [held])
        solver = PETSc.KSP().create(MPI.COMM_WORLD)
        solver.setOperators(stiffness)
        use_cholesky(solver)
        solver.solve(load, deflection.vector)
        tip = np.linalg.norm(space.tabulate_dof_coordinates() - [1, 0.5, 0], axis=1).argmin()
        return {0: deflection.x.array[tip]}

    search = SLEPc.EPS().create(MPI.COMM_WORLD)
    search.setOperators(stiffness, assembled(u * q * ufl.dx, held, 0))
    search.setProblemType(SLEPc.EPS.ProblemType.GHEP)
    search.setDimensions(N_MODES)
    search.setTarget(0)
    search.setTolerances(1e-6)
    search.getST().setType("sinvert")
    use_cholesky(search.getST().getKSP())
    search.solve()
    return {i + 1: search.getEigenvalue(i).real for i in range(N_MODES)}


if __name__ == "__main__":
    n_cells = 4 if "compile" in sys.argv else int(sys.argv[3])
    print(json.dumps(solve(sys.argv[1] == "steady", int(sys.argv[2]), n_cells)))
