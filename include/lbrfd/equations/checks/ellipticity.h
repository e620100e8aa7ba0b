#pragma once

#include <lbrfd/equations/model_on_mesh.h>

namespace lbrfd
{
  /**
   * A potential that depends on gradients adds its second derivatives to the stiffnesses.
   * Where the sum is not positive, and no curvature stiffness makes up for it, short
   * waves grow without bound.
   */
  class Ellipticity
  {
  public:
    /// The setting must outlive this.
    explicit Ellipticity(const ModelOnMesh &setting);

    /// Where that happens in the mean of a cell, in words.
    std::optional<std::string>
    loss(const State &state) const;

  private:
    const ModelOnMesh &setting;

    /// The slopes that matter, and the second derivatives of F by them that are not zero.
    Variables                                                       slopes;
    std::vector<std::tuple<std::size_t, std::size_t, FieldPointer>> entries;
  };
} // namespace lbrfd
