#pragma once

#include <lbrfd/time/integrator_state.h>
#include <lbrfd/time/ode_system.h>

namespace lbrfd
{
  /// Says that the blocks of y are fields with units of their own. If it is empty
  /// they are one vector.
  struct FieldStructure
  {
    /// For each field, whether its equation reads 0 = R in place of M y' = R.
    std::vector<bool> is_algebraic;

    /// Tells the solves what the norm weighs each field with.
    std::function<void(const std::vector<double> &weights)> use_weights;

    /// The norm of M on one block, which is quicker than a product with M.
    std::function<double(const Vector &)> norm;
  };

  /**
   * An OdeSystem with the norm in which the integrator judges errors. With several fields that is
   * the largest of their norms, each over the field's size. So a small field is followed as
   * closely as a large one.
   */
  class ScaledSystem : public OdeSystem
  {
  public:
    /// The sizes must outlive this.
    ScaledSystem(OdeSystem system, FieldStructure structure, FieldSizes &sizes);

    bool
    has_several_fields() const
    {
      return structure.is_algebraic.size() > 1;
    }

    /// Sets the algebraic fields to 0.
    void
    drop_algebraic(BlockVector &y) const;

    /// dst = M src, but 0 for an algebraic field: the matrix before y'.
    void
    apply_inertia(BlockVector &dst, const BlockVector &src) const;

    /// The same for the inner product, in which M has the squares of the weights.
    void
    apply_metric(BlockVector &dst, const BlockVector &src) const;

    double
    norm(const BlockVector &y) const;

    /// The Euclidean product, with the weights.
    double
    dot(const BlockVector &a, const BlockVector &b) const;

    /// The norm of each field, or the largest over several values.
    std::vector<double>
    field_norms(const std::vector<const BlockVector *> &values) const;

    /**
     * Weighs the fields for values with these norms, or with the sizes so far if those are larger.
     * Does nothing, and returns false, if no weight would change by more than the given factor.
     */
    bool
    weigh_for(const std::vector<double> &norms, double slack = 1) const;

    /// Counts these norms among the sizes, for each field whose size is below `share` of its norm.
    void
    keep_sizes(const std::vector<double> &norms, double share = 1) const;

    /// Finds the sizes below which round-off in the other fields would swamp each.
    /// It needs a Jacobian.
    void
    find_noise(double t, const BlockVector &y) const;

    /// Whether that has raised the size of a field, so that it must be kept up to date.
    bool
    has_swamped_field() const;

  private:
    FieldStructure structure;
    FieldSizes    &sizes;

    /// They follow the iterates, and are no part of the state.
    mutable std::vector<double> weights;
  };
} // namespace lbrfd
