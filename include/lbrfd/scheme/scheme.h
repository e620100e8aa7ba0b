#pragma once

#include <string>
#include <vector>

namespace lbrfd
{
  /**
   * The linear barycentric rational formula (n, d), from Floater-Hormann interpolation on n equal
   * steps. It advances y' = g by sum_j D_nj y_(m-n+j) = tau g_m. The pair (n, n) is BDFn.
   */
  class Scheme
  {
  public:
    /// Throws InputError unless 0 <= d <= n and 1 <= n <= max_steps.
    Scheme(unsigned int n, unsigned int d);

    /// Reads "lbrfd(6,3)" or "bdf4", in any case and spacing. Throws InputError.
    static Scheme
    parse(const std::string &name);

    static constexpr unsigned int max_steps = 32;

    /// "lbrfd(6,3)", or "bdf4" for (4, 4).
    std::string
    name() const;

    unsigned int
    n_steps() const;

    unsigned int
    blending_degree() const;

    unsigned int
    order() const;

    /// D_ij for 0 <= i, j <= n, rounded from its exact value.
    double
    differentiation_matrix(unsigned int i, unsigned int j) const;

    /// C in sum_j D_nj y_(m-n+j) - tau y'_m = C tau^(p+1) y^(p+1) + ..., with p the order.
    double
    error_constant() const;

    bool
    is_zero_stable() const;

  private:
    unsigned int n;
    unsigned int d;
  };
} // namespace lbrfd
