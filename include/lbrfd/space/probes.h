#pragma once

#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /// The values at fixed points. On a face or a vertex that is the mean over the cells there.
  class Probes
  {
  public:
    /// Throws InputError for a point outside the mesh.
    Probes(const FunctionSpace &space, const std::vector<Coordinates> &points);

    std::vector<double>
    operator()(const Vector &u) const;

  private:
    struct Share
    {
      std::size_t     probe;
      unsigned int    cell;
      Eigen::VectorXd weights;
    };

    CellLayout         layout;
    std::size_t        n_probes;
    std::vector<Share> shares;
  };

} // namespace lbrfd
