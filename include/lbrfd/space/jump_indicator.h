#pragma once

#include <lbrfd/space/discretization.h>

namespace lbrfd
{
  /**
   * Tells how far a piecewise polynomial is from the smooth function that it approximates.
   *
   * That function has no jumps, so the error has those of u: in the value, and in the first and
   * second normal derivative. The indicator takes the least polynomial of degree k + 1 that has
   * them, and so needs neither the equation nor its penalties. It splits a jump into polynomials
   * along the face. That leaves a problem in 1D for each, with the degree that remains.
   */
  class JumpIndicator
  {
  public:
    /// The discretization must outlive this.
    explicit JumpIndicator(const Discretization &discretization);

    /// For each of this rank's cells, the squares of the L2 norms of the error and of its gradient.
    struct Squares
    {
      Array values, slopes;
    };

    /// What to do on the interior faces where the true function is not smooth.
    struct Kinks
    {
      /// For each face, or empty if there is none.
      const std::vector<bool> &is_kink;
      bool                     value_jumps_too;
    };

    Squares
    operator()(const Vector &u, const Kinks &kinks) const;

    /// Adds what a boundary face shows: by how much u misses the true value, or the
    /// true normal derivative.
    void
    add_misfit(Squares          &squares,
               const FaceValues &face,
               const Array      &misfit,
               bool              is_of_slope) const;

  private:
    /// For each mode of a face, the coefficients of the three jumps.
    using Jumps = Eigen::MatrixX3d;

    /// The square of that polynomial's norm, on a side of this depth.
    double
    least_square(const Jumps &jumps, double depth) const;

    void
    add(Squares &squares, unsigned int cell, double square, double depth) const;

    const Discretization &discretization;
    const unsigned int    degree;

    /// Turns values at the points of a face of the measure 1 into coefficients
    /// of orthonormal modes.
    Matrix to_modes;

    /// Its product with the basis at those points, wherever they lie on a cell.
    std::map<const BasisTable *, Matrix> modes_of_basis;

    /// For each mode, the least |z|^2 on (0, 1) with (z, z', z'')(1) = j is j^T weights j.
    std::vector<Eigen::Matrix3d> weights;

    /// A cell's extent along a normal, over its depth.
    const double extent_over_depth;
  };

  /// The share of the highest degree in the norm of u's unknowns: a cheap sign that
  /// its error has changed.
  double
  share_of_highest_degree(const FunctionSpace &space, const Vector &u);
} // namespace lbrfd
