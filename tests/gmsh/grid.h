#pragma once

#include <lbrfd/mesh/gmsh/element_type.h>
#include <lbrfd/mesh/gmsh/position.h>

#include <bitset>
#include <functional>
#include <map>
#include <numeric>
#include <sstream>

/// Writes a Gmsh file of cubes on a lattice, each whole or cut into simplices.
class Grid
{
public:
  using Position = lbrfd::msh::Position;
  using Map      = std::function<Position(const Position &)>;

  Grid(const unsigned int dim, const bool simplex, const unsigned int order = 1)
    : dim(dim)
    , simplex(simplex && dim > 1)
    , type(types[order - 1][2 * dim - 1 - this->simplex])
  {
  }

  /// Adds n^dim cubes of this size. Only the cubes of one part share their nodes.
  Grid &
  add(const Position &lower, const int n = 1, const double size = 1, const int part = 0)
  {
    for (int k = 0; k < (dim > 2 ? n : 1); ++k)
      for (int j = 0; j < (dim > 1 ? n : 1); ++j)
        for (int i = 0; i < n; ++i)
          add_cube(lbrfd::msh::add(lower, size, {1. * i, 1. * j, 1. * k}), size, part);
    return *this;
  }

  /// The file, with the lattice moved by the map.
  std::string
  text(
    const Map &map = [](const Position &x) { return x; }, const int digits = 16) const
  {
    std::ostringstream out;
    out.precision(digits);
    out << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << nodes.size() << '\n';
    for (const auto &[key, tag] : nodes)
      {
        const Position x = map(key.second);
        out << tag << ' ' << x[0] << ' ' << x[1] << ' ' << x[2] << '\n';
      }
    out << "$EndNodes\n$Elements\n" << cells.size() << '\n';
    for (std::size_t c = 0; c < cells.size(); ++c)
      out << c + 1 << ' ' << type << " 0" << cells[c] << '\n';
    return out.str() + "$EndElements\n";
  }

  const unsigned int dim;
  const bool         simplex;

  /// The nodes of each cell, as text.
  std::vector<std::string> cells;

private:
  void
  add_cube(const Position &lower, const double size, const int part)
  {
    // A simplex is a path along the axes in some order.
    std::vector<unsigned int> axes(dim);
    std::iota(axes.begin(), axes.end(), 0);
    do
      {
        std::vector<Position> corners = {lower};
        for (const unsigned int d : axes)
          for (std::size_t n = corners.size(), c = simplex ? n - 1 : 0; c < n; ++c)
            corners.emplace_back(Position(corners[c]))[d] += size;
        add_cell(corners, part);
      }
    while (simplex && std::next_permutation(axes.begin(), axes.end()));
  }

  void
  add_cell(const std::vector<Position> &corners, const int part)
  {
    const lbrfd::msh::ElementType &element = *lbrfd::msh::find_element_type(type);
    std::string                   &cell    = cells.emplace_back();
    for (unsigned int n = 0; n < element.n_nodes; ++n)
      {
        const std::bitset<8> set = element.shape->gmsh_nodes[n];
        Position             x{};
        for (std::size_t c = 0; c < corners.size(); ++c)
          x = lbrfd::msh::add(x, double(set[c]) / set.count(), corners[c]);
        cell += ' ' + std::to_string(nodes.try_emplace({part, x}, nodes.size() + 1).first->second);
      }
  }

  /// Gmsh's numbers by order: the simplex and the hypercube in each dimension.
  static constexpr int types[2][6] = {{1, 1, 2, 3, 4, 5}, {8, 8, 9, 10, 11, 12}};

  const int                                       type;
  std::map<std::pair<int, Position>, std::size_t> nodes;
};
