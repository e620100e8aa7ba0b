#include <lbrfd/algebra/arpack.h>
#include <lbrfd/exceptions.h>

#include <arpack.hpp>

namespace lbrfd
{
  namespace
  {
    /// Separate eigenvalues need a few restarts, and a dense cluster some dozens.
    constexpr a_int most_restarts = 300;

    /// The arrays of dnaupd and dneupd, under their names there.
    class Arnoldi
    {
    public:
      Arnoldi(std::vector<double> start, const unsigned int n_wanted, const double tolerance)
        : n(start.size())
        , nev(n_wanted)
        , ncv(n_arnoldi_vectors(n_wanted))
        , tol(tolerance)
        , resid(std::move(start))
        , v(n, ncv)
        , workd(3 * resid.size())
        , workl(3 * ncv * (ncv + 2))
      {
        iparam[0] = 1; // exact shifts
        iparam[2] = most_restarts;
        iparam[6] = 1; // a standard eigenproblem
      }

      /// Whether it asks for the product of argument().
      bool
      iterate()
      {
        arpack::naupd(ido,
                      arpack::bmat::identity,
                      n,
                      arpack::which::largest_magnitude,
                      nev,
                      tol,
                      resid.data(),
                      ncv,
                      v.data(),
                      n,
                      iparam.data(),
                      ipntr.data(),
                      workd.data(),
                      workl.data(),
                      workl.size(),
                      info);
        return std::abs(ido) == 1;
      }

      const double *
      argument() const
      {
        return workd.data() + std::max(ipntr[0] - 1, 0);
      }

      void
      answer(const std::vector<double> &product)
      {
        std::copy(product.begin(), product.end(), workd.begin() + ipntr[1] - 1);
      }

      /// The moduli. Their Schur vectors are then the first columns of v.
      std::vector<double>
      conclude()
      {
        std::vector<a_int>  select(ncv);
        std::vector<double> dr(ncv), di(ncv), workev(3 * ncv);
        if (info == 0)
          arpack::neupd(1,
                        arpack::howmny::schur_vectors,
                        select.data(),
                        dr.data(),
                        di.data(),
                        v.data(),
                        n,
                        0.,
                        0.,
                        workev.data(),
                        arpack::bmat::identity,
                        n,
                        arpack::which::largest_magnitude,
                        nev,
                        tol,
                        resid.data(),
                        ncv,
                        v.data(),
                        n,
                        iparam.data(),
                        ipntr.data(),
                        workd.data(),
                        workl.data(),
                        workl.size(),
                        info);
        if (info != 0 || iparam[4] < nev)
          throw RunError("the search for eigenvalues does not converge (ARPACK's status is " +
                         std::to_string(info) + ')');
        std::vector<double> moduli(iparam[4]);
        for (std::size_t i = 0; i < moduli.size(); ++i)
          moduli[i] = std::hypot(dr[i], di[i]);
        return moduli;
      }

      const double *
      schur_vector(const std::size_t i) const
      {
        return v.data() + i * n;
      }

    private:
      const a_int           n, nev, ncv;
      const double          tol;
      std::vector<double>   resid;
      Matrix                v;
      std::vector<double>   workd, workl;
      std::array<a_int, 11> iparam{};
      std::array<a_int, 14> ipntr{};

      /// With info = 1 it starts from `resid`.
      a_int ido = 0, info = 1;
    };
  } // namespace

  unsigned int
  n_arnoldi_vectors(const unsigned int n_wanted)
  {
    // ARPACK's manual asks for twice as many. The rest spares most restarts.
    return 2 * n_wanted + 10;
  }

  InvariantSubspace
  dominant_subspace(const LinearMap       &map,
                    const Eigen::VectorXd &start,
                    const unsigned int     n_wanted,
                    const double           tolerance,
                    const Ranks           &ranks)
  {
    const auto gathered = [&](const Eigen::VectorXd &own) {
      return ranks.gather({own.begin(), own.end()});
    };
    const auto scattered = [&](const double *all) -> Eigen::VectorXd {
      return Eigen::Map<const Eigen::VectorXd>(ranks.scatter(all, start.size()).data(),
                                               start.size());
    };

    Arnoldi arnoldi(gathered(start), n_wanted, tolerance);
    while (ranks.any(ranks.is_root() && arnoldi.iterate()))
      if (const std::vector<double> product = gathered(map(scattered(arnoldi.argument())));
          ranks.is_root())
        arnoldi.answer(product);

    InvariantSubspace found;
    ranks.on_root([&] { found.moduli = arnoldi.conclude(); });
    found.moduli = ranks.all_gather(found.moduli);
    found.basis.resize(start.size(), found.moduli.size());
    for (std::size_t i = 0; i < found.moduli.size(); ++i)
      found.basis.col(i) = scattered(arnoldi.schur_vector(i));
    return found;
  }
} // namespace lbrfd
