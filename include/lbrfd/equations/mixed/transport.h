#pragma once

#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/space/face_batches.h>

namespace lbrfd
{
  /// The form B_M of Forms::laplacian() for a mobility that changes, applied at
  /// the quadrature points.
  class Transport
  {
  public:
    /// The forms must outlive this.
    explicit Transport(const Forms &forms);

    /// dst_i += B_M(mu, phi_i), with the mobility of the state.
    void
    add(Vector &dst, const State &state, const Vector &mu) const;

  private:
    std::array<Matrix, 2>
    on_faces(std::size_t batch, const State &state, const Vector &mu) const;

    const Forms           &forms;
    const Coefficient      mobility;
    std::vector<FaceBatch> faces;

    /// sigma_I at the points of each batch.
    std::vector<Array> penalties;
  };
} // namespace lbrfd
