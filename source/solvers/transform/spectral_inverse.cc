#include <lbrfd/algebra/small_products.h>
#include <lbrfd/solvers/transform/line_product.h>
#include <lbrfd/solvers/transform/spectral_inverse.h>

#include <cstring>

namespace lbrfd
{
  namespace
  {
    /// The cells or the families of one task.
    constexpr std::size_t items_per_task = 128;

    /// The waves of a cube that are alike.
    constexpr std::size_t waves_at_once = 6;

    template <typename Number>
    class SpectralInverse : public Factorization
    {
      using Numbers = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;
      using Column  = Eigen::Matrix<Number, Eigen::Dynamic, 1>;

    public:
      SpectralInverse(std::shared_ptr<const LatticeWaves>        given_waves,
                      const std::function<Array(const Array &)> &p)
        : waves(std::move(given_waves))
        , n(waves->parities.size())
        , n_padded((n + width - 1) / width * width)
        , largest_factor(p(Array::Constant(1, waves->largest_eigenvalue)).abs().inverse()[0])
        , signs(n, 8)
        , blocks(n, n * waves->families.size())
      {
        for (const LineWaves &line : waves->lines)
          {
            forward.emplace_back(line.transform);
            backward.emplace_back(line.transform.transpose());
          }
        for (unsigned int parity = 0; parity < signs.cols(); ++parity)
          for (std::size_t i = 0; i < n; ++i)
            signs(i, parity) = __builtin_parity(parity & waves->parities[i]) == 0 ? 1 : -1;

        std::vector<Array> factors;
        for (const LatticeWaves::Family &family : waves->families)
          largest_factor = std::max(
            largest_factor, factors.emplace_back(p(family.eigenvalues).inverse()).abs().maxCoeff());
        largest_factor = waves->space.layout.ranks.max(largest_factor);
        parallel_for(factors.size(), [&](const std::size_t f) {
          const Numbers V      = waves->families[f].eigenvectors.cast<Number>(),
                        scaled = Column((factors[f] / largest_factor).cast<Number>()).asDiagonal() *
                                 V.transpose();
          SmallProducts<Number>::multiply(&blocks(0, f * n), V.data(), scaled.data(), n, n, n);
        });
      }

      void
      solve(double *values) const override
      {
        const Lattice     &lattice = waves->space.lattice.value();
        Eigen::Map<Matrix> x(values, n, lattice.cells.size());

        // Single precision has a narrow range.
        const double size =
          waves->space.layout.ranks.max(x.size() > 0 ? x.cwiseAbs().maxCoeff() : 0);
        const double scale = std::isnormal(size) ? size : 1;

        // All inverses of this precision take turns in the same memory.
        thread_local std::array<std::vector<Number>, 2> memory;
        const auto n_cells = [](const std::array<std::size_t, 3> &box) {
          return box[0] * box[1] * box[2];
        };
        for (unsigned int i = 0; i < (waves->to_slabs ? 2 : 1); ++i)
          memory[i].resize(std::max(
            memory[i].size(),
            n_padded *
              std::max({lattice.cells.size(), n_cells(waves->slab), n_cells(waves->pencils)})));
        Number *const        cells = memory[0].data(),
                      *const slab = memory[waves->to_slabs ? 1 : 0].data(), *const pencils = cells;
        const std::size_t bytes = n_padded * sizeof(Number), last = forward.size() - 1;

        for_each_cell(cells, [&](const std::size_t cell, Number *numbers, const auto &sign) {
          Eigen::Map<Column>(numbers, n) =
            (x.col(cell).cwiseProduct(sign) * (1 / scale)).template cast<Number>();
          std::fill(numbers + n, numbers + n_padded, 0);
        });
        if (waves->to_slabs)
          waves->to_slabs->forward(slab, cells, bytes);
        for (std::size_t d = 0; d < last; ++d)
          transform(forward[d], d, slab, waves->slab);
        if (waves->to_pencils)
          waves->to_pencils->forward(pencils, slab, bytes);
        transform(forward[last], last, pencils, waves->pencils);

        multiply_waves(pencils);

        transform(backward[last], last, pencils, waves->pencils);
        if (waves->to_pencils)
          waves->to_pencils->backward(slab, pencils, bytes);
        for (std::size_t d = last; d-- > 0;)
          transform(backward[d], d, slab, waves->slab);
        if (waves->to_slabs)
          waves->to_slabs->backward(cells, slab, bytes);
        const double factor = scale * (largest_factor / lattice.cell_volume());
        for_each_cell(cells, [&](const std::size_t cell, Number *numbers, const auto &sign) {
          x.col(cell) =
            factor * Eigen::Map<Column>(numbers, n).template cast<double>().cwiseProduct(sign);
        });
      }

    private:
      static constexpr std::size_t width = LineProduct<Number>::width;

      /// Gives `work` each of this rank's cells, its numbers, and their signs before the transform.
      template <typename Work>
      void
      for_each_cell(Number *numbers, const Work &work) const
      {
        const std::vector<Lattice::Cell> &cells = waves->space.lattice.value().cells;
        parallel_for_pieces(
          cells.size(), items_per_task, [&](const std::size_t begin, const std::size_t size) {
            for (std::size_t cell = begin; cell < begin + size; ++cell)
              {
                unsigned int parity = 0;
                for (unsigned int d = 0; d < waves->lines.size(); ++d)
                  parity += waves->lines[d].alternates ? (cells[cell].position[d] % 2) << d : 0;
                work(cell,
                     numbers + n_padded * (waves->to_slabs ? cell : waves->places[cell].index),
                     signs.col(parity));
              }
          });
      }

      void
      transform(const LineProduct<Number>        &product,
                const std::size_t                 d,
                Number                           *numbers,
                const std::array<std::size_t, 3> &box) const
      {
        std::size_t n_inner = n_padded, n_outer = 1;
        for (std::size_t e = 0; e < box.size(); ++e)
          (e < d ? n_inner : n_outer) *= e == d ? 1 : box[e];
        product.apply(numbers, n_inner, n_outer);
      }

      void
      multiply_waves(Number *pencils) const
      {
        parallel_for_pieces(
          waves->families.size(),
          items_per_task,
          [&](const std::size_t begin, const std::size_t size) {
            std::vector<Number>   x(waves_at_once * n), y(x.size());
            std::vector<Number *> entries(x.size());
            for (std::size_t f = begin; f < begin + size; ++f)
              for (std::size_t first = 0; first < waves->families[f].waves.size();
                   first += waves_at_once)
                {
                  const std::vector<LatticeWaves::Wave> &family = waves->families[f].waves;
                  const std::size_t n_waves = std::min(waves_at_once, family.size() - first);
                  for (std::size_t w = 0; w < n_waves; ++w)
                    {
                      const LatticeWaves::Wave &wave  = family[first + w];
                      const unsigned int       *order = waves->orders[wave.order].data(),
                                         *parities    = waves->parities.data();
                      std::array<Number *, 8> cells{};
                      for (std::size_t parity = 0; parity < cells.size(); ++parity)
                        cells[parity] = pencils + wave.cells[parity] * n_padded;
                      for (std::size_t i = 0; i < n; ++i)
                        x[w * n + i] = *(entries[w * n + i] = cells[parities[order[i]]] + order[i]);
                    }
                  SmallProducts<Number>::multiply(
                    y.data(), &blocks(0, f * n), x.data(), n, n, n_waves);
                  for (std::size_t i = 0; i < n_waves * n; ++i)
                    *entries[i] = y[i];
                }
          });
      }

      std::shared_ptr<const LatticeWaves> waves;

      /// The unknowns of a cell, and the room that they take in a transform.
      std::size_t n, n_padded;

      double                           largest_factor;
      std::vector<LineProduct<Number>> forward, backward;

      /// For a cell, by the parities of its position.
      Matrix signs;

      /// 1 / p of each family side by side, over `largest_factor`.
      Numbers blocks;
    };
  } // namespace

  std::unique_ptr<Factorization>
  make_spectral_inverse(std::shared_ptr<const LatticeWaves>        waves,
                        const std::function<Array(const Array &)> &p,
                        const Precision                            precision)
  {
    if (precision == Precision::reduced)
      return std::make_unique<SpectralInverse<float>>(std::move(waves), p);
    return std::make_unique<SpectralInverse<double>>(std::move(waves), p);
  }
} // namespace lbrfd
