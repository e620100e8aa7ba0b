#include <lbrfd/scheme/rational.h>

#include <algorithm>

namespace lbrfd::exact
{
  namespace
  {
    /// |w_i| = sum_j C(d, i - j) over 0 <= j <= n - d: the coefficients of
    /// (1 + z + ... + z^(n-d)) (1 + z)^d.
    std::vector<long long>
    weight_magnitudes(const unsigned int n, const unsigned int d)
    {
      std::vector<long long> weights(n + 1, 0);
      std::fill_n(weights.begin(), n - d + 1, 1);
      for (unsigned int factor = 0; factor < d; ++factor)
        for (unsigned int i = n; i > 0; --i)
          weights[i] += weights[i - 1];
      return weights;
    }

    /// (p(z) - k z^m p(1/z)) / z, with k such that the division leaves no remainder.
    Polynomial
    schur_transform(const Polynomial &p)
    {
      const std::size_t m = p.size() - 1;
      const Rational    k = p.front() / p.back();
      Polynomial        reduced(m);
      for (std::size_t j = 0; j < m; ++j)
        reduced[j] = p[j + 1] - k * p[m - 1 - j];
      return reduced;
    }

    /// Whether all roots lie in the open unit disc.
    bool
    is_schur(Polynomial p)
    {
      for (; p.size() > 1; p = schur_transform(p))
        if (abs(p.front()) >= abs(p.back()))
          return false;
      return true;
    }
  } // namespace

  Polynomial
  differentiation_row(const unsigned int n, const unsigned int d, const unsigned int i)
  {
    const auto weights = weight_magnitudes(n, d);
    Polynomial row(n + 1);
    for (unsigned int j = 0; j <= n; ++j)
      if (j != i)
        {
          const long long distance = static_cast<long long>(i) - j;
          row[j] = Rational(distance % 2 == 0 ? weights[j] : -weights[j]) / (weights[i] * distance);
          row[i] -= row[j];
        }
    return row;
  }

  // Miller's form of the Schur-Cohn test. The transform keeps the roots on the circle. If it
  // vanishes, the roots are symmetric about the circle, and the derivative decides.
  bool
  satisfies_root_condition(Polynomial polynomial)
  {
    while (polynomial.size() > 1 && abs(polynomial.front()) < abs(polynomial.back()))
      polynomial = schur_transform(polynomial);
    if (polynomial.size() == 1)
      return true;

    const Polynomial reduced = schur_transform(polynomial);
    Polynomial       derivative;
    for (std::size_t j = 1; j < polynomial.size(); ++j)
      derivative.push_back(polynomial[j] * j);
    return reduced == Polynomial(reduced.size()) && is_schur(derivative);
  }
} // namespace lbrfd::exact
