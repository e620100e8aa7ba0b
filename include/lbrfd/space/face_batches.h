#pragma once

#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /// Interior faces that lie alike on their cells, so that one product with the
  /// basis serves them all.
  struct FaceBatch : FacePoints
  {
    struct Side
    {
      std::vector<unsigned int>         cells;
      std::shared_ptr<const BasisTable> basis;

      /// The normal's components in unit coordinates. Those that vanish are left out.
      std::vector<std::pair<unsigned int, Array>> unit_normal;

      /// The unknowns of u, with a column for each face. Its ghosts must be readable.
      Matrix
      gather(const CellLayout &layout, const Vector &u) const;

      Array
      values(const Matrix &unknowns) const;

      Array
      normal_derivatives(const Matrix &unknowns) const;

      /// The sums over each face of a phi_i.
      Matrix
      test(const Array &a) const;

      /// Those of a phi_i + b dphi_i/dn.
      Matrix
      test(const Array &a, const Array &b) const;
    };

    std::array<Side, 2> sides;

    /// FaceValues::h of each face.
    std::vector<double> sizes;
  };

  /// The interior faces of this rank's cells, in an order that does not depend on the threads.
  std::vector<FaceBatch>
  make_face_batches(const FunctionSpace &space);

  /// Adds to the rows of this rank's cells what `work` makes of each batch, a
  /// Side::test() for each side.
  void
  add_face_integrals(Vector                                                        &dst,
                     const CellLayout                                              &layout,
                     const std::vector<FaceBatch>                                  &batches,
                     const std::function<std::array<Matrix, 2>(std::size_t batch)> &work);
} // namespace lbrfd
