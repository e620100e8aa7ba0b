#pragma once

#include <lbrfd/equations/plate/edges.h>

namespace lbrfd
{
  /**
   * The Hessian H(u) of a discontinuous function: that within a cell, and for each of its faces F
   * the lifting r_F of the jumps. For all symmetric tensors T of degree k - 2,
   * @verbatim
   * (r_F, T) = w integral over F of ([u] div T . n - [grad u] . T n),
   * @endverbatim
   * where w is the cell's weight in the face's averages. On the boundary only what is held
   * has a jump. A free or sliding edge carries a twisting moment, which works on a jump of u
   * along that edge. So where F starts or ends on one, r_F also has -+ w [u] t . T n, with
   * the edge's own t and n.
   *
   * A tensor on a cell is the column of the unknowns of xx, then of yy and xy.
   */
  class LiftedHessian
  {
  public:
    /// The setting must outlive this.
    explicit LiftedHessian(const SystemOnMesh &setting);

    /// Faces that have the same tables. Only within a uniform box are there several.
    struct Faces
    {
      /// The cells on the sides of each.
      std::vector<std::array<unsigned int, 2>> cells;

      /// For each side, what gives the rows `lifted` of a tensor. It is empty for a ghost: a face
      /// between two ranks is on both, and each lifts into its own cell alone.
      std::vector<Matrix> liftings;

      /// Turns the unknowns of the sides into [u] at the points, and then [du/dn].
      Matrix jumps;

      /// The weights of the points times the mean stiffness, and the thickness of the cells.
      Array  weights;
      double thickness;

      /// Null inside.
      const FaceValues *on_boundary;
    };

    /// The values for one function.
    struct Values
    {
      /// A column for each of this rank's cells, without the liftings and with them.
      Matrix within_cells, whole;

      /// A column for each face, group by group.
      Matrix jumps;
    };

    /// With the boundary's data at this time, or without them.
    Values
    operator()(const Vector &u, std::optional<double> t) const;

    const Edges        edges;
    const unsigned int n_components;

    /// The unknowns of a function that have at most the degree k - 2, and those of a tensor.
    std::vector<unsigned int> of_low_degree, lifted;

    /// What turns the unknowns of one of this rank's cells into the L2 projection of their Hessian.
    const Matrix &
    within_cell(const unsigned int cell) const
    {
      return hessians[hessians.size() == 1 ? 0 : cell];
    }

    std::vector<Faces> groups;

  private:
    void
    add_face(const FaceValues &face, const FaceValues *on_boundary, Results &results);

    /// Lets a face join the group of those that lie like it, or found that group.
    void
    add_ordinary_face(const FaceValues &face);

    /// Turns integrals against the basis into unknowns.
    void
    invert_masses();

    /// One for each cell, or one for all of a lattice.
    std::vector<Matrix> hessians;

    /// The groups of several faces, by FaceValues::placements.
    std::map<std::array<std::uint64_t, 2>, std::size_t> group_of_placements;

    const SystemOnMesh &setting;
    const CellLayout   &layout;
  };
} // namespace lbrfd
