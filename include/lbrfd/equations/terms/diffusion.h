#pragma once

#include <lbrfd/equations/terms/boundary_loads.h>

namespace lbrfd
{
  /// A DiffusionTerm. It adds W (loads - B u) to R, with W = M_weight M^-1.
  class Diffusion
  {
  public:
    /// The forms and the term must outlive this. With `conserves` its matrices are held to the conservation of mass.
    Diffusion(const Forms &forms, const DiffusionTerm &term, unsigned int field, bool conserves);

    void
    add_to(Vector &dst, Operands &operands) const;

    /// B is `factor` times this matrix or its transpose. It is assembled if the coefficient changes.
    std::shared_ptr<const Laplacian>
    matrix(Operands &operands) const;

    /// Adds the derivative by u with B frozen.
    void
    linearize_laplacian(Derivatives &derivatives, Operands &operands) const;

    /// Adds that through the coefficient and the boundary's data.
    void
    linearize_rest(Derivatives &derivatives, Operands &operands) const;

    /// B(u, u) / 2 with the weight for its coefficient. With a weight it leaves out what the boundary adds.
    double
    energy(Operands &operands) const;

    const DiffusionTerm &term;

    /// Those of the coefficient and the weight that are constant.
    double factor = 1;

  private:
    /// dst -= B u, at the quadrature points.
    void
    apply_at_points(Vector &dst, Operands &operands) const;

    std::array<Matrix, 2>
    on_faces(std::size_t batch, const Vector &u, const Operands &of_coefficient) const;

    /// The operands that the coefficient reads if it lags.
    std::optional<Operands>
    lagging(const State &state) const;

    const Forms       &forms;
    const unsigned int field;
    const Coefficient  coefficient;
    const Closures     closures;
    const bool         conserves, may_lag;

    /// Null if the coefficient changes.
    std::shared_ptr<const Laplacian> constant_matrix;
    bool                             is_transposed = false;

    /// W and the matrix of the energy, if the weight varies.
    std::shared_ptr<const BlockDiagonal>     weight;
    mutable std::shared_ptr<const Laplacian> weighted_matrix;

    BoundaryLoads loads;
  };

  /// A symmetric matrix conserves mass if it maps 1 to 0. Throws RunError for a leak, which must not pass for round-off.
  void
  require_conservation(const CellBlockMatrix &matrix, const Discretization &discretization);

  /// (A u, u) / 2 for a matrix that maps constants to 0. Leaving them out spares the sum their round-off.
  double
  half_square(const CellBlockMatrix &matrix, const Vector &u, const Discretization &discretization);
} // namespace lbrfd
