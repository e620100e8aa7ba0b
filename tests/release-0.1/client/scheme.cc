#include <lbrfd/exceptions.h>
#include <lbrfd/scheme/scheme.h>
#include <lbrfd/scheme/stability.h>

#include "check.h"

namespace
{
  using lbrfd::Scheme;

  void
  check_coefficients()
  {
    const Scheme bdf2(2, 2);
    CHECK(bdf2.name() == "bdf2" && bdf2.order() == 2);
    CHECK(bdf2.exact_coefficients() == std::vector<std::string>{"1/2", "-2", "3/2"});
    CHECK(near(bdf2.differentiation_matrix(2, 0), 0.5));
    CHECK(near(bdf2.differentiation_matrix(0, 2), -0.5));

    const Scheme scheme = Scheme::parse(" LBRFD (6, 3)");
    CHECK(scheme.name() == "lbrfd(6,3)" && scheme.order() == 4);
    CHECK(scheme.n_steps() == 6 && scheme.blending_degree() == 3);
    CHECK(scheme.exact_error_constant() == "-2/5" && near(scheme.error_constant(), -0.4));
    CHECK(scheme.is_zero_stable() && !Scheme(7, 7).is_zero_stable());
    scheme.require_zero_stable();

    static_assert(Scheme::max_steps >= 32);
    CHECK(Scheme(32, 1).n_steps() == 32);
    CHECK(throws<lbrfd::InputError>([] { Scheme(7, 7).require_zero_stable(); }));
    CHECK(throws<lbrfd::InputError>([] { return Scheme(2, 3); }));
    CHECK(throws<lbrfd::InputError>([] { return Scheme::parse("no such scheme"); }));
  }

  void
  check_stability()
  {
    // For BDF1, rho(z) / z = 1 - 1/z.
    const std::complex<double> point = lbrfd::root_locus(Scheme(1, 1), std::acos(0.));
    CHECK(near(point.real(), 1) && near(point.imag(), 1));
    CHECK(near(lbrfd::stability_angle(Scheme(4, 4)), 73.35, 0.01));
    CHECK(!lbrfd::g_stability(Scheme(6, 6)));

    // BDF2 has G = [1 -2; -2 5] / 4 and r = (1, -2, 1) / 2.
    const std::optional<lbrfd::GStability> found = lbrfd::g_stability(Scheme(2, 2));
    if (!found)
      throw std::logic_error("BDF2 has no G");
    const std::vector<std::vector<double>> &G = found->G;
    const std::vector<double>              &r = found->r;
    CHECK(near(found->eta, 0, 1e-6) && G.size() == 2 && r.size() == 3);
    CHECK(near(G[0][0], 0.25, 1e-6) && near(G[0][1], -0.5, 1e-6) && near(G[1][1], 1.25, 1e-6));
    CHECK(near(r[0], 0.5, 1e-6) && near(r[1], -1, 1e-6) && near(r[2], 0.5, 1e-6));
    CHECK(near(found->lambda_min, 0.75 - std::sqrt(0.5), 1e-6));
    CHECK(near(found->lambda_max, 0.75 + std::sqrt(0.5), 1e-6));
    CHECK(near(found->tau_0, 1.5 - std::sqrt(2.), 1e-6));
  }
} // namespace

void
check_scheme()
{
  check_coefficients();
  check_stability();
}
