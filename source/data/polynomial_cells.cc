#include <lbrfd/data/polynomial_cells.h>

#include <algorithm>
#include <cassert>

namespace lbrfd
{
  namespace
  {
    /// Whether a piece consists of copies of the lattice, one after another.
    bool
    repeats_lattice(const formats::MeshPiece &piece, const CoarseMesh &lattice)
    {
      const std::size_t n_nodes = lattice.vertices.size(), n_parts = lattice.cells.size();
      if (piece.is_by_cell || piece.points.size() % n_nodes != 0 ||
          piece.points.size() / n_nodes * n_parts != piece.cells.size())
        return false;
      for (std::size_t c = 0; c < piece.cells.size(); ++c)
        if (const std::vector<unsigned int> &part = lattice.cells[c % n_parts];
            !std::equal(part.begin(),
                        part.end(),
                        piece.cells[c].begin(),
                        piece.cells[c].end(),
                        [&](const unsigned int node, const unsigned int point) {
                          return c / n_parts * n_nodes + node == point;
                        }))
          return false;
      return true;
    }

    /// False if the snapshot has the degree 1.
    bool
    add_snapshot(std::vector<PolynomialCell> &cells,
                 const formats::MeshPiece    &piece,
                 const unsigned int           dim)
    {
      const bool simplex = piece.cells[0].size() < (1U << dim);
      for (unsigned int degree = 2; degree <= LagrangeCell::max_degree; ++degree)
        if (repeats_lattice(piece, make_lattice(dim, simplex, degree)))
          {
            for (PolynomialCell &cell :
                 cells_on_lattice(dim, simplex, degree, piece.points, piece.values))
              cells.push_back(std::move(cell));
            return true;
          }
      return false;
    }
  } // namespace

  std::vector<PolynomialCell>
  cells_on_lattice(const unsigned int              dim,
                   const bool                      simplex,
                   const unsigned int              degree,
                   const std::vector<Coordinates> &points,
                   const std::vector<double>      &values)
  {
    const auto type = std::make_shared<LagrangeCell>(
      dim, simplex, degree, make_lattice(dim, simplex, degree).vertices);
    const std::size_t n = type->nodes.size();
    assert(points.size() == values.size() && points.size() % n == 0);
    std::vector<PolynomialCell> cells;
    for (std::size_t first = 0; first < points.size(); first += n)
      cells.push_back({type,
                       {points.begin() + first, points.begin() + first + n},
                       {values.begin() + first, values.begin() + first + n}});
    return cells;
  }

  std::vector<PolynomialCell>
  polynomial_cells(const std::vector<formats::MeshPiece> &pieces, const unsigned int dim)
  {
    const auto linear = [&](const bool simplex) {
      return std::make_shared<const LagrangeCell>(dim, simplex, 1, unit_vertices(dim, simplex));
    };
    const auto simplex = linear(true), hypercube = linear(false);

    std::vector<PolynomialCell> cells;
    for (const formats::MeshPiece &piece : pieces)
      if (!piece.is_snapshot || !add_snapshot(cells, piece, dim))
        for (std::size_t c = 0; c < piece.cells.size(); ++c)
          {
            PolynomialCell &cell = cells.emplace_back();
            cell.type            = piece.cells[c].size() < (1U << dim) ? simplex : hypercube;
            for (const unsigned int corner : piece.cells[c])
              {
                cell.points.push_back(piece.points[corner]);
                cell.values.push_back(piece.values[piece.is_by_cell ? c : corner]);
              }
          }
    return cells;
  }
} // namespace lbrfd
