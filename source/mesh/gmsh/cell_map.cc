#include <lbrfd/mesh/gmsh/cell_map.h>

#include <cassert>

namespace lbrfd::msh
{
  namespace
  {
    /// Newton's method takes about five steps inside a cell, and more where it is badly distorted.
    constexpr unsigned int max_newton_steps = 12;

    /// A step in the unit cell that is far below the tolerances of the checks.
    constexpr double last_newton_step = 1e-9;

    /// An iterate this far from the centre of the unit cell will not come back.
    constexpr double lost_distance = 4;

    Position
    axis(const unsigned int d, const double size = 1)
    {
      Position v{};
      v[d] = size;
      return v;
    }

    /// The determinant times the inverse, by rows.
    std::array<Position, 3>
    adjugate(const std::array<Position, 3> &columns)
    {
      const auto &[a, b, c] = columns;
      return {cross(b, c), cross(c, a), cross(a, b)};
    }

    /// Calls `term(node, value, gradient)` for the Lagrange functions on the unit simplex.
    template <typename Term>
    void
    simplex_basis(const UnitCell &unit, const bool quadratic, const Position &p, const Term &term)
    {
      // The depth below face i is the barycentric coordinate of corner i.
      unsigned int edge = unit.dim + 1;
      for (unsigned int i = 0; i <= unit.dim; ++i)
        {
          const Plane &a = unit.faces[i].depth;
          if (quadratic)
            term(i, a(p) * (2 * a(p) - 1), add({}, 4 * a(p) - 1, a.normal));
          else
            term(i, a(p), a.normal);
          for (unsigned int j = i + 1; quadratic && j <= unit.dim; ++j)
            {
              const Plane &b = unit.faces[j].depth;
              term(edge++, 4 * a(p) * b(p), add(add({}, 4 * a(p), b.normal), 4 * b(p), a.normal));
            }
        }
    }

    /// The same on the unit hypercube.
    template <typename Term>
    void
    hypercube_basis(const UnitCell &unit, const bool quadratic, const Position &p, const Term &term)
    {
      std::array<unsigned int, 3> n = {1, 1, 1};
      std::array<Position, 3>     f = {{{1}, {1}, {1}}}, df{};
      for (unsigned int d = 0; d < unit.dim; ++d)
        {
          const double x = p[d];
          n[d]           = quadratic ? 3 : 2;
          f[d]  = quadratic ? Position{(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)} :
                              Position{1 - x, x};
          df[d] = quadratic ? Position{4 * x - 3, 4 - 8 * x, 4 * x - 1} : Position{-1, 1};
        }
      for (unsigned int k = 0, node = 0; k < n[2]; ++k)
        for (unsigned int j = 0; j < n[1]; ++j)
          for (unsigned int i = 0; i < n[0]; ++i)
            term(node++,
                 f[0][i] * f[1][j] * f[2][k],
                 {df[0][i] * f[1][j] * f[2][k],
                  f[0][i] * df[1][j] * f[2][k],
                  f[0][i] * f[1][j] * df[2][k]});
    }
  } // namespace

  UnitCell::UnitCell(const unsigned int dim, const bool simplex)
    : dim(dim)
    , simplex(simplex)
  {
    assert(dim >= 1 && dim <= 3);
    if (simplex)
      {
        corners.push_back({});
        faces.push_back({{{-1, -1, dim == 3 ? -1. : 0.}, 1}, {}, {}});
      }
    for (unsigned int d = 0; d < dim; ++d)
      {
        faces.push_back({{axis(d), 0}, {}, {}});
        if (simplex)
          corners.push_back(axis(d));
        else
          faces.push_back({{axis(d, -1), 1}, {}, {}});
      }
    for (unsigned int c = 0; !simplex && c < 1U << dim; ++c)
      corners.push_back({double(c & 1), double(c >> 1 & 1), double(c >> 2)});

    for (const Position &corner : corners)
      centre = add(centre, 1. / corners.size(), corner);
    for (Face &face : faces)
      {
        for (unsigned int c = 0; c < corners.size(); ++c)
          if (face.depth(corners[c]) == 0)
            face.corners.push_back(c);
        if (face.corners.size() == 4)
          std::swap(face.corners[2], face.corners[3]);
        for (const unsigned int c : face.corners)
          face.centre = add(face.centre, 1. / face.corners.size(), corners[c]);
      }
  }

  CellMap::CellMap(const UnitCell &unit, const GmshMesh &mesh, const std::size_t cell)
    : unit(unit)
    , mesh(mesh)
    , cell(mesh.cells[cell])
  {
    assert(this->cell.vertices.size() == unit.corners.size());
  }

  Position
  CellMap::Local::gradient(const Plane &function) const
  {
    const auto rows = adjugate(tangents);
    Position   sum{};
    for (unsigned int d = 0; d < 3; ++d)
      sum = add(sum, function.normal[d], rows[d]);
    return add({}, 1 / dot(rows[0], tangents[0]), sum);
  }

  CellMap::Local
  CellMap::at(const Position &unit_point) const
  {
    // Sums of differences keep their digits far from the origin.
    const Position &origin = mesh.vertices[cell.vertices[0]];
    const bool      curved = is_curved();
    Local           local{unit_point, {}, {}};
    const auto      term = [&](const unsigned int n, const double value, const Position &gradient) {
      const Position node =
        difference(curved ? cell.nodes[n] : mesh.vertices[cell.vertices[n]], origin);
      local.x = add(local.x, value, node);
      for (unsigned int d = 0; d < 3; ++d)
        local.tangents[d] = add(local.tangents[d], gradient[d], node);
    };
    if (unit.simplex)
      simplex_basis(unit, curved, unit_point, term);
    else
      hypercube_basis(unit, curved, unit_point, term);

    local.x = add(origin, 1, local.x);
    for (unsigned int d = unit.dim; d < 3; ++d)
      local.tangents[d] = axis(d);
    return local;
  }

  std::optional<CellMap::Local>
  CellMap::locate(const Position &x) const
  {
    Position p = unit.centre;
    for (unsigned int n = 0; n < max_newton_steps; ++n)
      {
        const Local    local    = at(p);
        const auto     rows     = adjugate(local.tangents);
        const Position residual = difference(x, local.x);
        const Position step =
          add({},
              1 / dot(rows[0], local.tangents[0]),
              {dot(rows[0], residual), dot(rows[1], residual), dot(rows[2], residual)});
        p = add(p, 1, step);
        if (length(step) < last_newton_step || length(residual) <= round_off(x))
          return Local{p, x, local.tangents};
        if (!(length(difference(p, unit.centre)) < lost_distance))
          break;
      }
    return std::nullopt;
  }

  boost::container::static_vector<Position, 27>
  CellMap::control_points() const
  {
    boost::container::static_vector<Position, 27> points;
    if (!is_curved())
      {
        for (const unsigned int vertex : cell.vertices)
          points.push_back(mesh.vertices[vertex]);
        return points;
      }

    // The parabola through a, m and b has the control point 2 m - (a + b) / 2.
    for (const Position &node : cell.nodes)
      points.push_back(node);
    const auto lift = [&](const unsigned int a, const unsigned int m, const unsigned int b) {
      points[m] = between(between(points[a], points[b], 0.5), points[m], 2);
    };
    if (unit.simplex)
      for (unsigned int i = 0, m = unit.dim + 1; i < unit.dim; ++i)
        for (unsigned int j = i + 1; j <= unit.dim; ++j)
          lift(i, m++, j);
    else
      for (unsigned int stride = 1; stride < points.size(); stride *= 3)
        for (unsigned int m = 0; m < points.size(); ++m)
          if (m / stride % 3 == 1)
            lift(m - stride, m, m + stride);
    return points;
  }
} // namespace lbrfd::msh
