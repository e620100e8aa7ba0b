#include <lbrfd/algebra/supernodal_factor.h>
#include <lbrfd/algebra/tiled_panels.h>

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>

namespace lbrfd
{
  namespace
  {
    /// Gives back the memory of the whole pages in a range that will not be read again.
    void
    discard(double *begin, const double *end)
    {
      const std::size_t page  = sysconf(_SC_PAGE_SIZE);
      void             *first = begin;
      if (std::size_t size = (end - begin) * sizeof(double);
          std::align(page, page, first, size) != nullptr)
        madvise(first, size / page * page, MADV_DONTNEED);
    }

    class SupernodalSolver : public Factorization
    {
    public:
      SupernodalSolver(Supernodes supernodes, double *entries, const Precision precision)
        : shape(std::move(supernodes))
        , panels(precision, n_padded_entries())
      {
        // The tiles take the place of the entries as they grow, so the peak of memory does not
        // rise.
        double *kept = entries;
        for (std::size_t s = 0; s < n_panels(); ++s)
          {
            panels.append(Eigen::Map<const Matrix>(entries, height(s), width(s)));
            max_height = std::max(max_height, height(s) + 2 * TiledPanels::tile_size);
            runs.push_back(find_runs(s));
            entries += height(s) * width(s);
            if (entries - kept > 1'000'000)
              discard(std::exchange(kept, entries), entries);
          }
        split_tree();
      }

      void
      solve(double *values) const override
      {
        const std::size_t n = shape.permutation.size();
        Eigen::VectorXd   x(n);
        for (std::size_t j = 0; j < n; ++j)
          x[j] = values[shape.permutation[j]];

        // A subtree also updates its ancestors, so each works on a copy of its own.
        std::vector<Eigen::VectorXd> copies(subtrees.size());
        parallel_for(subtrees.size(), [&](const std::size_t i) {
          const auto [begin, end] = subtrees[i];
          const std::size_t first = shape.first_column[begin],
                            size  = shape.first_column[end] - first;
          Eigen::VectorXd &copy   = copies[i];
          copy.resize(n);
          copy.segment(first, size) = x.segment(first, size);
          for (const std::size_t s : top)
            copy.segment(shape.first_column[s], width(s)).setZero();
          std::vector<double> work(max_height);
          for (std::size_t s = begin; s < end; ++s)
            forward(s, copy.data(), work.data());
          x.segment(first, size) = copy.segment(first, size);
        });

        std::vector<double> work(max_height);
        for (const std::size_t s : top)
          {
            for (const Eigen::VectorXd &copy : copies)
              x.segment(shape.first_column[s], width(s)) +=
                copy.segment(shape.first_column[s], width(s));
            forward(s, x.data(), work.data());
          }
        for (auto s = top.rbegin(); s != top.rend(); ++s)
          backward(*s, x.data(), work.data());

        parallel_for(subtrees.size(), [&](const std::size_t i) {
          std::vector<double> work(max_height);
          for (std::size_t s = subtrees[i].second; s-- > subtrees[i].first;)
            backward(s, x.data(), work.data());
        });

        for (std::size_t j = 0; j < n; ++j)
          values[shape.permutation[j]] = x[j];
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
          sum += TiledPanels::padded(width(s)) * TiledPanels::padded(height(s));
        return sum;
      }

      /// The first row and the length of each stretch of consecutive rows below a panel's own.
      using Runs = std::vector<std::pair<unsigned int, unsigned int>>;

      Runs
      find_runs(const std::size_t s) const
      {
        Runs found;
        for (std::size_t r = shape.first_row[s] + width(s); r < shape.first_row[s + 1]; ++r)
          if (found.empty() || found.back().first + found.back().second != shape.rows[r])
            found.emplace_back(shape.rows[r], 1);
          else
            ++found.back().second;
        return found;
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
      forward(const std::size_t s, double *x, double *work) const
      {
        double *own = x + shape.first_column[s], *others = work + TiledPanels::padded(width(s));
        const std::size_t n_others = height(s) - width(s);
        std::fill(std::copy_n(own, width(s), work), others + TiledPanels::padded(n_others), 0.);
        panels.forward(s, work);
        std::copy_n(work, width(s), own);
        for (const auto &[first, size] : runs[s])
          Eigen::Map<Array>(x + first, size) +=
            Eigen::Map<Array>(std::exchange(others, others + size), size);
      }

      /// One panel of x = L^-T x.
      void
      backward(const std::size_t s, double *x, double *work) const
      {
        double *own = x + shape.first_column[s], *others = work + TiledPanels::padded(width(s));
        const std::size_t n_others = height(s) - width(s);
        std::fill(std::copy_n(own, width(s), work), others, 0.);
        for (const auto &[first, size] : runs[s])
          Eigen::Map<Array>(std::exchange(others, others + size), size) =
            Eigen::Map<Array>(x + first, size);
        std::fill_n(others, TiledPanels::padded(n_others) - n_others, 0.);
        panels.backward(s, work);
        std::copy_n(work, width(s), own);
      }

      Supernodes        shape;
      TiledPanels       panels;
      std::vector<Runs> runs;
      std::size_t       max_height = 0;

      /// Ranges of panels that do not depend on each other, and the panels above them.
      std::vector<std::pair<std::size_t, std::size_t>> subtrees;
      std::vector<std::size_t>                         top;
    };
  } // namespace

  std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes shape, double *entries, const Precision precision)
  {
    return std::make_unique<SupernodalSolver>(std::move(shape), entries, precision);
  }
} // namespace lbrfd
