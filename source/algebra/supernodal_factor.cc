#include <lbrfd/algebra/pages.h>
#include <lbrfd/algebra/supernodal_factor.h>
#include <lbrfd/algebra/tiled_panels.h>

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
      SupernodalSolver(Supernodes supernodes, double *entries, Eigen::VectorXd weights_of_rows)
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
          store(
            shares[i], first_panel(i), first_panel(i + 1), entries + first_entry[first_panel(i)]);
        });
        split_tree();
      }

      void
      solve(double *values) const override
      {
        const std::size_t n     = shape.permutation.size();
        const double      scale = Eigen::Map<Array>(values, n).abs().maxCoeff() * mean_weight;
        if (scale == 0)
          return;

        // The addend is far below round-off, and keeps a fading solution from slow subnormal numbers.
        constexpr Real addend =
          std::numeric_limits<Real>::epsilon() * std::numeric_limits<Real>::epsilon();
        const double inverse_scale = 1 / std::max(scale, std::numeric_limits<double>::min());
        Values       x(n);
        for (std::size_t j = 0; j < n; ++j)
          x[j] = Real(inverse_scale * values[shape.permutation[j]] * row_weights[j]) + addend;

        // A subtree also updates its ancestors, so each works on a copy of its own.
        std::vector<Values> copies(subtrees.size());
        parallel_for(subtrees.size(), [&](const std::size_t i) {
          const auto [begin, end] = subtrees[i];
          const std::size_t first = shape.first_column[begin],
                            size  = shape.first_column[end] - first;
          Values &copy            = copies[i];
          copy.resize(n);
          copy.segment(first, size) = x.segment(first, size);
          for (const std::size_t s : top)
            copy.segment(shape.first_column[s], shape.width(s)).setZero();
          std::vector<Real> work(max_height);
          for (std::size_t s = begin; s < end; ++s)
            forward(s, copy.data(), work.data());
          x.segment(first, size) = copy.segment(first, size);
        });

        std::vector<Real> work(max_height);
        for (const std::size_t s : top)
          {
            for (const Values &copy : copies)
              x.segment(shape.first_column[s], shape.width(s)) +=
                copy.segment(shape.first_column[s], shape.width(s));
            forward(s, x.data(), work.data());
          }
        for (auto s = top.rbegin(); s != top.rend(); ++s)
          backward(*s, x.data(), work.data());

        parallel_for(subtrees.size(), [&](const std::size_t i) {
          std::vector<Real> work(max_height);
          for (std::size_t s = subtrees[i].second; s-- > subtrees[i].first;)
            backward(s, x.data(), work.data());
        });

        for (std::size_t j = 0; j < n; ++j)
          values[shape.permutation[j]] = row_weights[j] * x[j] / inverse_scale;
      }

    private:
      /// The entries give way as the tiles grow, so the peak of memory does not rise.
      void
      store(std::optional<Panels> &tiles,
            const std::size_t      begin,
            const std::size_t      end,
            double                *entries)
      {
        std::size_t n_padded_entries = 0;
        for (std::size_t s = begin; s < end; ++s)
          n_padded_entries += Panels::padded(shape.width(s)) * Panels::padded(shape.height(s));
        tiles.emplace(n_padded_entries);

        double *kept = entries;
        for (std::size_t s = begin; s < end; ++s)
          {
            Eigen::VectorXd weights(shape.height(s));
            for (std::size_t r = 0; r < shape.height(s); ++r)
              weights[r] = row_weights[shape.rows[shape.first_row[s] + r]];
            tiles->append(Eigen::Map<const Matrix>(entries, shape.height(s), shape.width(s)),
                          weights);
            places[s] = {&*tiles, s - begin};
            entries += shape.height(s) * shape.width(s);
            if (entries - kept > 1'000'000)
              {
                discard_pages(kept, (entries - kept) * sizeof(double));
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

      /// Moves the root of the largest subtree to `top` until the threads can share the rest.
      void
      split_tree()
      {
        const std::vector<std::size_t> first_descendant = shape.first_descendants();

        std::vector<std::size_t> bytes_before{0};
        for (const auto &[tiles, panel] : places)
          bytes_before.push_back(bytes_before.back() + tiles->bytes_before(panel + 1) -
                                 tiles->bytes_before(panel));
        const auto size = [&](const auto &range) {
          return bytes_before[range.second] - bytes_before[range.first];
        };
        const std::size_t total = bytes_before.back();
        subtrees                = {{0, shape.n_panels()}};
        while (n_threads() > 1 && total > 2'000'000 && !subtrees.empty() &&
               subtrees.size() < 8 * n_threads())
          {
            const auto largest =
              std::max_element(subtrees.begin(), subtrees.end(), [&](const auto &a, const auto &b) {
                return size(a) < size(b);
              });
            if (size(*largest) < 1.1 * total / n_threads())
              break;
            const auto [begin, end] = *largest;
            subtrees.erase(largest);
            top.push_back(end - 1);
            for (std::size_t child_end = end - 1; child_end > begin;
                 child_end             = first_descendant[child_end - 1])
              subtrees.emplace_back(first_descendant[child_end - 1], child_end);
          }
        std::sort(top.begin(), top.end());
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

      /// Ranges of panels that do not depend on each other, and the panels above them.
      std::vector<std::pair<std::size_t, std::size_t>> subtrees;
      std::vector<std::size_t>                         top;
    };
  } // namespace

  std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes      shape,
                         double         *entries,
                         Eigen::VectorXd row_weights,
                         const Precision precision)
  {
    if (precision == Precision::reduced)
      return std::make_unique<SupernodalSolver<float>>(
        std::move(shape), entries, std::move(row_weights));
    return std::make_unique<SupernodalSolver<double>>(
      std::move(shape), entries, std::move(row_weights));
  }
} // namespace lbrfd
