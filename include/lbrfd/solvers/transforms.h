#pragma once

#include <lbrfd/equations/checks/local_rates.h>
#include <lbrfd/equations/equations.h>
#include <lbrfd/solvers/shifted_solvers.h>
#include <lbrfd/solvers/transform/lattice_waves.h>

namespace lbrfd
{
  /// Inverts each field's equation with its mean coefficients, by transforms over a lattice.
  class Transforms
  {
  public:
    /// What is known before the mesh: each Laplacian of a field must have a constant coefficient, and the penalties
    /// between cells must be the automatic ones.
    static bool
    may_suit(const System &system, const Penalties &penalties);

    /// The mesh must also be a lattice, whose sides each have one kind of
    /// boundary, and none clamped.
    static bool
    suit(const SystemOnMesh &setting, const Penalties &penalties);

    /// The equations and the counts must outlive this.
    Transforms(const Equations &equations, SolverCounts &counts);

    /// For a symmetric linear problem, where the inverse is exact.
    ShiftedSolver
    solver(const MixedOperator &A, double shift);

    /**
     * For some fields about the inverse of shift M - dR/dw, by their shifts. A field whose leading coefficient
     * varies too much is left out. For `is_cautious` see SplitPreconditioners::make().
     */
    std::map<unsigned int, std::shared_ptr<const Factorization>>
    preconditioners(const std::map<unsigned int, double> &shifts,
                    const State                          &state,
                    bool                                  is_cautious);

  private:
    std::shared_ptr<const LatticeWaves>
    waves_of(unsigned int field);

    const Equations &equations;
    const LocalRates rates;
    SolverCounts    &counts;

    std::map<Ends, std::shared_ptr<const LatticeWaves>> known_waves;
  };
} // namespace lbrfd
