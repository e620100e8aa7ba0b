#pragma once

#include <string>
#include <vector>

namespace lbrfd
{
  /**
   * The linear barycentric rational formula (n, d), from Floater-Hormann interpolation on n equal
   * steps. It advances y' = g by sum_j D_nj y_(m-n+j) = tau g_m. The pairs (n, n) and (n, n - 1)
   * are both BDFn.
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

    /// d if n - d is even, else d + 1. Order 0 (d = 0, n even) means an inconsistent formula.
    unsigned int
    order() const;

    /// D_ij for 0 <= i, j <= n, rounded from its exact value.
    double
    differentiation_matrix(unsigned int i, unsigned int j) const;

    /// C in sum_j D_nj y_(m-n+j) - tau y'_m = C tau^(p+1) y^(p+1) + ..., with p the order.
    double
    error_constant() const;

    /// The error constant as a fraction, such as "-2/5".
    const std::string &
    exact_error_constant() const;

    /// D_n0, ..., D_nn as fractions, oldest value first.
    const std::vector<std::string> &
    exact_coefficients() const;

    /// Whether rho(z) = sum_j D_nj z^j satisfies the root condition. Decided without rounding.
    bool
    is_zero_stable() const;

    /// Throws an InputError that gives the reason and an alternative, unless is_zero_stable().
    void
    require_zero_stable() const;

  private:
    unsigned int             n;
    unsigned int             d;
    unsigned int             p           = 0;
    bool                     zero_stable = false;
    std::vector<double>      matrix;
    std::vector<std::string> coefficient_fractions;
    double                   constant = 0;
    std::string              constant_fraction;
  };
} // namespace lbrfd
