#pragma once

#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/equations/model_on_mesh.h>
#include <lbrfd/space/coefficient.h>

namespace lbrfd
{
  /// The four penalties, as fields of k and h. Null stands for the automatic value.
  struct Penalties
  {
    FieldPointer boundary_value; ///< sigma_0, by default rigidity k^6 / thickness^3
    FieldPointer boundary_slope; ///< sigma_1, by default 0
    FieldPointer interior;      ///< sigma_I, by default 4 k^2 / thickness; sigma_D is twice sigma_I
    FieldPointer interior_jump; ///< sigma_J, by default 0
  };

  inline double
  automatic_interior_penalty(const unsigned int degree, const double thickness)
  {
    return 4. * degree * degree / thickness;
  }

  /// What a Laplacian is for, which decides its terms on each type of boundary.
  enum class Role
  {
    mixed,    ///< the paper's B: v = M^-1 B^T w, and B then acts on v
    gradient, ///< the symmetric form of kappa/2 |grad w|^2
    transport ///< acts on mu in a conserved equation
  };

  /// The boundary part of a Laplacian B(w, q).
  enum class BoundaryPart
  {
    none,
    one_sided, ///< -c dw/dn q
    nitsche    ///< c (sigma_D w q - dw/dn q - w dq/dn)
  };

  /// The bilinear forms of the mixed interior penalty method, for one field of a model.
  class Forms
  {
  public:
    /// The setting must outlive the forms.
    Forms(const ModelOnMesh &setting, unsigned int field, Penalties penalties);

    /**
     * B with a coefficient of x, or with a state of x, t and the fields. For preconditioning it has
     * the automatic penalty, and is symmetric and coercive on any boundary.
     */
    Laplacian
    laplacian(const Coefficient &coefficient,
              Role               role,
              const State       *state               = nullptr,
              bool               for_preconditioning = false) const;

    /// The same for the coefficient 1, with equal rows stored once. A lattice needs no assembly.
    std::shared_ptr<const Laplacian>
    unit_laplacian(Role role, bool for_preconditioning) const;

    /// J
    CellBlockMatrix
    penalty() const;

    /// The part of J on interior faces.
    CellBlockMatrix
    jump_penalty() const;

    /**
     * The derivative of the transport B_M(mu, q) and its load by one field, through the mobility.
     * `held_potential` gives mu where the boundary holds it.
     */
    CellBlockMatrix
    mobility_jacobian(unsigned int                                    by_field,
                      const State                                    &state,
                      const Vector                                   &mu,
                      const std::function<Array(const FaceValues &)> &held_potential) const;

    /// The test function that a boundary datum multiplies, at the points of a face.
    using TestFunction = std::function<Matrix(const FaceValues &)>;

    /// dst_i += integral of datum test_i over the faces of one boundary condition.
    void
    add_boundary_integrals(Vector                                         &dst,
                           const BoundaryCondition                        &boundary,
                           const std::function<Array(const FaceValues &)> &datum,
                           const TestFunction                             &test) const;

    const BoundaryCondition &
    condition(const FaceValues &face) const;

    BoundaryPart
    boundary_part(BoundaryType type, Role role) const;

    /// sigma_D q - dq/dn, against which Nitsche's method tests a boundary value.
    Matrix
    nitsche_test(const FaceValues &face) const;

    /// A coefficient where the boundary holds this field's value. The other fields come from y,
    /// which may be null if it needs none.
    Array
    on_held_face(const Coefficient &coefficient,
                 const FaceValues  &face,
                 double             t,
                 const BlockVector *y) const;

    /// What multiplies the fourth derivatives on a held face at t = 0: lambda, or else kappa M.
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

    const ModelOnMesh    &setting;
    const Discretization &discretization;
    const unsigned int    field;
    const Unknown        &unknown;
    const Penalties       penalties;

  private:
    double
    interior_penalty(const FaceValues &face, bool for_preconditioning) const;

    void
    add_boundary_part(Laplacian         &B,
                      const Coefficient &coefficient,
                      Role               role,
                      const State       *state,
                      bool               for_preconditioning) const;
  };

  /// The Laplacians with the coefficient 1. Fields whose boundaries are alike share them.
  class UnitLaplacians
  {
  public:
    std::shared_ptr<const Laplacian>
    operator()(const Forms &forms, Role role, bool for_preconditioning = false);

  private:
    std::map<std::pair<std::vector<BoundaryPart>, bool>, std::shared_ptr<const Laplacian>> known;
  };

  /// Stores equal rows once, which pays for a matrix that serves many products.
  std::shared_ptr<const Laplacian>
  compacted(Laplacian B);
} // namespace lbrfd
