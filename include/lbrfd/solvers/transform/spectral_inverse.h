#pragma once

#include <lbrfd/algebra/factorization.h>
#include <lbrfd/solvers/transform/lattice_waves.h>

namespace lbrfd
{
  /**
   * The inverse of M p(M^-1 B) on a lattice, for a function p that is given the eigenvalues and
   * does not vanish. A solve transforms, multiplies each wave by one block, and transforms back.
   */
  std::unique_ptr<Factorization>
  make_spectral_inverse(std::shared_ptr<const LatticeWaves>        waves,
                        const std::function<Array(const Array &)> &p,
                        Precision                                  precision);
} // namespace lbrfd
