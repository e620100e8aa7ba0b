#include <lbrfd/algebra/supernodal_factor.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

namespace lbrfd
{
  namespace
  {
    /// Columns are taken this many at a time, so that each pass over the vector serves them all.
    constexpr std::size_t strip_width = 4;

    /// Rows are taken this many at a time, as one vector register.
    constexpr std::size_t tile_height = 4;
    using Lanes = double __attribute__((vector_size(tile_height * sizeof(double))));

    /// How far ahead, in bytes, the factor is fetched.
    constexpr std::ptrdiff_t look_ahead = 2048;

    template <typename Number>
    void
    load(Lanes &lanes, const Number *values)
    {
      lanes = Lanes{values[0], values[1], values[2], values[3]};
    }

    /// y -= A x for the h by w matrix A, which is stored as tiles and then single rows.
    template <int w, typename Number>
    void
    subtract_columns(double *y, const Number *A, const double *x, const std::size_t h)
    {
      std::array<double, w> factors;
      std::copy_n(x, w, factors.begin());
      std::size_t r = 0;
      for (; r + tile_height <= h; r += tile_height)
        {
          __builtin_prefetch(reinterpret_cast<const char *>(A + r * w) + look_ahead);
          Lanes sum, column;
          load(sum, y + r);
#pragma GCC unroll 4
          for (int c = 0; c < w; ++c)
            {
              load(column, A + r * w + c * tile_height);
              sum -= factors[c] * column;
            }
          std::memcpy(y + r, &sum, sizeof(sum));
        }
      for (; r < h; ++r)
        for (int c = 0; c < w; ++c)
          y[r] -= factors[c] * A[r * w + c];
    }

    /// y -= A^T x for the same matrix, which is read from its end.
    template <int w, typename Number>
    void
    subtract_dot_products(double *y, const Number *A, const double *x, const std::size_t h)
    {
      std::size_t r = h;
      while (r % tile_height != 0)
        {
          --r;
          for (int c = 0; c < w; ++c)
            y[c] -= x[r] * A[r * w + c];
        }
      Lanes sums[w] = {};
      while (r > 0)
        {
          r -= tile_height;
          __builtin_prefetch(reinterpret_cast<const char *>(A + r * w) - look_ahead);
          Lanes factors, column;
          load(factors, x + r);
#pragma GCC unroll 4
          for (int c = 0; c < w; ++c)
            {
              load(column, A + r * w + c * tile_height);
              sums[c] += factors * column;
            }
        }
#pragma GCC unroll 4
      for (int c = 0; c < w; ++c)
        y[c] -= (sums[c][0] + sums[c][1]) + (sums[c][2] + sums[c][3]);
    }

    /**
     * A panel is stored as strips. A strip of w columns and h rows holds its w by w triangle in a
     * square, with the diagonal inverted, and then its rows below the triangle, in tiles. So each
     * of the two solves reads the factor as one stream.
     */
    template <typename Number>
    class SupernodalSolver : public Factorization
    {
    public:
      SupernodalSolver(Supernodes supernodes, Allocation panels)
        : shape(std::move(supernodes))
        , storage(std::move(panels))
      {
        pack();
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

      const Number *
      entries() const
      {
        return static_cast<const Number *>(storage.get());
      }

      /// Rewrites the panels as strips, in place, and returns the memory that this frees.
      void
      pack()
      {
        const auto         *panel = static_cast<const double *>(storage.get());
        std::vector<Number> strip;
        std::size_t         n_packed = 0;
        for (std::size_t s = 0; s < n_panels(); ++s)
          {
            const std::size_t h = height(s);
            max_height          = std::max(max_height, h);
            offsets.push_back(n_packed);
            for (std::size_t j = 0; j < width(s); j += strip_width)
              {
                const std::size_t w = std::min(strip_width, width(s) - j), below = h - j - w;
                strip.assign(w * (w + below), 0);
                for (std::size_t c = 0; c < w; ++c)
                  {
                    const double *column = panel + (j + c) * h + j;
                    std::copy(column + c, column + w, &strip[c * w + c]);
                    strip[c * w + c] = 1 / column[c];
                    for (std::size_t r = 0; r < below; ++r)
                      {
                        const std::size_t in_tile = r % tile_height, first = r - in_tile;
                        strip[w * w + (first + tile_height <= below ?
                                         first * w + c * tile_height + in_tile :
                                         r * w + c)] = column[w + r];
                      }
                  }
                std::memcpy(static_cast<Number *>(storage.get()) + n_packed,
                            strip.data(),
                            strip.size() * sizeof(Number));
                n_packed += strip.size();
              }
            panel += width(s) * h;
          }
        offsets.push_back(n_packed);
        if (getenv("DBG"))
          printf("nnz %zu %zu\n", n_packed, sizeof(Number));

        void *whole  = storage.release();
        void *shrunk = std::realloc(whole, n_packed * sizeof(Number));
        storage.reset(shrunk != nullptr ? shrunk : whole);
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
          return offsets[range.second] - offsets[range.first];
        };
        const std::size_t total = offsets.back();
        subtrees                = {{0, n_panels()}};
        while (n_threads() > 1 && total > 1'000'000 && !subtrees.empty() &&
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
        const std::size_t n_columns = width(s), h = height(s);
        std::copy_n(x + shape.first_column[s], n_columns, work);
        std::fill(work + n_columns, work + h, 0.);

        const Number *strip = entries() + offsets[s];
        for (std::size_t j = 0; j < n_columns; j += strip_width)
          {
            const std::size_t w = std::min(strip_width, n_columns - j), below = h - j - w;
            double           *y = work + j;
            for (std::size_t c = 0; c < w; ++c)
              {
                y[c] *= strip[c * w + c];
                for (std::size_t r = c + 1; r < w; ++r)
                  y[r] -= strip[c * w + r] * y[c];
              }
            with_width(
              w, [&](auto fixed) { subtract_columns<fixed()>(y + w, strip + w * w, y, below); });
            strip += w * (w + below);
          }

        std::copy_n(work, n_columns, x + shape.first_column[s]);
        const unsigned int *rows = &shape.rows[shape.first_row[s]];
        for (std::size_t r = n_columns; r < h; ++r)
          x[rows[r]] += work[r];
      }

      /// One panel of x = L^-T x.
      void
      backward(const std::size_t s, double *x, double *work) const
      {
        const std::size_t   n_columns = width(s), h = height(s);
        const unsigned int *rows = &shape.rows[shape.first_row[s]];
        for (std::size_t r = 0; r < h; ++r)
          work[r] = x[rows[r]];

        const Number *strip = entries() + offsets[s + 1];
        for (std::size_t end = n_columns; end > 0;)
          {
            const std::size_t j = (end - 1) / strip_width * strip_width, w = end - j,
                              below = h - end;
            strip -= w * (w + below);
            double *y = work + j;
            with_width(w, [&](auto fixed) {
              subtract_dot_products<fixed()>(y, strip + w * w, y + w, below);
            });
            for (std::size_t c = w; c-- > 0;)
              {
                for (std::size_t r = c + 1; r < w; ++r)
                  y[c] -= strip[c * w + r] * y[r];
                y[c] *= strip[c * w + c];
              }
            end = j;
          }
        std::copy_n(work, n_columns, x + shape.first_column[s]);
      }

      template <typename Kernel>
      static void
      with_width(const std::size_t w, const Kernel &kernel)
      {
        static_assert(strip_width == 4);
        if (w == 4)
          kernel(std::integral_constant<int, 4>());
        else if (w == 3)
          kernel(std::integral_constant<int, 3>());
        else if (w == 2)
          kernel(std::integral_constant<int, 2>());
        else
          kernel(std::integral_constant<int, 1>());
      }

      Supernodes               shape;
      Allocation               storage;
      std::vector<std::size_t> offsets;
      std::size_t              max_height = 0;

      /// Ranges of panels that do not depend on each other, and the panels above them.
      std::vector<std::pair<std::size_t, std::size_t>> subtrees;
      std::vector<std::size_t>                         top;
    };
  } // namespace

  std::unique_ptr<Factorization>
  make_supernodal_solver(Supernodes shape, Allocation panels, const Precision precision)
  {
    if (precision == Precision::single)
      return std::make_unique<SupernodalSolver<float>>(std::move(shape), std::move(panels));
    return std::make_unique<SupernodalSolver<double>>(std::move(shape), std::move(panels));
  }
} // namespace lbrfd
