#include <lbrfd/exceptions.h>
#include <lbrfd/space/probes.h>

namespace lbrfd
{
  Probes::Probes(const FunctionSpace            &space,
                 const std::vector<Coordinates> &points,
                 const bool                      may_be_outside)
    : layout(space.layout)
    , n_cells(points.size())
  {
    for (std::size_t probe = 0; probe < points.size(); ++probe)
      for (const auto &[cell, unit_point] : space.locate(points[probe]))
        {
          shares.push_back({probe, cell, space.basis_at({unit_point}).values.transpose(), 1});
          ++n_cells[probe];
        }
    layout.ranks.sum(n_cells.data(), n_cells.size());
    for (Share &share : shares)
      share.weight /= n_cells[share.probe];
    for (std::size_t probe = 0; probe < points.size() && !may_be_outside; ++probe)
      if (n_cells[probe] == 0)
        throw InputError("the point " + describe_point(points[probe], space.dimension) +
                         " lies outside the mesh");
  }

  std::vector<double>
  Probes::operator()(const Vector &u) const
  {
    std::vector<double> values(n_cells.size());
    for (const Share &share : shares)
      values[share.probe] += share.weight * share.basis.dot(layout.by_cell(u).col(share.cell));
    layout.ranks.sum(values.data(), values.size());
    for (std::size_t probe = 0; probe < values.size(); ++probe)
      if (n_cells[probe] == 0)
        values[probe] = NAN;
    return values;
  }

  void
  Probes::add_transposed(Vector &dst, const std::size_t probe, const double factor) const
  {
    for (const Share &share : shares)
      if (share.probe == probe)
        layout.by_cell(dst).col(share.cell) += factor * share.weight * share.basis;
  }

} // namespace lbrfd
