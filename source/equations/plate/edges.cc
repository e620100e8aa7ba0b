#include <lbrfd/equations/plate/edges.h>
#include <lbrfd/mesh/simplex_element.h>

#include <deal.II/base/polynomial.h>

namespace lbrfd
{
  namespace
  {
    /// 1 if t leads from the first vertex to the second, and else -1.
    double
    orientation_of(const FaceValues &face)
    {
      const Eigen::RowVector2d onward = face.vertices.row(1) - face.vertices.row(0),
                               n      = face.normals.colwise().sum();
      return n[0] * onward[1] > n[1] * onward[0] ? 1 : -1;
    }

    Coordinates
    vertex_of(const FaceValues &face, const unsigned int v)
    {
      return {face.vertices(v, 0), face.vertices(v, 1), 0};
    }
  } // namespace

  Edges::Edges(const SystemOnMesh &setting)
  {
    const FunctionSpace &space = *setting.discretization->space;
    if (space.dimension == 1)
      return;
    const dealii::Quadrature<1> rule = gauss_rule<1>(n_gauss_points(space.degree), space.simplex);
    const auto lagrange = dealii::Polynomials::generate_complete_Lagrange_basis(rule.get_points());
    weighted_derivative.resize(rule.size(), rule.size());
    at_vertices.resize(2, rule.size());
    std::vector<double> value_and_slope(2);
    for (unsigned int i = 0; i < rule.size(); ++i)
      {
        at_vertices.col(i) << lagrange[i].value(0.), lagrange[i].value(1.);
        for (unsigned int q = 0; q < rule.size(); ++q)
          {
            lagrange[i].value(rule.point(q)[0], value_and_slope);
            weighted_derivative(q, i) = rule.weight(q) * value_and_slope[1];
          }
      }

    std::vector<Unheld> own;
    for (const FaceValues &face : setting.discretization->boundary_faces)
      for (unsigned int v = 0; v < 2 && !setting.condition(0, face).holds_value(); ++v)
        {
          const Eigen::RowVector2d normal = at_vertices.row(v) * face.normals;
          own.push_back({vertex_of(face, v),
                         {normal[0], normal[1]},
                         face.boundary_id,
                         (v == 0 ? 1 : -1) * orientation_of(face)});
        }
    for (const Unheld &end : space.layout.ranks.all_gather(own))
      unheld[end.vertex].push_back(end);
  }

  Matrix
  Edges::derivative(const FaceValues &face) const
  {
    if (weighted_derivative.size() == 0)
      return Matrix::Zero(1, 1);
    return (orientation_of(face) / face.weights).matrix().asDiagonal() * weighted_derivative;
  }

  std::vector<Edges::End>
  Edges::unheld_ends(const FaceValues &face) const
  {
    std::vector<End> ends;
    for (unsigned int v = 0; v < at_vertices.rows(); ++v)
      if (const auto found = unheld.find(vertex_of(face, v)); found != unheld.end())
        ends.push_back(
          {(v == 0 ? 1 : -1) * orientation_of(face), at_vertices.row(v), found->second});
    return ends;
  }
} // namespace lbrfd
