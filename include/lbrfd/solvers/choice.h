#pragma once

#include <lbrfd/solvers/solver.h>

namespace lbrfd
{
  enum class SolverType
  {
    automatic,
    direct,
    iterative
  };

  /// The size of a discrete problem, known before its mesh is built.
  struct ProblemSize
  {
    double       n_cells   = 0;
    bool         simplex   = false;
    bool         affine    = true;
    unsigned int dimension = 0;
    unsigned int degree    = 0;

    /// The values that the time scheme keeps, and the ranks that share the work.
    unsigned int n_steps = 0;
    unsigned int n_ranks = 1;

    /// Whether Transforms suit the problem or, before its mesh is built, may suit it.
    bool suits_transforms = false;

    /// Whether a box has equally many cells in all directions, so that its
    /// waves share their blocks.
    bool is_cubic = false;

    double
    unknowns_per_cell() const;
  };

  /// Memory is that of all ranks together.
  struct SolverChoice
  {
    /// Where transforms fail a hard system, `iterative` tells what takes over.
    bool        transforms = false;
    bool        iterative  = false;
    std::string reason;

    /// What the run will need, and what it would need with the iterative solver.
    double bytes = 0, iterative_bytes = 0;

    /// What is left for a hard system's LU, and what that takes for one unknown function.
    double spare_bytes = 0, bytes_of_scalar_lu = 0;
  };

  /// It comes before the mesh, so that a problem too large can be refused at once.
  SolverChoice
  choose_solver(SolverType         wish,
                const System      &system,
                bool               has_extra_terms,
                const ProblemSize &size,
                double             available_bytes);

  /// Any equations get one. Those that are ours may get one that knows their form. They must outlive it. For `only_algebraic` see solve_equilibrium().
  std::unique_ptr<Solver>
  make_solver(const SolverChoice &choice, const Equations &equations, bool only_algebraic = false);
} // namespace lbrfd
