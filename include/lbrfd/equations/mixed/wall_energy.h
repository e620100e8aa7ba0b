#pragma once

#include <lbrfd/equations/model_on_mesh.h>

namespace lbrfd
{
  /// The integral of gamma(fields) over the walls, and its derivatives by the fields.
  class WallEnergy
  {
  public:
    /// The setting must outlive this.
    explicit WallEnergy(const ModelOnMesh &setting);

    double
    value(const State &state) const;

    bool
    depends_on(unsigned int field) const;

    /// dst += (dgamma/dw, q) on the walls. With `over_stiffness` that is divided by kappa, which
    /// makes it minus the slope of w there.
    void
    add_force(Vector      &dst,
              unsigned int field,
              const State &state,
              bool         over_stiffness = false) const;

    /// The matrices of the second derivatives that are not zero, by the two fields.
    std::map<std::pair<unsigned int, unsigned int>, BlockDiagonal>
    curvatures(const State &state) const;

    /// About the greatest rate at which a wave that clings to a wall can grow.
    double
    rate_of_growth(const State &state) const;

  private:
    /// One gamma on one part of the boundary.
    struct Wall
    {
      FieldPointer                                                  energy;
      std::map<unsigned int, FieldPointer>                          slopes;
      std::map<std::pair<unsigned int, unsigned int>, FieldPointer> curvatures;
    };

    /// Calls `work` for each wall on each of this rank's faces, with the fields' values there.
    void
    for_each_face(
      const State                                                                    &state,
      const std::function<void(const Wall &, const FaceValues &, const Arguments &)> &work) const;

    const ModelOnMesh                &setting;
    const Discretization             &discretization;
    std::multimap<unsigned int, Wall> walls;
  };
} // namespace lbrfd
