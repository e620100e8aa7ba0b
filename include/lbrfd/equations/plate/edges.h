#pragma once

#include <lbrfd/equations/system_on_mesh.h>

namespace lbrfd
{
  /// Calculus along the faces of a plate, in the direction t = (-n_y, n_x). A beam's faces have no
  /// length and no ends.
  class Edges
  {
  public:
    explicit Edges(const SystemOnMesh &setting);

    /// Differentiates values at the points of a face.
    Matrix
    derivative(const FaceValues &face) const;

    /// A face of the boundary that does not hold u, at one of its vertices.
    struct Unheld
    {
      Coordinates           vertex;
      std::array<double, 2> normal;
      unsigned int          boundary_id;

      /// 1 if the face starts there, and else -1.
      double sign;
    };

    /// The start or the end of any face.
    struct End
    {
      double sign;

      /// Turns values at the face's points into that at the end.
      Eigen::RowVectorXd extrapolation;

      /// Those that meet there, on any rank.
      std::vector<Unheld> unheld;
    };

    /// The ends of a face that lie on a free or sliding edge.
    std::vector<End>
    unheld_ends(const FaceValues &face) const;

  private:
    /// On the unit face: with each row times its weight, and a row for each vertex.
    Matrix weighted_derivative, at_vertices;

    std::map<Coordinates, std::vector<Unheld>> unheld;
  };
} // namespace lbrfd
