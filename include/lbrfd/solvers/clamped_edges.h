#pragma once

#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/solvers/multigrid_laplacian.h>

namespace lbrfd
{
  /**
   * Turns a preconditioner P^-1 for simply supported edges into one for K = shift M +
   * A with clamped ones.
   *
   * K is about P plus a penalty of 2 beta on the slope at the edge. By Woodbury's formula its
   * inverse needs the edge moment that undoes a slope g. That is 2 beta D (D + beta)^-1 g, where D
   * takes boundary values to the slope of their harmonic extension (Glowinski and Pironneau, 1979),
   * and it costs one Laplace problem with a Robin condition. What varies from cell to cell along
   * the edge is left to exact solves on a strip of cells, before and after.
   */
  class ClampedEdges
  {
  public:
    using Preconditioner = std::function<void(Vector &dst, const Vector &src)>;

    /// `plain` is the Laplacian for preconditioning with the coefficient 1, and `shifts` has
    /// sqrt(shift / (kappa M)) on each cell. The forms must outlive this.
    ClampedEdges(const Forms       &forms,
                 MixedOperator      A,
                 double             shift,
                 bool               is_symmetric,
                 const Laplacian   &plain,
                 const Array       &shifts,
                 const VertexSpace &vertices);

    void
    precondition(Vector &dst, const Vector &src, const Preconditioner &supported) const;

  private:
    struct Face
    {
      const FaceValues *values;

      /// sigma q - dq/dn, which is what P has on the edge and K lacks, times sqrt(kappa M).
      Matrix slopes;
      double beta;
    };

    /// K on the strip alone.
    CellBlockMatrix
    strip_matrix() const;

    /// x += the solution on the strip alone
    void
    relax_strip(Vector &x, const Vector &residual) const;

    /// The load of the moment that undoes the slope of u.
    Vector
    edge_load(const Vector &u) const;

    MixedOperator                       A;
    double                              shift;
    std::vector<Face>                   faces;
    std::unique_ptr<MultigridLaplacian> robin;

    /// This rank's cells near a clamped face.
    std::vector<unsigned int>      strip;
    std::unique_ptr<Factorization> strip_factors;
  };
} // namespace lbrfd
