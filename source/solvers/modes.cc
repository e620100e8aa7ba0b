#include <lbrfd/algebra/arpack.h>
#include <lbrfd/algebra/interruption.h>
#include <lbrfd/equations/checks/growth_bound.h>
#include <lbrfd/equations/rates.h>
#include <lbrfd/solvers/modes.h>
#include <lbrfd/solvers/recycling_solver.h>
#include <lbrfd/solvers/refinement.h>

#include <Eigen/Eigenvalues>

#include <random>

namespace lbrfd
{
  namespace
  {
    /// The relative error of the last solves, and of all if the problem is not symmetric.
    constexpr double mode_accuracy = 1e-11;

    /// In a symmetric problem an eigenvalue errs by the square of its vector's error. So the search
    /// may stop at the first of these, with solves that are good to the second.
    constexpr double vector_accuracy          = 3e-6;
    constexpr double accuracy_of_early_solves = 1e-4;

    /// This is enough to see where the next eigenvalue lies.
    constexpr double glance_accuracy = 1e-3;

    /// Eigenvalues that differ by this share are one that repeats.
    constexpr double same_eigenvalue = 1e-7;

    /// A rate within so many times its error is 0.
    constexpr double margin_of_zero = 10;

    /// A bound on the growth may be far too large, and then crowds the eigenvalues of the inverse.
    /// So often the shift moves to this share of its distance from the least rate.
    constexpr unsigned int n_approaches       = 2;
    constexpr double       remaining_distance = 0.02;

    /// R (shift M - dR/dy)^-1 R^T with M = R^T R, which is symmetric if the equations are. Its
    /// eigenvalues are 1 / (shift + rate).
    class ShiftedInverse
    {
    public:
      ShiftedInverse(const Equations &equations, Solver &solver, const State &state)
        : equations(equations)
        , solver(solver)
        , layout(equations.discretization.layout)
        , root(layout,
               [&](const unsigned int cell) {
                 return Eigen::SelfAdjointEigenSolver<Matrix>(
                          equations.discretization.mass->block(cell))
                   .operatorSqrt();
               })
        , linearization(equations.traits.is_symmetric_linear ? nullptr :
                                                               equations.linearization(state))
      {
        for (unsigned int field = 0; field < equations.traits.fields.size(); ++field)
          if (!equations.traits.fields[field].is_algebraic)
            dynamic_fields.push_back(field);
      }

      void
      setup(const double new_shift, const State &state)
      {
        solver.setup(shift = new_shift, state, true);
        latest_gain = 0;
      }

      /// The unknowns on this rank. A field in equilibrium has none, as it follows the others.
      Eigen::Index
      size() const
      {
        return dynamic_fields.size() * layout.partitioner->locally_owned_size();
      }

      /// (shift M - dR/dy)^-1 R^T x
      BlockVector
      solve(const Eigen::VectorXd &x, const double accuracy)
      {
        stop_if_requested(layout.ranks);
        BlockVector b = layout.make_fields(equations.traits.fields.size()), y = b;
        for (std::size_t i = 0; i < dynamic_fields.size(); ++i)
          {
            Vector &rows = b.block(dynamic_fields[i]);
            owned(rows)  = x.segment(i * owned(rows).size(), owned(rows).size());
            root.vmult(rows, rows);
          }
        const double length = std::sqrt(layout.ranks.sum(x.squaredNorm()));
        solver.solve(y, b, accuracy * latest_gain * length);
        if (linearization)
          refine(y, b, accuracy);
        if (const double gain = norm(y) / length; gain > 0)
          latest_gain = gain;
        return y;
      }

      /// R y
      Eigen::VectorXd
      coordinates(BlockVector y) const
      {
        Eigen::VectorXd x(size());
        for (std::size_t i = 0; i < dynamic_fields.size(); ++i)
          {
            Vector &values = y.block(dynamic_fields[i]);
            root.vmult(values, values);
            x.segment(i * owned(values).size(), owned(values).size()) = owned(values);
          }
        return x;
      }

      double shift = 0;

    private:
      double
      norm(const BlockVector &y) const
      {
        return std::sqrt(layout.ranks.sum(coordinates(y).squaredNorm()));
      }

      /// The solver of a nonlinear problem leaves its last digits to an iteration.
      void
      refine(BlockVector &y, const BlockVector &b, const double accuracy) const
      {
        const double error = ShiftedSystem{equations, linearization, solver, shift}.refine(
          y, b, accuracy, [this](const BlockVector &x) { return norm(x); });
        if (error > largest_solver_round_off)
          fail_by_stalling(error);
      }

      const Equations               &equations;
      Solver                        &solver;
      const CellLayout              &layout;
      const BlockDiagonal            root;
      const Equations::Linearization linearization;
      std::vector<unsigned int>      dynamic_fields;

      /// The latest |result| / |x|, which turns a relative accuracy into the solver's tolerance.
      double latest_gain = 0;
    };

    /// Collects the invariant subspace of the largest eigenvalues.
    class SubspaceSearch
    {
    public:
      SubspaceSearch(ShiftedInverse &inverse, const Ranks &ranks)
        : inverse(inverse)
        , ranks(ranks)
        , generator(ranks.index())
      {
        found.basis.resize(inverse.size(), 0);
      }

      /// The largest eigenvalues that are not yet found.
      InvariantSubspace
      next(const unsigned int n_wanted, const double accuracy)
      {
        const LinearMap map = [&](const Eigen::VectorXd &x) {
          return deflated(inverse.coordinates(inverse.solve(
            deflated(x), accuracy > mode_accuracy ? accuracy_of_early_solves : accuracy)));
        };
        const Eigen::VectorXd noise = Eigen::VectorXd::NullaryExpr(
          inverse.size(), [&] { return std::normal_distribution<double>()(generator); });
        return dominant_subspace(map, map(noise), n_wanted, accuracy, ranks);
      }

      /// Arnoldi's method sees one vector of each eigenspace. So it starts afresh, until what it
      /// finds comes too late.
      Matrix
      complete(const unsigned int n_wanted, const double accuracy)
      {
        const double n_unknowns = ranks.sum(inverse.size());
        for (double last = 0;;)
          {
            if (found.moduli.size() + n_arnoldi_vectors(n_wanted) >= n_unknowns)
              return whole_space();
            if (last > 0 && (1 + 2 * glance_accuracy) * next(1, glance_accuracy).moduli[0] < last)
              return found.basis;

            const InvariantSubspace more =
              next(last == 0 ? n_wanted : (n_wanted + 3) / 4, accuracy);
            if (*std::max_element(more.moduli.begin(), more.moduli.end()) <
                (1 + same_eigenvalue) * last)
              return found.basis;
            found.basis.conservativeResize(Eigen::NoChange, found.basis.cols() + more.basis.cols());
            found.basis.rightCols(more.basis.cols()) = more.basis;
            found.moduli.insert(found.moduli.end(), more.moduli.begin(), more.moduli.end());
            std::sort(found.moduli.rbegin(), found.moduli.rend());
            last = found.moduli[n_wanted - 1];
          }
      }

    private:
      Eigen::VectorXd
      deflated(const Eigen::VectorXd &x) const
      {
        Eigen::VectorXd overlaps = found.basis.transpose() * x;
        ranks.sum(overlaps.data(), overlaps.size());
        return x - found.basis * overlaps;
      }

      Matrix
      whole_space() const
      {
        const std::vector<Eigen::Index> sizes = ranks.all_gather(std::vector{inverse.size()});
        const auto                      up_to = [&](const unsigned int rank) {
          return std::accumulate(sizes.begin(), sizes.begin() + rank, Eigen::Index(0));
        };
        return Matrix::Identity(up_to(ranks.size()), up_to(ranks.size()))
          .middleRows(up_to(ranks.index()), inverse.size());
      }

      ShiftedInverse   &inverse;
      const Ranks       ranks;
      std::mt19937_64   generator;
      InvariantSubspace found;
    };

    /// The eigenvalues, and real columns for the eigenvectors.
    std::pair<Eigen::VectorXcd, Matrix>
    decompose(const Matrix &matrix, const Matrix &gram)
    {
      // Orthogonal shapes for an eigenvalue that repeats need the symmetric method.
      if (matrix.isApprox(matrix.transpose(), same_eigenvalue))
        {
          const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix> solver(
            (matrix + matrix.transpose()) / 2, gram);
          return {solver.eigenvalues(), solver.eigenvectors()};
        }
      const Eigen::EigenSolver<Matrix> solver(gram.llt().solve(matrix));
      return {solver.eigenvalues(), solver.pseudoEigenvectors()};
    }

    /// Rayleigh and Ritz's method for the inverse. The shapes are made of its
    /// results, which are smooth.
    std::vector<Mode>
    modes_within(const Matrix &basis, ShiftedInverse &inverse, const Ranks &ranks)
    {
      std::vector<BlockVector> images;
      Matrix projected(basis.cols(), basis.cols()), gram = basis.transpose() * basis;
      for (Eigen::Index j = 0; j < basis.cols(); ++j)
        projected.col(j) =
          basis.transpose() *
          inverse.coordinates(images.emplace_back(inverse.solve(basis.col(j), mode_accuracy)));
      ranks.sum(projected.data(), projected.size());
      ranks.sum(gram.data(), gram.size());

      const auto [values, vectors] = decompose(projected, gram);
      std::vector<Mode> modes;
      for (Eigen::Index i = 0; i < values.size(); ++i)
        {
          const std::complex<double> shifted = 1. / values[i];
          const double               noise   = same_eigenvalue * std::abs(shifted);
          Mode                      &mode =
            modes.emplace_back(Mode{shifted.real() - inverse.shift,
                                    std::abs(shifted.imag()) < noise ? 0 : std::abs(shifted.imag()),
                                    images[0]});
          mode.shape = 0;
          for (Eigen::Index j = 0; j < values.size(); ++j)
            mode.shape.add(vectors(j, i), images[j]);
        }
      return modes;
    }
  } // namespace

  std::vector<Mode>
  least_modes(const Equations   &equations,
              Solver            &solver,
              const State       &state,
              const unsigned int n_wanted)
  {
    const Ranks   &ranks       = equations.discretization.layout.ranks;
    const double   least_shift = natural_rate(*equations.setting, state);
    ShiftedInverse inverse(equations, solver, state);
    Assert(n_wanted > 0 && n_wanted <= ranks.sum(inverse.size()),
           dealii::ExcMessage("There are not so many modes."));

    inverse.setup(least_shift + GrowthBound(equations)(state), state);
    for (unsigned int i = 0; i < n_approaches && inverse.shift > least_shift &&
                             ranks.sum(inverse.size()) > n_arnoldi_vectors(1);
         ++i)
      {
        const double distance =
          1 / SubspaceSearch(inverse, ranks).next(1, glance_accuracy).moduli[0];
        inverse.setup(
          least_shift + std::max(inverse.shift - (1 - remaining_distance) * distance, 0.), state);
      }

    const double accuracy = equations.traits.is_symmetric_linear ? vector_accuracy : mode_accuracy;
    std::vector<Mode> modes =
      modes_within(SubspaceSearch(inverse, ranks).complete(n_wanted, accuracy), inverse, ranks);

    // Round-off may give the shortest waves of a tiny mesh any sign.
    const auto is_nearer = [&](const Mode &a, const Mode &b) {
      return std::hypot(a.rate + inverse.shift, a.angular_frequency) <
             std::hypot(b.rate + inverse.shift, b.angular_frequency);
    };
    std::stable_sort(modes.begin(), modes.end(), is_nearer);
    modes.erase(modes.begin() + n_wanted, modes.end());
    const double error =
      mode_accuracy * inverse.shift + round_off_of_rates(equations.discretization) * least_shift;
    for (Mode &mode : modes)
      if (std::abs(mode.rate) < margin_of_zero * error)
        mode.rate = 0;
    std::stable_sort(
      modes.begin(), modes.end(), [](const Mode &a, const Mode &b) { return a.rate < b.rate; });
    return modes;
  }
} // namespace lbrfd
