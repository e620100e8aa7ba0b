#pragma once

#include <lbrfd/algebra/operator_chain.h>
#include <lbrfd/equations/equations.h>
#include <lbrfd/equations/mixed/field_equation.h>
#include <lbrfd/equations/mixed/local_terms.h>

namespace lbrfd
{
  /// A model in the paper's mixed interior penalty forms. Each v and mu is eliminated cell by cell.
  class MixedEquations : public Equations
  {
  public:
    MixedEquations(std::shared_ptr<const ModelOnMesh> setting,
                   const Penalties                   &penalties,
                   const ExtraTerms                  &extra_terms = {});

    void
    residual(BlockVector &dst, const State &state) const override;

    Linearization
    linearization(const State &state) const override;

    double
    energy(const State &state) const override;

    std::optional<double>
    dissipation(const State &state) const override;

    Vector
    minus_laplacian(unsigned int field, const State &state) const override;

    Imbalance
    imbalance(unsigned int field, const State &state) const override;

    /// -dR/dy, but for the means of floating fields, which apply_jacobian() adds.
    OperatorChain
    jacobian(const State &state) const;

    /// dst = -dR/dy src, for a result of jacobian().
    void
    apply_jacobian(BlockVector &dst, const OperatorChain &jacobian, const BlockVector &src) const;

    /// jacobian() for the paper's equation, in the form that its solvers take.
    MixedOperator
    mixed_operator(const State &state) const;

    const std::deque<Forms> forms;

    /// Preconditioners ask it for more.
    mutable UnitLaplacians unit_laplacians;

    const std::deque<FieldEquation> fields;

  private:
    /// residual() without the means of floating fields.
    void
    plain_residual(BlockVector &dst, const State &state) const;

    /// In the rows of each floating field, replaces the mean by `factor`
    /// longest_wave times that of y.
    void
    fix_means(BlockVector &rows, const BlockVector &y, double factor) const;

    const LocalTerms local_terms;
  };
} // namespace lbrfd
