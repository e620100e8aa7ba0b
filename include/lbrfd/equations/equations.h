#pragma once

#include <lbrfd/equations/rigid_motions.h>
#include <lbrfd/equations/terms/terms.h>

namespace lbrfd
{
  /// What a field's equation is like. The first and the last come from the System. Any other is false until the equations declare it.
  struct FieldTraits
  {
    /// Whether the equation has no time derivative.
    bool is_algebraic = false;

    /// The weights of the fields in a sum whose integral this equation lets only the data change, if there is one.
    std::map<unsigned int, double> conserved = {};

    /// Whether that sum is the field itself.
    bool
    conserves_mass() const
    {
      return conserved.size() == 1;
    }

    /// Whether the equation has a term that the System lacks.
    bool has_extra_term = false;

    /// Whether the equation fixes the field only up to a constant, so that its mean is set to 0.
    bool floats = false;

    /// For an algebraic equation, about its response to the longest wave, with its sign. The mean
    /// of a floating field enters its residual with this factor.
    double longest_wave = 0;
  };

  struct Traits
  {
    /// Whether R is affine, with a constant, symmetric, positive semidefinite Jacobian.
    bool is_symmetric_linear = false;

    /// Whether the equations make energy() fall.
    bool is_gradient_flow = false;

    /// No mode grows faster by the user's own terms alone.
    double rate_of_extra_terms = 0;

    /// Whether a plate can move as a rigid body, with nothing to resist that.
    bool is_loose = false;

    std::vector<FieldTraits> fields;

    /// The solution has no part along these, as a floating field has no mean.
    std::vector<FreeTurn> turns;

    /// Whether the field floats, or stands for a turn.
    bool
    is_free(unsigned int field) const;
  };

  /// What keeps a floating field from having a solution: the mean of its data, beside their size.
  struct Imbalance
  {
    double mean = 0, size = 0;

    /// The same for the part of the data that would turn it.
    double torque = 0;
  };

  /// Functions that a run shows beside the fields, by name.
  using NamedFunctions = std::map<std::string, Vector>;

  /// Twice the energy of a form, and for each of this rank's cells about twice the
  /// energy of the error.
  struct StrainEnergy
  {
    double total = 0;
    Array  errors;
  };

  /// The right-hand side of M y' = R(t, y). For an algebraic field the left-hand side is 0.
  class Equations
  {
  public:
    virtual ~Equations() = default;

    virtual void
    residual(BlockVector &dst, const State &state) const = 0;

    /// -dR/dy, but for the means of floating fields.
    virtual OperatorChain
    jacobian(const State &state) const = 0;

    /// dst = -dR/dy src, for a result of jacobian().
    void
    apply_jacobian(BlockVector &dst, const OperatorChain &jacobian, const BlockVector &src) const;

    /// dst = -dR/dy src
    using Linearization = std::function<void(BlockVector &dst, const BlockVector &src)>;

    /// It must not outlive the equations.
    virtual Linearization
    linearization(const State &state) const;

    /// The discrete free energy.
    virtual double
    energy(const State &state) const = 0;

    /// The part of the scheme's G-energy that the form gives, if its theory covers these equations.
    virtual std::optional<double>
    dissipation(const State & /*state*/) const
    {
      return {};
    }

    /// A stage of the System. By default only -Laplace w is known, from the derivatives within the cells.
    virtual Vector
    stage(unsigned int unknown, const State &state) const;

    Vector
    minus_laplacian(const unsigned int field, const State &state) const
    {
      return stage(system.fields[field].laplacian, state);
    }

    /// The fields and the stages that a function reads, by their numbers. The other blocks may be empty.
    BlockVector
    with_stages(const Field &function, const State &state) const;

    /// The bending moments of a plate.
    virtual NamedFunctions
    moments(const State & /*state*/) const
    {
      return {};
    }

    /// For a form that can tell its own error in the energy.
    virtual std::optional<StrainEnergy>
    strain_energy(const State & /*state*/) const
    {
      return {};
    }

    /// For a field that Traits::is_free().
    virtual Imbalance
    imbalance(unsigned int /*field*/, const State & /*state*/) const
    {
      return {};
    }

    const std::shared_ptr<const SystemOnMesh> setting;
    const Discretization                     &discretization;
    const Model                              &model;
    const System                             &system;
    const Forms                               forms;
    Traits                                    traits;

  protected:
    explicit Equations(std::shared_ptr<const SystemOnMesh> setting,
                       const Penalties                    &penalties = {});

    /// Declares the traits of the System, with these terms added to it.
    void
    declare_traits(const ExtraTerms &extra_terms);

    /// In the rows of each floating field, replaces the mean by `factor` longest_wave times that of y. It does the same along each turn.
    void
    fix_means(BlockVector &rows, const BlockVector &y, double factor) const;
  };
} // namespace lbrfd
