#include <lbrfd/mesh/coarse_mesh.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace lbrfd
{
  namespace
  {
    using Index = std::array<int, 3>;

    /// Calls `visit` for each index below `sizes`, with the first component running fastest.
    template <typename Visit>
    void
    for_each_index(const Index &sizes, const Visit &visit)
    {
      for (int k = 0; k < sizes[2]; ++k)
        for (int j = 0; j < sizes[1]; ++j)
          for (int i = 0; i < sizes[0]; ++i)
            visit(Index{i, j, k});
    }

    Index
    corner(Index index, const unsigned int vertex)
    {
      for (unsigned int d = 0; d < 3; ++d)
        index[d] += static_cast<int>((vertex >> d) & 1U);
      return index;
    }

    bool
    is_inverted(const CoarseMesh                &mesh,
                const std::vector<unsigned int> &cell,
                const unsigned int               dim)
    {
      std::array<Coordinates, 3> e{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int d = 0; d < 3; ++d)
          e[i][d] =
            mesh.vertices[cell[mesh.simplex ? i + 1 : 1U << i]][d] - mesh.vertices[cell[0]][d];
      double volume = 0;
      for (unsigned int d = 0; d < 3; ++d)
        volume +=
          e[0][d] * (e[1][(d + 1) % 3] * e[2][(d + 2) % 3] - e[1][(d + 2) % 3] * e[2][(d + 1) % 3]);
      return volume < 0;
    }

    void
    add_oriented(CoarseMesh &mesh, std::vector<unsigned int> cell, const unsigned int dim)
    {
      if (is_inverted(mesh, cell, dim))
        for (unsigned int v = 0; v < (mesh.simplex ? 1 : cell.size()); v += 2)
          std::swap(cell[v], cell[v + 1]);
      mesh.cells.push_back(std::move(cell));
    }

    /// The hypercube's simplices, or the hypercube itself.
    std::vector<std::vector<unsigned int>>
    cells_of_hypercube(const unsigned int dim, const bool simplex)
    {
      std::vector<unsigned int> whole(1U << dim);
      std::iota(whole.begin(), whole.end(), 0);
      return simplex ? simplices_of_hypercube(dim) : std::vector(1, whole);
    }

    void
    add_cell(CoarseMesh &mesh, const std::vector<unsigned int> &corners, const unsigned int dim)
    {
      for (std::vector<unsigned int> &cell : cells_of_hypercube(dim, mesh.simplex))
        {
          for (unsigned int &vertex : cell)
            vertex = corners[vertex];
          add_oriented(mesh, cell, dim);
        }
    }

    /// Assigns to `part` each face whose vertices all pass the test.
    template <typename Test>
    void
    mark_faces(CoarseMesh &mesh, const unsigned int dim, const int part, const Test &is_on_part)
    {
      for (const auto &cell : mesh.cells)
        {
          std::vector<unsigned int> face;
          std::copy_if(
            cell.begin(), cell.end(), std::back_inserter(face), [&](const unsigned int vertex) {
              return is_on_part(mesh.vertices[vertex]);
            });
          std::sort(face.begin(), face.end());
          if (face.size() == (mesh.simplex ? dim : 1U << (dim - 1)))
            mesh.face_parts[face] = {part};
        }
    }

    double
    maximum_norm(const Coordinates &x)
    {
      return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])});
    }

    /// The cube (-1, 1)^dim as a core of half its width, and a frustum on each of its faces.
    CoarseMesh
    make_cored_cube(const unsigned int dim,
                    const int          n_core,
                    const int          n_layers,
                    const bool         simplex)
    {
      CoarseMesh mesh;
      mesh.simplex = simplex;
      std::map<std::pair<Index, int>, unsigned int> numbers;
      const auto vertex = [&](const Index &on_core, const int layer) {
        const auto [entry, is_new] = numbers.try_emplace({on_core, layer}, mesh.vertices.size());
        if (is_new)
          {
            Coordinates &x = mesh.vertices.emplace_back();
            for (unsigned int d = 0; d < dim; ++d)
              x[d] = (double(on_core[d]) / n_core - 0.5) * (1 + double(layer) / n_layers);
          }
        return entry->second;
      };

      const Index               core{n_core, n_core, dim == 3 ? n_core : 1};
      std::vector<unsigned int> corners(1U << dim);
      for_each_index(core, [&](const Index &cell) {
        for (unsigned int v = 0; v < corners.size(); ++v)
          corners[v] = vertex(corner(cell, v), 0);
        add_cell(mesh, corners, dim);
      });

      // Each frustum's axes point outward and along +x, +y, +z, so the simplices' faces match.
      for (unsigned int side = 0; side < 2 * dim; ++side)
        {
          Index sizes     = core;
          sizes[side / 2] = n_layers;
          for_each_index(sizes, [&](const Index &cell) {
            for (unsigned int v = 0; v < corners.size(); ++v)
              {
                Index     on_core = corner(cell, v);
                const int layer   = std::exchange(on_core[side / 2], side % 2 == 0 ? 0 : n_core);
                corners[v]        = vertex(on_core, layer);
              }
            add_cell(mesh, corners, dim);
          });
        }
      mark_faces(mesh, dim, 0, [](const Coordinates &x) { return maximum_norm(x) == 1; });
      return mesh;
    }
  } // namespace

  std::vector<Coordinates>
  unit_vertices(const unsigned int dim, const bool simplex)
  {
    std::vector<Coordinates> vertices(simplex ? dim + 1 : 1U << dim);
    for (unsigned int v = 0; v < vertices.size(); ++v)
      for (unsigned int d = 0; d < dim; ++d)
        vertices[v][d] = simplex ? (v == d + 1 ? 1 : 0) : (v >> d) & 1U;
    return vertices;
  }

  std::vector<double>
  vertex_weights(const unsigned int dim, const bool simplex, const Coordinates &unit_point)
  {
    std::vector<double> weights(simplex ? dim + 1 : 1U << dim, 1.);
    for (unsigned int d = 0; d < dim; ++d)
      if (simplex)
        {
          weights[0] -= unit_point[d];
          weights[d + 1] = unit_point[d];
        }
      else
        for (unsigned int v = 0; v < weights.size(); ++v)
          weights[v] *= ((v >> d) & 1U) == 1 ? unit_point[d] : 1 - unit_point[d];
    return weights;
  }

  std::vector<std::vector<unsigned int>>
  simplices_of_hypercube(const unsigned int dim)
  {
    std::vector<std::vector<unsigned int>> simplices;
    std::vector<unsigned int>              directions(dim);
    std::iota(directions.begin(), directions.end(), 0);
    do
      {
        auto &path = simplices.emplace_back(1, 0);
        for (const unsigned int d : directions)
          path.push_back(path.back() + (1U << d));
      }
    while (std::next_permutation(directions.begin(), directions.end()));
    return simplices;
  }

  CoarseMesh
  make_lattice(const unsigned int dim, const bool simplex, const unsigned int n)
  {
    CoarseMesh mesh;
    mesh.simplex = simplex;
    std::map<Index, unsigned int> numbers;
    // In the coordinates (x + y + z, y + z, z) the unit simplex is one of the cube's.
    const auto add_if_inside = [&](const Index &cube, const std::vector<unsigned int> &corners) {
      std::vector<Index> points;
      for (const unsigned int v : corners)
        {
          const Index a = corner(cube, v);
          points.push_back(simplex ? Index{a[0] - a[1], a[1] - a[2], a[2]} : a);
          if (points.back()[0] < 0 || points.back()[1] < 0)
            return;
        }
      std::vector<unsigned int> cell;
      for (const Index &point : points)
        {
          const auto [entry, is_new] = numbers.try_emplace(point, mesh.vertices.size());
          if (is_new)
            mesh.vertices.push_back(
              {double(point[0]) / n, double(point[1]) / n, double(point[2]) / n});
          cell.push_back(entry->second);
        }
      add_oriented(mesh, cell, dim);
    };

    const int size = n;
    for_each_index({size, dim > 1 ? size : 1, dim > 2 ? size : 1}, [&](const Index &cube) {
      for (const std::vector<unsigned int> &corners : cells_of_hypercube(dim, simplex))
        add_if_inside(cube, corners);
    });
    return mesh;
  }

  CoarseMesh
  make_box(const std::vector<double> &lower,
           const std::vector<double> &upper,
           std::vector<unsigned int>  n_cells,
           const bool                 simplex)
  {
    const unsigned int dim           = lower.size();
    unsigned int       n_refinements = 0;

    // Every rank holds the coarse mesh, so refinement should make as many of the cells as it can.
    while (!simplex && dim > 1 &&
           std::all_of(n_cells.begin(), n_cells.end(), [](const unsigned int n) {
             return n % 2 == 0 && n >= 6;
           }))
      {
        for (unsigned int &n : n_cells)
          n /= 2;
        ++n_refinements;
      }

    std::vector<std::vector<double>> axes(dim);
    for (unsigned int d = 0; d < dim; ++d)
      for (unsigned int i = 0; i <= n_cells[d]; ++i)
        axes[d].push_back(i == n_cells[d] ? upper[d] :
                                            lower[d] + (upper[d] - lower[d]) * i / n_cells[d]);
    CoarseMesh mesh    = make_box(axes, simplex);
    mesh.n_refinements = n_refinements;
    return mesh;
  }

  CoarseMesh
  make_box(const std::vector<std::vector<double>> &axes, const bool simplex)
  {
    const unsigned int dim = axes.size();
    CoarseMesh         mesh;
    mesh.simplex = simplex && dim > 1;

    Index cells{1, 1, 1}, points{1, 1, 1};
    for (unsigned int d = 0; d < dim; ++d)
      {
        points[d] = axes[d].size();
        cells[d]  = points[d] - 1;
      }
    for_each_index(points, [&](const Index &index) {
      Coordinates &x = mesh.vertices.emplace_back();
      for (unsigned int d = 0; d < dim; ++d)
        x[d] = axes[d][index[d]];
    });

    // Mirrored in x, the diagonal of a square runs from (1, 0) to (0, 1).
    const unsigned int        mirror = mesh.simplex && dim == 2 ? 1 : 0;
    std::vector<unsigned int> corners(1U << dim);
    for_each_index(cells, [&](const Index &cell) {
      for (unsigned int v = 0; v < corners.size(); ++v)
        {
          const Index index = corner(cell, v ^ mirror);
          corners[v]        = index[0] + points[0] * (index[1] + points[1] * index[2]);
        }
      add_cell(mesh, corners, dim);
    });

    const char *names[] = {"left", "right", "bottom", "top", "back", "front"};
    for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        mesh.part_names[side] = names[side];
        mark_faces(mesh, dim, side, [&](const Coordinates &x) {
          return x[side / 2] == (side % 2 == 0 ? axes[side / 2].front() : axes[side / 2].back());
        });
      }
    return mesh;
  }

  CoarseMesh
  make_ball(const std::vector<double> &lower,
            const std::vector<double> &upper,
            const unsigned int         n_cells,
            const bool                 simplex,
            const unsigned int         degree)
  {
    const unsigned int dim = lower.size();
    if (dim == 1)
      return make_box(lower, upper, {n_cells}, false);

    const int        n_layers = std::max(1U, (n_cells + 1) / 4);
    const CoarseMesh cube =
      make_cored_cube(dim, std::max(1, int(n_cells) - 2 * n_layers), n_layers, simplex);

    // The core shrinks a little; the shell blends from it to the sphere, smoothly in each frustum.
    const auto to_ball = [=](Coordinates x) {
      const double core_scale = dim == 2 ? 0.85 : 0.75;
      const double r = maximum_norm(x), blend = 2 * r - 1;
      const double scale =
        blend <= 0 ? core_scale :
                     (1 - blend) * core_scale / (2 * r) + blend / std::hypot(x[0], x[1], x[2]);
      for (unsigned int d = 0; d < dim; ++d)
        x[d] = (lower[d] + upper[d]) / 2 + (upper[d] - lower[d]) / 2 * scale * x[d];
      return x;
    };

    CoarseMesh ball = cube;
    std::transform(cube.vertices.begin(), cube.vertices.end(), ball.vertices.begin(), to_ball);
    ball.shape_degree = std::max(degree + 1, 3U);
    ball.shape        = [=](const std::size_t cell, const Coordinates &unit_point) {
      const std::vector<double> weights = vertex_weights(dim, simplex, unit_point);
      Coordinates               x{};
      for (unsigned int v = 0; v < weights.size(); ++v)
        for (unsigned int d = 0; d < dim; ++d)
          x[d] += weights[v] * cube.vertices[cube.cells[cell][v]][d];
      return to_ball(x);
    };
    return ball;
  }

  std::vector<std::vector<unsigned int>>
  simplices_of(const CoarseMesh &lattice, const unsigned int dim)
  {
    if (lattice.simplex)
      return lattice.cells;
    std::vector<std::vector<unsigned int>> simplices;
    for (const std::vector<unsigned int> &piece : lattice.cells)
      for (std::vector<unsigned int> &simplex : simplices_of_hypercube(dim))
        {
          for (unsigned int &vertex : simplex)
            vertex = piece[vertex];
          simplices.push_back(simplex);
        }
    return simplices;
  }
} // namespace lbrfd
