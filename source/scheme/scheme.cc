#include <lbrfd/exceptions.h>
#include <lbrfd/scheme/rational.h>
#include <lbrfd/scheme/scheme.h>

#include <cassert>
#include <cctype>
#include <cstdio>

namespace lbrfd
{
  namespace
  {
    /// The order p and the constant C: the first term of the Taylor series about t_m that is left.
    std::pair<unsigned int, exact::Rational>
    leading_error_term(exact::Polynomial terms)
    {
      const int n = terms.size() - 1;
      for (unsigned int q = 1;; ++q)
        {
          // sum_j D_nj (j - n)^q / q!, less the derivative itself.
          exact::Rational defect = q == 1 ? -1 : 0;
          for (int j = 0; j <= n; ++j)
            defect += terms[j] *= exact::Rational(j - n) / q;
          if (defect != 0)
            return {q - 1, defect};
        }
    }

    std::string
    alternative_of_order(const unsigned int p)
    {
      // Some pairs of order 7 are zero-stable, but unstable on part of the negative axis.
      if (p > 6)
        return "No pair of order " + std::to_string(p) +
               " is stable for stiff problems; lbrfd(10,5) has order 6.";
      return Scheme(p + 2, p - 1).name() + " has the same order, " + std::to_string(p) +
             ", and is zero-stable.";
    }
  } // namespace

  Scheme::Scheme(const unsigned int n, const unsigned int d)
    : n(n)
    , d(d)
  {
    if (n < 1 || n > max_steps)
      throw InputError("The scheme " + name() + " needs a number of steps n from 1 to " +
                       std::to_string(max_steps) + ".");
    if (d > n)
      throw InputError("The scheme " + name() +
                       " needs d <= n: the number of steps n comes first, as in lbrfd(6,3).");

    for (unsigned int i = 0; i <= n; ++i)
      for (const exact::Rational &entry : exact::differentiation_row(n, d, i))
        matrix.push_back(entry.convert_to<double>());

    const exact::Polynomial rho = exact::differentiation_row(n, d, n);
    for (const exact::Rational &coefficient : rho)
      coefficient_fractions.push_back(coefficient.str());

    const auto [order, error] = leading_error_term(rho);
    p                         = order;
    constant                  = error.convert_to<double>();
    constant_fraction         = error.str();
    zero_stable               = exact::satisfies_root_condition(rho);
  }

  Scheme
  Scheme::parse(const std::string &name)
  {
    // Drop blanks, but keep one between digits: "bdf1 2" must not read as "bdf12".
    std::string text;
    bool        after_blank = false;
    for (const unsigned char c : name)
      {
        if (after_blank && std::isdigit(c) && !text.empty() &&
            std::isdigit(static_cast<unsigned char>(text.back())))
          text += ' ';
        after_blank = std::isspace(c);
        if (!after_blank)
          text += static_cast<char>(std::tolower(c));
      }

    char       n[7] = "", d[7] = "";
    int        n_read      = 0;
    const auto read_it_all = [&] { return n_read == static_cast<int>(text.size()); };
    if (std::sscanf(text.c_str(), "lbrfd(%6[0-9],%6[0-9])%n", n, d, &n_read) == 2 && read_it_all())
      return Scheme(std::stoi(n), std::stoi(d));
    for (const char *format : {"bdf%6[0-9]%n", "bdf-%6[0-9]%n", "bdf(%6[0-9])%n"})
      if (std::sscanf(text.c_str(), format, n, &n_read) == 1 && read_it_all())
        return Scheme(std::stoi(n), std::stoi(n));

    throw InputError("\"" + name +
                     "\" is not a scheme. Write lbrfd(n,d), such as lbrfd(6,3), or bdf1 to bdf6.");
  }

  std::string
  Scheme::name() const
  {
    return n == d ? "bdf" + std::to_string(n) :
                    "lbrfd(" + std::to_string(n) + "," + std::to_string(d) + ")";
  }

  unsigned int
  Scheme::n_steps() const
  {
    return n;
  }

  unsigned int
  Scheme::blending_degree() const
  {
    return d;
  }

  unsigned int
  Scheme::order() const
  {
    return p;
  }

  double
  Scheme::differentiation_matrix(const unsigned int i, const unsigned int j) const
  {
    assert(i <= n && j <= n);
    return matrix[i * (n + 1) + j];
  }

  double
  Scheme::error_constant() const
  {
    return constant;
  }

  const std::string &
  Scheme::exact_error_constant() const
  {
    return constant_fraction;
  }

  const std::vector<std::string> &
  Scheme::exact_coefficients() const
  {
    return coefficient_fractions;
  }

  bool
  Scheme::is_zero_stable() const
  {
    return zero_stable;
  }

  void
  Scheme::require_zero_stable() const
  {
    if (zero_stable)
      return;
    const std::string verdict = "The scheme " + name() + " is not zero-stable: ";
    if (p == 0)
      throw InputError(verdict +
                       "with d = 0 and n even, 1 is a double root of its characteristic "
                       "polynomial, and the formula is not even consistent. " +
                       Scheme(n, 1).name() + " has order 2 and is zero-stable.");
    throw InputError(verdict +
                     "its characteristic polynomial has a root outside the unit circle, so errors "
                     "grow without bound as the step shrinks. " +
                     alternative_of_order(p));
  }
} // namespace lbrfd
