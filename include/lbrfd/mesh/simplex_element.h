#pragma once

#include <deal.II/base/quadrature.h>
#include <deal.II/fe/fe_poly.h>

namespace lbrfd
{
  /// Discontinuous polynomials of any total degree on a simplex; FE_SimplexDGP stops at 2.
  template <int dim>
  class SimplexElement : public dealii::FE_Poly<dim>
  {
  public:
    enum class Basis
    {
      orthonormal, ///< Dubiner's, whose first member is constant
      lagrange     ///< on equally spaced points, for a mapping
    };

    SimplexElement(unsigned int degree, Basis basis);

    std::string
    get_name() const override;

    std::unique_ptr<dealii::FiniteElement<dim>>
    clone() const override;
  };

  /**
   * Gauss's rule with n points in each direction, on the unit hypercube or collapsed onto the unit
   * simplex. It is exact to degree 2n - 1. deal.II's own simplex rules stop at a low degree.
   */
  template <int dim>
  dealii::Quadrature<dim>
  gauss_rule(unsigned int n, bool simplex);

  /// The points of that rule in one direction: before they are shrunk into a simplex, a product.
  std::vector<double>
  gauss_nodes(unsigned int n, bool simplex, unsigned int direction);
} // namespace lbrfd
