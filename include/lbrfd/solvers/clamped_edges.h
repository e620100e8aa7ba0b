#pragma once

#include <lbrfd/equations/mixed/forms.h>

namespace lbrfd
{
  /**
   * Restates K u = b, for K = shift M + A with clamped edges, so that a preconditioner for simply supported ones suits it.
   *
   * The mean of mu on each clamped face becomes an unknown of its own, the moment. For given moments the edge is
   * simply supported. Their equation says that the slope vanishes, and its Schur complement is about the inverse of
   * twice the root of the boundary's Laplacian (Glowinski and Pironneau, 1979). A singular integral gives that root.
   *
   * The first block of a vector is u, and the second has the moments or the slopes.
   */
  class ClampedEdges
  {
  public:
    /// `kappa` and `m` are the means on each cell.
    ClampedEdges(
      const Forms &forms, MixedOperator A, double shift, const Array &kappa, const Array &m);

    /// The right-hand side of the whole system.
    BlockVector
    extended(const Vector &b) const;

    void
    vmult(BlockVector &dst, const BlockVector &src) const;

    /// Turns the slopes of a residual into moments, once its first block has become the change of u.
    void
    find_moments(BlockVector &x) const;

    /// A factor on the middle of H^-1 M H^-1. In K only sigma_0 resists some functions on the boundary cells, where H^2 has the square of its own penalty.
    BlockDiagonal softening;

  private:
    struct Face
    {
      Coordinates centre, normal;
      double      measure;
    };

    struct Cell
    {
      unsigned int number;

      /// The rank's numbers for its clamped faces.
      std::vector<unsigned int> faces;

      /// The integrals T of the basis on these, the functions M^-1 T, and the inverse of T^T M^-1 T.
      Matrix integrals, lifts, inverse_gram;
    };

    /// The loads on the faces by which mu exceeds the given means. They are kappa times the slopes.
    Array
    slopes(const Vector &mu, const Array &moments) const;

    /// The weights of all faces in the singular integral at one of this rank's.
    Array
    kernel(unsigned int face) const;

    MixedOperator     A;
    double            shift;
    unsigned int      dimension;
    std::vector<Face> faces;
    std::vector<Cell> cells;

    /// For this rank's faces: the integral of 1, the cell's thickness, the depth to which a moment acts, about what it does to u, and the diagonal of the root.
    Array areas, thicknesses, depths, effects, diagonal;

    /// Those of all ranks.
    Eigen::ArrayX3d all_centres, all_normals;
    Array           all_measures;

    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> face_partitioner;
  };
} // namespace lbrfd
