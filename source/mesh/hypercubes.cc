#include <lbrfd/mesh/coarse_mesh.h>

#include <algorithm>
#include <memory>

namespace lbrfd
{
  namespace
  {
    /**
     * The vertices of a simplex whose centre is corner `corner` of the hypercube at vertex `own`. The axes
     * lead to the other vertices, in the order that keeps the volume positive.
     */
    std::vector<unsigned int>
    spanning_vertices(const unsigned int dim, const unsigned int own, const unsigned int corner)
    {
      std::vector<unsigned int> others, spanning{own};
      for (unsigned int v = 0; v <= dim; ++v)
        if (v != own)
          others.push_back(v);
      if (own % 2 == 1)
        std::swap(others[0], others[1]);
      for (unsigned int d = 0; d < dim; ++d)
        if (((corner >> d) & 1U) == 1)
          spanning.push_back(others[d]);
      return spanning;
    }

    Coordinates
    centre_of_some(const std::vector<unsigned int> &some, const std::vector<Coordinates> &vertices)
    {
      Coordinates centre{};
      for (const unsigned int v : some)
        for (unsigned int d = 0; d < centre.size(); ++d)
          centre[d] += vertices[v][d] / double(some.size());
      return centre;
    }

    /// From a point of the unit hypercube at vertex `own` to the unit simplex.
    Coordinates
    in_unit_simplex(const unsigned int dim, const unsigned int own, const Coordinates &unit_point)
    {
      const std::vector<Coordinates> vertices = unit_vertices(dim, true);
      const std::vector<double>      weights  = vertex_weights(dim, false, unit_point);
      Coordinates                    x{};
      for (unsigned int corner = 0; corner < weights.size(); ++corner)
        {
          const Coordinates centre = centre_of_some(spanning_vertices(dim, own, corner), vertices);
          for (unsigned int d = 0; d < dim; ++d)
            x[d] += weights[corner] * centre[d];
        }
      return x;
    }
  } // namespace

  CoarseMesh
  cut_into_hypercubes(const CoarseMesh &simplices, const unsigned int dim)
  {
    CoarseMesh mesh;
    mesh.part_names    = simplices.part_names;
    mesh.shape_degree  = simplices.shape_degree;
    mesh.n_refinements = simplices.n_refinements;
    mesh.rules         = simplices.rules;
    if (simplices.shape)
      mesh.shape = [shape = simplices.shape, dim](const std::size_t  cell,
                                                  const Coordinates &unit_point) {
        return shape(cell / (dim + 1), in_unit_simplex(dim, cell % (dim + 1), unit_point));
      };

    std::map<std::vector<unsigned int>, unsigned int> numbers;
    for (std::size_t c = 0; c < simplices.cells.size(); ++c)
      for (unsigned int own = 0; own <= dim; ++own)
        {
          std::vector<unsigned int>             &cell = mesh.cells.emplace_back();
          std::vector<std::vector<unsigned int>> spans;
          for (unsigned int corner = 0; corner < 1U << dim; ++corner)
            {
              std::vector<unsigned int> &span =
                spans.emplace_back(spanning_vertices(dim, own, corner));
              const Coordinates unit_point = centre_of_some(span, unit_vertices(dim, true));
              for (unsigned int &v : span)
                v = simplices.cells[c][v];
              std::sort(span.begin(), span.end());
              const auto [entry, is_new] = numbers.try_emplace(span, mesh.vertices.size());
              if (is_new)
                mesh.vertices.push_back(simplices.shape ? simplices.shape(c, unit_point) :
                                                          centre_of_some(span, simplices.vertices));
              cell.push_back(entry->second);
            }

          // The lower face across each axis lies in the face of the simplex that its last corner spans.
          for (unsigned int d = 0; d < dim; ++d)
            if (const auto parts = simplices.face_parts.find(spans[(spans.size() - 1) ^ (1U << d)]);
                parts != simplices.face_parts.end())
              {
                std::vector<unsigned int> face;
                for (unsigned int corner = 0; corner < cell.size(); ++corner)
                  if (((corner >> d) & 1U) == 0)
                    face.push_back(cell[corner]);
                std::sort(face.begin(), face.end());
                mesh.face_parts[face] = parts->second;
              }
        }
    return mesh;
  }
} // namespace lbrfd
