#pragma once

#include <lbrfd/scheme/scheme.h>

#include <complex>
#include <optional>
#include <vector>

namespace lbrfd
{
  /**
   * Dahlquist's identity for a scheme with coefficients rho_j = D_nj and the multiplier
   * mu(z) = z^n - eta z^(n-1):
   *
   *   (sum rho_i y_i) (sum mu_j y_j) = |y_1..y_n|_G^2 - |y_0..y_(n-1)|_G^2 + (sum r_i y_i)^2.
   *
   * Indices run from the oldest value to the newest.
   */
  struct GStability
  {
    /// The least value in [0, 1) with Re(rho / mu) >= 0 on the unit circle.
    double eta;

    /// The largest of the symmetric positive definite n by n matrices that satisfy the identity.
    std::vector<std::vector<double>> G;

    /// The n + 1 coefficients of a polynomial with no root inside the unit circle, and r_0 > 0.
    std::vector<double> r;

    /// The extreme eigenvalues of G.
    double lambda_min, lambda_max;

    /// 2 lambda_min / (1 + eta^2). The energy estimate is proved for steps below it.
    double tau_0;
  };

  /// rho(z) / z^n at z = exp(i theta): the value of tau lambda for which y' = lambda y has the
  /// discrete solution z^m. The boundary of the stability region is part of this curve.
  std::complex<double>
  root_locus(const Scheme &scheme, double theta);

  /// The angle of A(alpha)-stability in degrees, from 0 to 90. It is 0 if no sector is stable.
  double
  stability_angle(const Scheme &scheme);

  /// Empty if the scheme has no multiplier eta in [0, 1).
  std::optional<GStability>
  g_stability(const Scheme &scheme);
} // namespace lbrfd
