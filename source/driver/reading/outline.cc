#include <lbrfd/driver/reading/outline.h>
#include <lbrfd/mesh/imported_mesh.h>

namespace lbrfd
{
  namespace
  {
    /// A curved cell is sampled at so many parts of each edge, which finds its bulge to about 1e-4 of it.
    constexpr unsigned int parts_of_a_curved_edge = 8;
  } // namespace

  Outline
  outline_of(const RunInput &input)
  {
    if (input.hooks.make_space)
      return {input.hooks.extent};
    Outline outline{{{}, input.dimension, input.mesh.periodic_directions}};
    Extent &box = outline.extent;
    if (input.mesh.shape != Shape::file)
      {
        std::copy(input.mesh.lower.begin(), input.mesh.lower.end(), box.lower.begin());
        std::copy(input.mesh.upper.begin(), input.mesh.upper.end(), box.upper.begin());
        return outline;
      }

    CoarseMesh               mesh;
    std::vector<std::string> told_later;
    input.blame("Mesh/File", [&] {
      mesh =
        import_mesh(input.mesh.file, input.dimension, input.mesh.periodic_directions, told_later);
    });
    box.lower = box.upper = mesh.vertices[0];
    const auto include    = [&](const Coordinates &x) {
      for (unsigned int d = 0; d < input.dimension; ++d)
        std::tie(box.lower[d], box.upper[d]) =
          std::pair(std::min(box.lower[d], x[d]), std::max(box.upper[d], x[d]));
    };
    std::for_each(mesh.vertices.begin(), mesh.vertices.end(), include);
    const CoarseMesh lattice = make_lattice(input.dimension, mesh.simplex, parts_of_a_curved_edge);
    for (std::size_t cell = 0; cell < mesh.cells.size() && mesh.shape; ++cell)
      for (const Coordinates &unit_point : lattice.vertices)
        include(mesh.shape(cell, unit_point));

    outline.n_cells = double(mesh.cells.size());
    for (const std::vector<unsigned int> &cell : mesh.cells)
      {
        const Coordinates &a = mesh.vertices[cell[0]], &b = mesh.vertices[cell[1]];
        outline.cell_size += std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) / outline.n_cells;
      }
    return outline;
  }
} // namespace lbrfd
