"""FEniCSx 0.5 baseline for prm/benchmarks/wave.prm and spot.prm. Prints the final figure as JSON.

Usage: fenicsx_plate.py wave|spot dg|cg [compile]

dg has lbrfd's forms; cg has Ciarlet and Raviart's continuous elements. Both factor the symmetric
mixed matrix once with MUMPS, take the history by matrix products, and pay for no startup.
"""
import json
import sys
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

DEGREE, CELLS, STEPS, END = 3, 2 if "compile" in sys.argv else 64, 320, 0.1
TAU = END / STEPS
*PAST, LEAD = 1 / 6, -4 / 5, 7 / 4, -8 / 3, 7 / 2, -4, 41 / 20


class Plate:
    def __init__(self, is_wave: bool, is_dg: bool) -> None:
        self.is_wave, self.is_dg = is_wave, is_dg
        self.grid = mesh.create_rectangle(MPI.COMM_WORLD, [[0, 0], [2 * np.pi, 2 * np.pi]], [CELLS, CELLS],
                                          ghost_mode=mesh.GhostMode.shared_facet, diagonal=mesh.DiagonalType.left)
        scalar = ufl.FiniteElement("DG" if is_dg else "Lagrange", self.grid.ufl_cell(), DEGREE)
        self.space = fem.FunctionSpace(self.grid, scalar * scalar)
        self.dx, self.ds, self.dS = (ufl.Measure(kind, self.grid, metadata={"quadrature_degree": 2 * DEGREE + 2})
                                     for kind in ("dx", "ds", "dS"))
        self.x, self.n = ufl.SpatialCoordinate(self.grid), ufl.FacetNormal(self.grid)
        self.sigma = 10 * DEGREE ** 2 / ufl.FacetArea(self.grid)
        self.t = fem.Constant(self.grid, 0.0)
        self.exact = ufl.exp(-4 * self.t) * ufl.sin(self.x[0] + self.x[1])

    def laplacian(self, w: Any, q: Any) -> Any:
        form = ufl.inner(ufl.grad(w), ufl.grad(q)) * self.dx
        if self.is_dg:
            for a, b in ((w, q), (q, w)):
                flux = ufl.avg(self.sigma) / 2 * ufl.jump(a, self.n) - ufl.avg(ufl.grad(a))
                form += ufl.inner(flux, ufl.jump(b, self.n)) * self.dS
            form -= ufl.Dn(w) * q * self.ds
        return form

    def forms(self) -> tuple[Any, Any]:
        (u, v), (q, w) = ufl.TrialFunctions(self.space), ufl.TestFunctions(self.space)
        matrix = (LEAD / TAU * u * q - v * w) * self.dx + self.laplacian(v, q) + self.laplacian(w, u)
        if self.is_dg:
            matrix += self.sigma * u * q * self.ds
        if self.is_wave:
            load = ufl.dot(ufl.grad(self.exact), self.n) * w
            if self.is_dg:
                load += self.exact * (self.sigma * q - ufl.Dn(w))
            return fem.form(matrix), fem.form(load * self.ds)
        phase = 20 * np.pi * self.t
        offset = self.x - ufl.as_vector([np.pi + 1.5 * ufl.cos(phase), np.pi + 1.5 * ufl.sin(phase)])
        source = 100 * ufl.sin(5 * np.pi * self.t) ** 6 * ufl.exp(-4 * ufl.dot(offset, offset))
        return fem.form(matrix), fem.form(source * q * self.dx)

    def mass(self, n_fields: int) -> Any:
        pairs = list(zip(ufl.TrialFunctions(self.space), ufl.TestFunctions(self.space)))[:n_fields]
        matrix = fem.petsc.assemble_matrix(fem.form(sum(a * b for a, b in pairs) * self.dx))
        matrix.assemble()
        return matrix

    def project_exact(self, vector: Any) -> None:
        rhs = fem.petsc.assemble_vector(fem.form(self.exact * ufl.TestFunctions(self.space)[0] * self.dx))
        rhs.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        solver = make_solver(self.mass(2), "cg", "bjacobi")
        solver.setTolerances(rtol=1e-14)
        solver.solve(rhs, vector)

    def run(self) -> float:
        matrix_form, load_form = self.forms()
        conditions = []
        if not self.is_dg:
            scalar_space = self.space.sub(0).collapse()[0]
            edge_values = fem.Function(scalar_space)
            edge_values.interpolate(lambda x: np.sin(x[0] + x[1]) * self.is_wave)
            self.grid.topology.create_connectivity(1, 2)
            edges = mesh.exterior_facet_indices(self.grid.topology)
            on_edges = fem.locate_dofs_topological((self.space.sub(0), scalar_space), 1, edges)
            conditions.append(fem.dirichletbc(edge_values, on_edges, self.space.sub(0)))

        state = fem.Function(self.space)
        if self.is_wave:
            self.project_exact(state.vector)
        values = [state.vector * np.exp(-4 * TAU * m) for m in range(len(PAST))]

        matrix = fem.petsc.assemble_matrix(matrix_form, conditions)
        matrix.assemble()
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        solver = make_solver(matrix, "preonly", "cholesky")
        mass, combination = self.mass(1), state.vector.copy()

        for m in range(len(PAST) if self.is_wave else 1, STEPS + 1):
            self.t.value = m * TAU
            decay = np.exp(-4 * m * TAU)
            rhs = fem.petsc.assemble_vector(load_form)
            if conditions and self.is_wave:
                fem.petsc.apply_lifting(rhs, [matrix_form], [conditions], scale=decay)
            rhs.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
            combination.zeroEntries()
            combination.maxpy(-np.array(PAST) / TAU, values)
            mass.multAdd(combination, rhs, rhs)
            fem.petsc.set_bc(rhs, conditions, scale=decay)
            values.append(values.pop(0))
            solver.solve(rhs, values[-1])

        values[-1].copy(state.vector)
        state.x.scatter_forward()
        measured = state.sub(0) - self.exact if self.is_wave else state.sub(0)
        square = fem.assemble_scalar(fem.form(measured ** 2 * ufl.dx(degree=2 * DEGREE + 6)))
        return float(np.sqrt(MPI.COMM_WORLD.allreduce(square)))


def make_solver(matrix: Any, method: str, preconditioner: str) -> Any:
    solver = PETSc.KSP().create(MPI.COMM_WORLD)
    solver.setOperators(matrix)
    solver.setType(method)
    solver.getPC().setType(preconditioner)
    solver.getPC().setFactorSolverType("mumps")
    return solver


if __name__ == "__main__":
    figure = Plate(sys.argv[1] == "wave", sys.argv[2] == "dg").run()
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps([figure]))
