#pragma once

#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /// The values at fixed points. On a face or a vertex that is the mean over the cells there.
  class Probes
  {
  public:
    /// A point outside the mesh gives an InputError, or else has the value NaN.
    Probes(const FunctionSpace            &space,
           const std::vector<Coordinates> &points,
           bool                            may_be_outside = false);

    std::vector<double>
    operator()(const Vector &u) const;

    /// dst_i += factor phi_i at one of the points
    void
    add_transposed(Vector &dst, std::size_t probe, double factor) const;

    /// One of this rank's cells that holds a point, with its basis there and
    /// its weight in the mean.
    struct Share
    {
      std::size_t     probe;
      unsigned int    cell;
      Eigen::VectorXd basis;
      double          weight;
    };
    std::vector<Share> shares;

  private:
    CellLayout layout;

    /// For each point, how many cells of all ranks hold it.
    std::vector<double> n_cells;
  };

} // namespace lbrfd
