#pragma once

#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  /// A System in the paper's mixed interior penalty forms. Each stage is eliminated cell by cell.
  class MixedEquations : public Equations
  {
  public:
    MixedEquations(std::shared_ptr<const SystemOnMesh> setting,
                   const Penalties                    &penalties,
                   const ExtraTerms                   &extra_terms = {});

    void
    residual(BlockVector &dst, const State &state) const override;

    OperatorChain
    jacobian(const State &state) const override;

    double
    energy(const State &state) const override;

    /// (m kappa v, v) + J(u, u) for a biharmonic system. An m that varies counts as 1.
    std::optional<double>
    dissipation(const State &state) const override;

    Vector
    stage(unsigned int unknown, const State &state) const override;

    Imbalance
    imbalance(unsigned int field, const State &state) const override;

    /// jacobian() of a biharmonic system, in the form that its solvers take.
    MixedOperator
    mixed_operator(const State &state) const;

    const Terms terms;

  private:
    /// M^-1 M_kappa M^-1 of a biharmonic system.
    std::shared_ptr<const BlockDiagonal> bending_weight;
  };
} // namespace lbrfd
