#pragma once

#include <lbrfd/model/extent.h>
#include <lbrfd/model/table_function.h>
#include <lbrfd/model/variables.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace lbrfd
{
  enum class BoundaryType
  {
    clamped,
    simply_supported,
    no_flux,
    fixed,   ///< for a field of second order
    sliding, ///< this and the next for a plate
    free,
    outflow
  };

  /// The data that a boundary of a field w may have.
  enum class Datum
  {
    value,              ///< g0 = w
    normal_derivative,  ///< g1 = dw/dn
    laplacian,          ///< g2 = Laplace w
    flux,               ///< g3 = sum M dmu/dn - J . n
    traction,           ///< g4 = n . (dF/d(grad w) - grad(lambda Laplace w))
    chemical_potential, ///< g5 = mu
    moment, ///< -n . S n, for a plate with S = kappa ((1 - nu) Hessian w + nu Laplace w I)
    shear,  ///< a force along the edge, in the direction of w
    twist   ///< t . S n. It has no key: an `auto` shear is -n . div S, and this adds the rest.
  };

  constexpr std::array<const char *, 8> datum_keys = {"Value",
                                                      "Normal derivative",
                                                      "Laplacian",
                                                      "Flux",
                                                      "Traction",
                                                      "Chemical potential",
                                                      "Moment",
                                                      "Shear"};

  const char *
  name_of(BoundaryType type);

  /// The condition on some parts of the boundary.
  struct BoundaryCondition
  {
    /// Box sides, numbers or group names. "all" stands for the parts that no other condition names.
    std::vector<std::string> parts;

    /// Where the condition came from, for messages.
    std::string origin;

    /// An inherited condition holds only where the field has none of its own.
    bool is_inherited = false;

    /// If this is not empty, the condition does not suit the field, and must not come to hold.
    std::string objection;

    BoundaryType type = BoundaryType::clamped;

    /// The data that the condition uses. The others are zero.
    std::vector<Datum>                              used;
    std::array<FieldPointer, datum_keys.size() + 1> data;

    /// gamma(x, t, n, fields), whose integral here is a part of the free energy, or null.
    FieldPointer wall_energy;

    const FieldPointer &
    operator[](const Datum datum) const
    {
      return data[static_cast<unsigned int>(datum)];
    }

    bool
    uses(const Datum datum) const
    {
      return std::count(used.begin(), used.end(), datum) > 0;
    }

    bool
    holds_value() const
    {
      return uses(Datum::value);
    }

    /// The data, and the wall energy if there is one.
    std::vector<FieldPointer>
    functions() const;

    /// Whether it holds the slope together with the value.
    bool
    is_clamped() const
    {
      return holds_value() && uses(Datum::normal_derivative);
    }

    /// Whether its data do no work, so that they cannot raise the energy.
    bool
    does_no_work() const;
  };

  enum class Dynamics
  {
    conserved,    ///< w_t = div(sum M grad mu - J) + f
    nonconserved, ///< w_t = -sum M mu - div J + f
    equilibrium   ///< 0 = -mu - div J + f
  };

  /// A field w that is solved for, with the data of its equation.
  struct ModelField
  {
    std::string name;

    /// Where it is stated, for messages: "case.prm:12: Field c".
    std::string origin;

    Dynamics     dynamics = Dynamics::conserved;
    FieldPointer stiffness;           ///< kappa(x)
    FieldPointer curvature_stiffness; ///< lambda(x)
    FieldPointer mobility;            ///< M(x, t, fields, their gradients)
    FieldPointer source;         ///< f without the rates. It may read the chemical potentials too.
    FieldPointer initial_value;  ///< w(x, 0), or in equilibrium a first guess
    FieldPointer exact_solution; ///< w(x, t), or null

    /// By the other field: the factor of its mu, and that of its rate in the source.
    std::map<unsigned int, FieldPointer> cross_mobilities, rates;

    /// J, or nothing.
    std::vector<FieldPointer> current;

    /// The order of its equation in space, which decides what its boundaries take.
    unsigned int order = 0;

    std::vector<BoundaryCondition> boundary_conditions;

    bool
    has_curvature() const
    {
      return !curvature_stiffness->is_zero();
    }

    bool
    has_stiffness() const
    {
      return has_curvature() || !stiffness->is_zero();
    }

    /// Whether mu has the term -kappa Laplace w, which suits a beam, in place
    /// of -div(kappa grad w).
    bool
    has_beam_term() const;
  };

  /// A point that the user has named, and a force there as a function of t. A support has none.
  struct LoadedPoint
  {
    std::array<double, 3> place{};
    FieldPointer          force = nullptr;
  };

  struct LoadedPoints
  {
    std::vector<LoadedPoint> points;
    std::string              origin;
  };

  /// A field gets a new value at a time.
  struct Seed
  {
    double       time;
    unsigned int field;

    /// It may read all that a current may.
    FieldPointer value;
  };

  /**
   * Fields w with the free energy E, the integral of F + sum (kappa/2 |grad w|^2 + lambda/2
   * (Laplace w)^2), plus that of gamma over the walls. Each follows its dynamics, with mu = dE/dw.
   */
  struct Model
  {
    unsigned int dimension = 0;

    /// Each integral has the weight 1, 2 pi x or 4 pi x^2, with this power of x.
    unsigned int radial_power = 0;

    std::vector<ModelField> fields;

    /// F(x, t, fields, their gradients)
    FieldPointer potential;

    /// Whether the user has named the fields. If not, there is the one field u.
    bool has_named_fields = false;

    /// With this u is a Kirchhoff plate, or in 1D a beam: (u_t, q) + M a(u, q) = (f, q).
    std::optional<double> poisson_ratio;

    /// The loads are part of the source of u. The supports hold a plate at u = 0.
    LoadedPoints point_loads, point_supports;

    /// What its expressions may read from files.
    std::vector<NamedData>  data;
    std::vector<NamedTable> tables;

    /// By ascending times.
    std::vector<Seed> seeds;

    /// Those of its functions that are evaluated in the cells, but for the initial values.
    std::vector<FieldPointer>
    functions_in_cells() const;

    /// Those of its functions that depend on time.
    std::vector<FieldPointer>
    functions_of_time() const;

    /// Those of all boundary conditions.
    std::vector<FieldPointer>
    wall_energies() const;

    bool
    is_plate() const
    {
      return poisson_ratio.has_value();
    }

    std::vector<std::string>
    names() const;

    /// Whether an initial value is random.
    bool
    has_noise() const;
  };
} // namespace lbrfd
