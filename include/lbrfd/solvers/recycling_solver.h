#pragma once

#include <lbrfd/algebra/mixed_operator.h>

#include <deque>
#include <functional>

namespace lbrfd
{
  /// A relative error that refinement cannot lessen counts as round-off up to here.
  constexpr double largest_solver_round_off = 1e-4;

  /// Throws RunError, for a solve that stops beyond that.
  [[noreturn]] void
  fail_by_stalling(double relative_error);

  /**
   * Solves K x = b for one symmetric positive definite K = shift M + A and many related b.
   *
   * It starts from the Galerkin solution in the span of earlier solutions, and refines it with an
   * approximate inverse only while the error is too large. For Gaussian g the mean of (g^T e)^2 is
   * |e|^2, so with z = K^-1 M^(1/2) g the number z^T b - (K z)^T x samples the error's mass norm
   * for two dot products.
   */
  class RecyclingSolver
  {
  public:
    /// Replaces b by about K^-1 b. An iterative method aims at the relative error `reduction`.
    using Inverse = std::function<void(Vector &b, double reduction)>;

    /// Relative errors of the inverse.
    struct Accuracy
    {
      /// What the probes need, so that K z is near M^(1/2) g in its short waves too.
      double of_probes;

      /// What is not worth trying to better.
      double round_off;
    };

    RecyclingSolver(const MixedOperator &A,
                    double               shift,
                    Inverse              inverse,
                    const Accuracy      &accuracy);

    /// The factor by which one use of the inverse reduces the error that it reduces least. Unless
    /// that is small, the probes cannot be trusted.
    double
    contraction() const;

    /// Stops at an error of `tolerance` in the mass norm, or at round-off. Throws if it stalls.
    void
    solve(Vector &x, const Vector &b, double tolerance);

  private:
    /// Four samples understate an error tenfold once in 5000 solves.
    static constexpr unsigned int n_probes = 4;

    /// The basis has room for so many vectors, and shrinks to the latest solutions when it is full.
    /// Ten span the history of any formula; with many more, its products would cost a solve.
    static constexpr unsigned int capacity = 18;
    static constexpr unsigned int n_kept   = 10;

    /// x += K^-1 (b - K x), and that correction joins the basis.
    void
    refine(Vector &x, Eigen::VectorXd &coordinates, const Vector &b, double reduction);

    /// Shrinks the basis to the span of the latest solutions.
    void
    compress();

    MixedOperator A;
    double        shift;
    CellLayout    layout;
    Inverse       inverse;
    Accuracy      accuracy;

    /// The z, and the K z.
    Matrix probes;
    Matrix probe_images;

    /// The first n_basis columns are orthonormal in the inner product of K.
    Matrix                      basis;
    unsigned int                n_basis = 0;
    std::deque<Eigen::VectorXd> latest_coordinates;

    Vector residual, direction, image;
  };
} // namespace lbrfd
