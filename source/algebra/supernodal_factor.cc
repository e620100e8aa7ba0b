#include <lbrfd/algebra/pages.h>
#include <lbrfd/algebra/supernodal_factor.h>
#include <lbrfd/algebra/tiled_panels.h>

#include <algorithm>
#include <numeric>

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
      SupernodalSolver(Supernodes supernodes, double *entries)
        : shape(std::move(supernodes))
        , panels(n_padded_entries())
      {
        // The entries give way as the tiles grow, so the peak of memory does not rise.
        double *kept = entries;
        for (std::size_t s = 0; s < n_panels(); ++s)
          {
            Eigen::VectorXd weights(height(s));
            for (std::size_t r = 0; r < height(s); ++r)
              weights[r] = shape.row_weights[shape.rows[shape.first_row[s] + r]];
            panels.append(Eigen::Map<const Matrix>(entries, height(s), width(s)), weights);
            max_height = std::max(max_height, height(s) + 2 * Panels::tile_height);
            find_runs(s);
            entries += height(s) * width(s);
            if (entries - kept > 1'000'000)
              {
                discard_pages(kept, (entries - kept) * sizeof(double));
                kept = entries;
              }
          }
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
          x[j] = Real(inverse_scale * values[shape.permutation[j]] * shape.row_weights[j]) + addend;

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
            copy.segment(shape.first_column[s], width(s)).setZero();
          std::vector<Real> work(max_height);
          for (std::size_t s = begin; s < end; ++s)
            forward(s, copy.data(), work.data());
          x.segment(first, size) = copy.segment(first, size);
        });

        std::vector<Real> work(max_height);
        for (const std::size_t s : top)
          {
            for (const Values &copy : copies)
              x.segment(shape.first_column[s], width(s)) +=
                copy.segment(shape.first_column[s], width(s));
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
          values[shape.permutation[j]] = shape.row_weights[j] * x[j] / inverse_scale;
      }

    private:
      std::size_t
      n_panels() const
      {
        return shape.first_column.size() - 1;
      }

      std::size_t
      width(const std::size_t s) const
      {
        return shape.first_column[s + 1] - shape.first_column[s];
      }

      std::size_t
      height(const std::size_t s) const
      {
        return shape.first_row[s + 1] - shape.first_row[s];
      }

      std::size_t
      n_padded_entries() const
      {
        std::size_t sum = 0;
        for (std::size_t s = 0; s < n_panels(); ++s)
          sum += Panels::padded(width(s)) * Panels::padded(height(s));
        return sum;
      }

      void
      find_runs(const std::size_t s)
      {
        for (std::size_t r = shape.first_row[s] + width(s); r < shape.first_row[s + 1]; ++r)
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
        std::vector<std::size_t> first_descendant(n_panels());
        std::iota(first_descendant.begin(), first_descendant.end(), 0);
        for (std::size_t s = 0; s < n_panels(); ++s)
          if (height(s) > width(s))
            {
              const std::size_t row = shape.rows[shape.first_row[s] + width(s)];
              const std::size_t parent =
                std::upper_bound(shape.first_column.begin(), shape.first_column.end(), row) -
                shape.first_column.begin() - 1;
              first_descendant[parent] = std::min(first_descendant[parent], first_descendant[s]);
            }

        const auto size = [&](const auto &range) {
          return panels.bytes_before(range.second) - panels.bytes_before(range.first);
        };
        const std::size_t total = panels.bytes_before(n_panels());
        subtrees                = {{0, n_panels()}};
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
        Real *own = x + shape.first_column[s], *others = work + Panels::padded(width(s));
        std::fill(
          std::copy_n(own, width(s), work), others + Panels::padded(height(s) - width(s)), 0);
        panels.forward(s, work);
        std::copy_n(work, width(s), own);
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
        Real *own = x + shape.first_column[s], *others = work + Panels::padded(width(s));
        std::fill(std::copy_n(own, width(s), work), others, 0);
        for (std::size_t r = first_run[s]; r < first_run[s + 1]; ++r)
          others = std::copy_n(x + runs[r].first, runs[r].second, others);
        std::fill_n(others, Panels::tile_height, 0);
        panels.backward(s, work);
        std::copy_n(work, width(s), own);
      }

      Supernodes  shape;
      Panels      panels;
      double      mean_weight = shape.row_weights.mean();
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
  make_supernodal_solver(Supernodes shape, double *entries, const Precision precision)
  {
    if (precision == Precision::reduced)
      return std::make_unique<SupernodalSolver<float>>(std::move(shape), entries);
    return std::make_unique<SupernodalSolver<double>>(std::move(shape), entries);
  }
} // namespace lbrfd
