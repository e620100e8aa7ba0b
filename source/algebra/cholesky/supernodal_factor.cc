#include <lbrfd/algebra/cholesky/pages.h>
#include <lbrfd/algebra/cholesky/supernodal_factor.h>
#include <lbrfd/algebra/cholesky/tiled_panels.h>
#include <lbrfd/algebra/cholesky/tree_schedule.h>

#include <algorithm>
#include <optional>

namespace lbrfd
{
  namespace
  {
    template <typename Real>
    class SupernodalSolver : public Factorization
    {
      using Panels = TiledPanels<Real>;
      using Values = Eigen::Array<Real, Eigen::Dynamic, 1>;

    public:
      SupernodalSolver(Supernodes      supernodes,
                       Real           *entries,
                       const double    scale,
                       Eigen::VectorXd weights_of_rows)
        : shape(std::move(supernodes))
        , row_weights(std::move(weights_of_rows))
        , shares(n_threads())
        , places(shape.n_panels())
      {
        std::vector<std::size_t> first_entry{0};
        for (std::size_t s = 0; s < shape.n_panels(); ++s)
          {
            first_entry.push_back(first_entry.back() + shape.height(s) * shape.width(s));
            max_height = std::max(max_height, shape.height(s) + 2 * Panels::tile_height);
            find_runs(s);
          }

        const auto first_panel = [&](const std::size_t share) -> std::size_t {
          return std::lower_bound(first_entry.begin(),
                                  first_entry.end(),
                                  first_entry.back() * share / shares.size()) -
                 first_entry.begin();
        };
        parallel_for(shares.size(), [&](const std::size_t i) {
          store(shares[i],
                first_panel(i),
                first_panel(i + 1),
                entries + first_entry[first_panel(i)],
                scale);
        });

        std::vector<std::size_t> bytes;
        for (const auto &[tiles, panel] : places)
          bytes.push_back(tiles->bytes_before(panel + 1) - tiles->bytes_before(panel));
        const bool is_small = std::reduce(bytes.begin(), bytes.end()) < 2'000'000;
        schedule            = schedule_tree(shape, bytes, is_small ? 1 : n_threads());
      }

      void
      solve(double *values) const override
      {
        const std::size_t n     = shape.permutation.size();
        const double      scale = Eigen::Map<Array>(values, n).abs().maxCoeff() * mean_weight;
        if (scale == 0)
          return;

        // The addend is far below round-off, and keeps a fading solution from
        // slow subnormal numbers.
        constexpr Real addend =
          std::numeric_limits<Real>::epsilon() * std::numeric_limits<Real>::epsilon();
        const double inverse_scale = 1 / std::max(scale, std::numeric_limits<double>::min());
        const auto   own           = [&](Values &x, const std::size_t s) {
          return x.segment(shape.first_column[s], shape.width(s));
        };
        const auto read = [&](Values &x, const std::size_t s) {
          for (std::size_t j = shape.first_column[s]; j < shape.first_column[s + 1]; ++j)
            x[j] = Real(inverse_scale * values[shape.permutation[j]] * row_weights[j]) + addend;
        };
        const auto solve_backward = [&](Values &x, const std::vector<std::size_t> &panels) {
          std::vector<Real> work(max_height);
          for (auto s = panels.rbegin(); s != panels.rend(); ++s)
            {
              backward(*s, x.data(), work.data());
              for (std::size_t j = shape.first_column[*s]; j < shape.first_column[*s + 1]; ++j)
                values[shape.permutation[j]] = row_weights[j] * x[j] / inverse_scale;
            }
        };

        // A share also updates the top, so each works on a vector of its own.
        std::vector<Values> parts(schedule.shares.size());
        parallel_for(parts.size(), [&](const std::size_t i) {
          parts[i].resize(n);
          for (const std::size_t s : schedule.shares[i])
            read(parts[i], s);
          for (const std::size_t s : schedule.top)
            own(parts[i], s).setZero();
          std::vector<Real> work(max_height);
          for (const std::size_t s : schedule.shares[i])
            forward(s, parts[i].data(), work.data());
        });

        Values top(n);
        for (const std::size_t s : schedule.top)
          {
            read(top, s);
            for (Values &part : parts)
              own(top, s) += own(part, s);
          }
        std::vector<Real> work(max_height);
        for (const std::size_t s : schedule.top)
          forward(s, top.data(), work.data());
        solve_backward(top, schedule.top);

        parallel_for(parts.size(), [&](const std::size_t i) {
          for (const std::size_t s : schedule.top)
            own(parts[i], s) = own(top, s);
          solve_backward(parts[i], schedule.shares[i]);
        });
      }

    private:
      /// The entries give way as the tiles grow, so the peak of memory does not rise.
      void
      store(std::optional<Panels> &tiles,
            const std::size_t      begin,
            const std::size_t      end,
            Real                  *entries,
            const double           scale)
      {
        std::size_t n_padded_entries = 0;
        for (std::size_t s = begin; s < end; ++s)
          n_padded_entries += Panels::padded(shape.width(s)) * Panels::padded(shape.height(s));
        tiles.emplace(n_padded_entries);

        Real *kept = entries;
        for (std::size_t s = begin; s < end; ++s)
          {
            Eigen::VectorXd weights(shape.height(s));
            for (std::size_t r = 0; r < shape.height(s); ++r)
              weights[r] = row_weights[shape.rows[shape.first_row[s] + r]];
            tiles->append(
              Eigen::Map<const Eigen::MatrixX<Real>>(entries, shape.height(s), shape.width(s))
                .template cast<double>(),
              weights / scale);
            places[s] = {&*tiles, s - begin};
            entries += shape.height(s) * shape.width(s);
            if (entries - kept > 1'000'000)
              {
                discard_pages(kept, (entries - kept) * sizeof(Real));
                kept = entries;
              }
          }
      }

      void
      find_runs(const std::size_t s)
      {
        for (std::size_t r = shape.first_row[s] + shape.width(s); r < shape.first_row[s + 1]; ++r)
          if (runs.size() == first_run.back() ||
              runs.back().first + runs.back().second != shape.rows[r])
            runs.emplace_back(shape.rows[r], 1);
          else
            ++runs.back().second;
        first_run.push_back(runs.size());
      }

      /// One panel of x = L^-1 x.
      void
      forward(const std::size_t s, Real *x, Real *work) const
      {
        Real *own = x + shape.first_column[s], *others = work + Panels::padded(shape.width(s));
        std::fill(std::copy_n(own, shape.width(s), work),
                  others + Panels::padded(shape.height(s) - shape.width(s)),
                  0);
        places[s].first->forward(places[s].second, work);
        std::copy_n(work, shape.width(s), own);
        for (std::size_t r = first_run[s]; r < first_run[s + 1]; others += runs[r++].second)
          {
            Real *target = x + runs[r].first;
#pragma omp simd
            for (std::size_t i = 0; i < runs[r].second; ++i)
              target[i] += others[i];
          }
      }

      /// One panel of x = L^-T x.
      void
      backward(const std::size_t s, Real *x, Real *work) const
      {
        Real *own = x + shape.first_column[s], *others = work + Panels::padded(shape.width(s));
        std::fill(std::copy_n(own, shape.width(s), work), others, 0);
        for (std::size_t r = first_run[s]; r < first_run[s + 1]; ++r)
          others = std::copy_n(x + runs[r].first, runs[r].second, others);
        std::fill_n(others, Panels::tile_height, 0);
        places[s].first->backward(places[s].second, work);
        std::copy_n(work, shape.width(s), own);
      }

      Supernodes      shape;
      Eigen::VectorXd row_weights;

      /// The panels that each thread has stored, and where each panel is among those.
      std::vector<std::optional<Panels>>                  shares;
      std::vector<std::pair<const Panels *, std::size_t>> places;

      double      mean_weight = row_weights.mean();
      std::size_t max_height  = 0;

      /// The first row and the length of each stretch of consecutive rows below a panel's own.
      std::vector<std::pair<unsigned int, unsigned int>> runs;
      std::vector<std::size_t>                           first_run{0};

      TreeSchedule schedule;
    };
  } // namespace

  template <typename Real>
  std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes      shape,
                         Real           *entries,
                         const double    scale,
                         Eigen::VectorXd row_weights)
  {
    return std::make_unique<SupernodalSolver<Real>>(
      std::move(shape), entries, scale, std::move(row_weights));
  }

  template std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes, float *, double, Eigen::VectorXd);
  template std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes, double *, double, Eigen::VectorXd);
} // namespace lbrfd
