#pragma once

#include <lbrfd/equations/mixed/loads.h>

#include <optional>

namespace lbrfd
{
  /// A bilinear form a(u, q) that a user adds to the left-hand side of the first equation.
  using ExtraTerm = std::optional<CellBlockMatrix>;

  /// The right-hand side of M u' = R(t, u), with v and mu eliminated cell by cell.
  class SpatialOperator
  {
  public:
    SpatialOperator(std::shared_ptr<const Forms> forms, const ExtraTerm &extra_term = {});

    /// dst = l1 + (f, q) - B_M mu - J u
    void
    residual(Vector &dst, double t, const Vector &u) const;

    /// v = M^-1 (B^T u + l2), the discrete -Laplace u.
    Vector
    minus_laplacian(double t, const Vector &u) const;

    /// -dR/du
    MixedOperator
    jacobian(double t, const Vector &u) const;

    /// Whether R is affine, with a constant, symmetric, positive semidefinite Jacobian.
    bool
    is_symmetric_linear() const;

    /// Whether kappa and M are constant, and only F is nonlinear, as in the Cahn-Hilliard equation.
    bool
    has_only_a_potential() const;

    /// Whether a boundary of this type has any faces.
    bool
    has_boundary(BoundaryType type) const;

    /// Whether only the data change the integral of u.
    bool
    conserves_mass() const;

    /// Whether the equation makes energy() fall.
    bool
    is_gradient_flow() const;

    /// The integral of F(u) + kappa/2 |grad u|^2, with the interior face terms of B.
    double
    energy(const Vector &u) const;

    /// (kappa M v, v) + J(u, u). A mobility that varies counts as 1.
    double
    dissipation(double t, const Vector &u) const;

    const std::shared_ptr<const Forms> forms;
    const Discretization              &discretization;
    const Model                       &model;

    /// No mode grows faster by the extra term alone.
    double extra_rate = 0;

  private:
    /// B^T u + l2
    Vector
    tested_laplacian(double t, const Vector &u) const;

    /// mu = W (B^T u + l2) + M^-1 (F'(u), w)
    Vector
    chemical_potential(double t, const Vector &u) const;

    /// The constant part of the Jacobian, with B_M assembled for (t, u) if it varies.
    MixedOperator
    operator_at(double t, const Vector &u) const;

    Loads                  loads;
    FieldPointer           potential_slope;
    MixedOperator          constant_part;
    bool                   has_extra_term;
    std::set<BoundaryType> boundary_types;

    /// B with the coefficient kappa, if that varies.
    std::optional<Laplacian> stiffness_laplacian;
  };
} // namespace lbrfd
