#include <lbrfd/exceptions.h>
#include <lbrfd/space/probes.h>

namespace lbrfd
{
  Probes::Probes(const FunctionSpace &space, const std::vector<Coordinates> &points)
    : layout(space.layout)
    , n_probes(points.size())
  {
    for (std::size_t probe = 0; probe < n_probes; ++probe)
      {
        const auto   found   = space.locate(points[probe]);
        const double n_cells = layout.ranks.sum(found.size());
        if (n_cells == 0)
          throw InputError("the point " + describe_point(points[probe], space.dimension) +
                           " lies outside the mesh");
        for (const auto &[cell, unit_point] : found)
          shares.push_back(
            {probe, cell, space.basis_at({unit_point}).values.transpose() / n_cells});
      }
  }

  std::vector<double>
  Probes::operator()(const Vector &u) const
  {
    std::vector<double> values(n_probes);
    for (const Share &share : shares)
      values[share.probe] += share.weights.dot(layout.by_cell(u).col(share.cell));
    layout.ranks.sum(values.data(), values.size());
    return values;
  }

} // namespace lbrfd
