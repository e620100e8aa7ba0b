#pragma once

#include <lbrfd/algebra/hybrid_matrix.h>
#include <lbrfd/algebra/mixed_operator.h>
#include <lbrfd/equations/operands.h>
#include <lbrfd/equations/system_on_mesh.h>
#include <lbrfd/space/coefficient.h>
#include <lbrfd/space/face_batches.h>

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

  /// The factor on sigma_I. A coefficient that lags vanishes in parts of cells, where the usual penalty lets B turn indefinite and spikes grow.
  inline double
  raise_of_penalty(const Coefficient &coefficient, const State &state)
  {
    return state.lagged != nullptr && !coefficient.solution_variables.empty() ? 8 : 1;
  }

  /// What a Laplacian B(w, q) has on a part of the boundary, by what is given there.
  enum class Closure
  {
    flux,    ///< nothing
    neither, ///< -c dw/dn q, as in the paper's B on a clamped edge
    both,    ///< -c w dq/dn, as in its transpose
    value    ///< Nitsche's c (sigma_D w q - dw/dn q - w dq/dn)
  };

  using Closures = std::vector<Closure>;

  /// The bilinear forms of the mixed interior penalty method.
  class Forms
  {
  public:
    /// The setting must outlive the forms.
    Forms(const SystemOnMesh &setting, Penalties penalties);

    Forms(const Forms &) = delete;

    /// Those of a Laplacian of this unknown, which is open on these parts.
    Closures
    closures(unsigned int of, const std::vector<bool> &is_open) const;

    /**
     * B with a coefficient of x, or with operands of x, t and the solution in the equation of a field. For preconditioning it has
     * the automatic penalty, and is symmetric and coercive on any boundary.
     */
    Laplacian
    laplacian(const Coefficient &coefficient,
              const Closures    &closures,
              Operands          *operands            = nullptr,
              unsigned int       field               = 0,
              bool               for_preconditioning = false) const;

    /**
     * That for preconditioning, less [c dw/dn] [c dq/dn] / (4 sigma_I {c}) on the faces. The term vanishes for smooth functions, and takes at most
     * a fourth from any. Without it the cells couple only through a mean trace on each face, as in hybridised methods (Lehrenfeld, 2010).
     */
    HybridMatrix
    hybrid_laplacian(const Coefficient &coefficient,
                     const Closures    &closures,
                     Operands          *operands          = nullptr,
                     unsigned int       field             = 0,
                     double             factor_on_penalty = 1) const;

    /// laplacian() for the coefficient 1. It is made once, and on a lattice without assembly.
    std::shared_ptr<const Laplacian>
    unit_laplacian(Closures closures, bool for_preconditioning = false) const;

    /// The derivative of B(u, q) and of its boundary's loads through the coefficient, which has this slope by this variable.
    CellBlockMatrix
    laplacian_derivative(const DiffusionTerm &term,
                         unsigned int         field,
                         Variable             by,
                         const FieldPointer  &slope,
                         Operands            &operands) const;

    /// J of an equation that has clamps.
    CellBlockMatrix
    penalty(const System::Equation &equation) const;

    /// The part of J on interior faces.
    CellBlockMatrix
    jump_penalty() const;

    /// What meets a value that the boundary holds: -dq/dn, and sigma_D q where the flux is open.
    Matrix
    test_of_value(const FaceValues &face, bool is_open) const;

    /// In the equations of a field, its fixed value on a part of the boundary stands for its trace. Null for any other variable.
    const Field *
    fixed_value(Variable variable, unsigned int field, unsigned int part) const;

    /// The arguments on a face of the boundary. The operands may be null if all variables have fixed values.
    Samples
    on_boundary(const FaceValues &face,
                const Variables  &variables,
                unsigned int      field,
                double            t,
                const Operands   *operands) const;

    /// The operands must have made all that the data read.
    Array
    on_boundary(const FaceValues &face, const BoundaryData &data, const Operands &operands) const;

    /// What multiplies the fourth derivatives of an equation on a held face at t = 0.
    Array
    rigidity(const System::Equation &equation, const FaceValues &face) const;

    /// sigma_0, sigma_1 and sigma_I.
    Array
    value_penalty(const System::Equation &equation, const FaceValues &face) const;

    double
    slope_penalty(const FaceValues &face) const;

    double
    interior_penalty(double h, double thickness) const;

    /// A user's penalty for a face of this size, or 0 for null.
    double
    evaluate(const FieldPointer &penalty, double h) const;

    /// The interior faces, for terms that are applied at their points, and sigma_I at each point.
    struct Faces
    {
      std::vector<FaceBatch> batches;
      std::vector<Array>     penalties;
    };

    const Faces &
    faces() const;

    const SystemOnMesh   &setting;
    const System         &system;
    const Discretization &discretization;
    const Penalties       penalties;

  private:
    double
    interior_penalty(const FaceValues &face, bool for_preconditioning) const;

    void
    add_boundary_part(Laplacian         &B,
                      const Coefficient &coefficient,
                      const Closures    &closures,
                      const Operands    *operands,
                      unsigned int       field,
                      bool               for_preconditioning) const;

    mutable std::map<std::pair<Closures, bool>, std::shared_ptr<const Laplacian>> unit_laplacians;
    mutable std::optional<Faces>                                                  known_faces;

    /// Their interior parts, by whether the penalty is the automatic one, each with a faster product or none.
    mutable std::map<bool, std::pair<CellBlockMatrix, CellBlockMatrix::Product>> unit_interiors;
  };

  /// Stores equal rows once, which pays for a matrix that serves many products.
  std::shared_ptr<const Laplacian>
  compacted(Laplacian B);

  /// What data read of the solution.
  Variables
  variables_in(const BoundaryData &data);

  Variables
  variables_in(const std::vector<std::optional<BoundaryData>> &data_of_parts);

  /// A function on one side of a face.
  Array
  trace(const FaceValues &face, unsigned int side, const CellLayout &layout, const Vector &u);
} // namespace lbrfd
