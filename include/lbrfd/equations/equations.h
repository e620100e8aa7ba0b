#pragma once

#include <lbrfd/equations/model_on_mesh.h>

namespace lbrfd
{
  /// What a field's equation is like. Each trait is false until the equations declare it.
  struct FieldTraits
  {
    /// Whether the equation has no time derivative.
    bool is_algebraic = false;

    /// Whether only the data change the integral of the field.
    bool conserves_mass = false;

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
  };

  /// What keeps a floating field from having a solution: the mean of its data, beside their size.
  struct Imbalance
  {
    double mean = 0, size = 0;
  };

  /// The matrices of the bilinear forms a(w, q) that a user adds to the left-hand sides, by field.
  using ExtraTerms = std::map<unsigned int, CellBlockMatrix>;

  /// Gershgorin's bound for the rates that they can give.
  double
  largest_rate(const ExtraTerms &terms, const Discretization &discretization);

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

    /// dst = -dR/dy src
    using Linearization = std::function<void(BlockVector &dst, const BlockVector &src)>;

    /// It must not outlive the equations.
    virtual Linearization
    linearization(const State &state) const = 0;

    /// The discrete free energy.
    virtual double
    energy(const State &state) const = 0;

    /// The part of the scheme's G-energy that the form gives, if its theory covers these equations.
    virtual std::optional<double>
    dissipation(const State &state) const = 0;

    /// The discrete -Laplace w, of a field whose equation is of fourth order or more.
    virtual Vector
    minus_laplacian(unsigned int field, const State &state) const = 0;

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

    /// For a floating field.
    virtual Imbalance
    imbalance(unsigned int /*field*/, const State & /*state*/) const
    {
      return {};
    }

    const std::shared_ptr<const ModelOnMesh> setting;
    const Discretization                    &discretization;
    const Model                             &model;
    Traits                                   traits;

  protected:
    explicit Equations(std::shared_ptr<const ModelOnMesh> setting);
  };
} // namespace lbrfd
