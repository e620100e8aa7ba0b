#include <lbrfd/mesh/gmsh/box_tree.h>
#include <lbrfd/mesh/gmsh/periodicity.h>

namespace lbrfd::msh
{
  namespace
  {
    /// Coordinates are equal within this part of the mesh's extent, as in single precision.
    constexpr double same_coordinate = 1e-6;

    /// Whether a and b face each other on the two ends of the box across a direction.
    bool
    are_opposite(const Position &a, const Position &b, const Box &box, const unsigned int direction)
    {
      for (unsigned int d = 0; d < 3; ++d)
        if (const double extent = box.upper[d] - box.lower[d];
            std::abs(std::abs(a[d] - b[d]) - (d == direction ? extent : 0)) >
            same_coordinate * extent + round_off({box.lower[d], box.upper[d]}))
          return false;
      return true;
    }
  } // namespace

  std::vector<std::string>
  check_periodicity(const std::vector<PeriodicLink> &links,
                    const GmshMesh                  &mesh,
                    const UnitCell                  &unit,
                    const std::vector<CellFace>     &boundary,
                    const std::set<unsigned int>    &directions)
  {
    Box               box;
    std::vector<bool> on_boundary(mesh.vertices.size());
    for (const auto &[cell, face] : boundary)
      for (const unsigned int corner : unit.faces[face].corners)
        {
          const unsigned int vertex = mesh.cells[cell].vertices[corner];
          on_boundary[vertex]       = true;
          box.include(mesh.vertices[vertex]);
        }

    // The links of edges and points repeat those of faces, unless these list no node.
    int link_dim = -1;
    for (const PeriodicLink &link : links)
      if (!link.pairs.empty() && link.dim < static_cast<int>(unit.dim))
        link_dim = std::max(link_dim, link.dim);

    std::set<unsigned int> wanted = directions;
    std::string            missing, impossible;
    for (const PeriodicLink &link : links)
      {
        const auto all_pairs = [&](const auto &test) {
          return std::all_of(link.pairs.begin(), link.pairs.end(), [&](const auto &pair) {
            return test(pair.first, pair.second);
          });
        };
        // A link in the interior only copies a mesh.
        if (link.dim != link_dim || link.pairs.empty() ||
            !all_pairs(
              [&](const auto a, const auto b) { return on_boundary[a] && on_boundary[b]; }))
          continue;

        unsigned int d = 0;
        while (d < unit.dim && !all_pairs([&](const auto a, const auto b) {
                 return are_opposite(mesh.vertices[a], mesh.vertices[b], box, d);
               }))
          ++d;
        if (d < unit.dim && !wanted.insert(d).second)
          continue;
        const auto [copy, master] = link.pairs.back();
        const double size         = length(difference(box.upper, box.lower));
        (d < unit.dim ? missing : impossible) =
          "the file's $Periodic section ties the boundary at " +
          to_text(mesh.vertices[master], size) + " to that at " +
          to_text(mesh.vertices[copy], size) + ", but the run does not join them; ";
      }

    std::vector<std::string> warnings;
    if (!missing.empty())
      {
        std::string list;
        for (const unsigned int d : wanted)
          list += (list.empty() ? "" : ", ") + std::string(1, "xyz"[d]);
        warnings.push_back(missing + "for a periodic problem, set Mesh/Periodic = " + list);
      }
    if (!impossible.empty())
      warnings.push_back(impossible + "Mesh/Periodic can only join the two flat ends of the mesh "
                                      "by a shift along x, y or z");
    return warnings;
  }
} // namespace lbrfd::msh
