#pragma once

#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/space/coefficient.h>
#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /// The four penalties, as fields of k and h. Null stands for the automatic value.
  struct Penalties
  {
    FieldPointer boundary_value; ///< sigma_0, by default kappa M k^6 / thickness^3
    FieldPointer boundary_slope; ///< sigma_1, by default 0
    FieldPointer interior;      ///< sigma_I, by default 4 k^2 / thickness; sigma_D is twice sigma_I
    FieldPointer interior_jump; ///< sigma_J, by default 0
  };

  /// The bilinear forms of the mixed interior penalty method, and the functionals of boundary data.
  class Forms
  {
  public:
    Forms(std::shared_ptr<const Discretization> discretization, Model model, Penalties penalties);

    /// B with a coefficient of (x, t, u). Without `u` the coefficient must not depend on it.
    Laplacian
    laplacian(const Coefficient &coefficient, double t = 0, const Vector *u = nullptr) const;

    /// A Laplacian that is symmetric and coercive on any boundary, for preconditioning.
    Laplacian
    preconditioning_laplacian(const Coefficient &coefficient, double t, const Vector &u) const;

    /// J
    CellBlockMatrix
    penalty() const;

    /// The derivative of B_M(mu, q) - (f, q) by u, through the mobility and the source.
    CellBlockMatrix
    lower_order_jacobian(double t, const Vector &u, const Vector &mu) const;

    /// The test function that a boundary datum multiplies, at the points of a face.
    using TestFunction = std::function<Matrix(const FaceValues &)>;

    /// dst_i += integral of datum test_i over the faces of one boundary condition.
    void
    add_boundary_integrals(Vector                                         &dst,
                           std::size_t                                     condition,
                           const std::function<Array(const FaceValues &)> &datum,
                           const TestFunction                             &test) const;

    const BoundaryCondition &
    condition(const FaceValues &face) const;

    /// kappa M on a boundary face at t = 0, with the boundary's value for u.
    Array
    rigidity(const FaceValues &face) const;

    /// sigma_0, sigma_1 and sigma_I.
    Array
    value_penalty(const FaceValues &face) const;
    double
    slope_penalty(const FaceValues &face) const;
    double
    interior_penalty(double h, double thickness) const;

    /// A user's penalty for a face of this size, or 0 for null.
    double
    evaluate(const FieldPointer &penalty, double h) const;

    const std::shared_ptr<const Discretization> discretization;
    const Model                                 model;
    const Penalties                             penalties;

  private:
    Laplacian
    assemble_laplacian(const Coefficient &coefficient,
                       double             t,
                       const Vector      *u,
                       bool               for_preconditioning) const;

    std::map<unsigned int, std::size_t> condition_of_id;
  };
} // namespace lbrfd
