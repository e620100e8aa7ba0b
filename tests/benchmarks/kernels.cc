// The rate of the main kernels on the mesh of prm/benchmarks/spinodal-3d.prm,
// beside that of one core.

#include <lbrfd/algebra/lanes.h>
#include <lbrfd/algebra/small_products.h>
#include <lbrfd/equations/mixed/lattice_laplacian.h>
#include <lbrfd/solvers/transform/line_product.h>
#include <lbrfd/space/dg_space.h>
#include <lbrfd/space/tensor_basis.h>

#include <deal.II/base/multithread_info.h>

#include <chrono>
#include <cstdio>

namespace
{
  using namespace lbrfd;

  /// Operations per nanosecond, in the best of many tries.
  double
  rate_of(const double n_operations, const std::function<void()> &work)
  {
    double least = HUGE_VAL;
    for (unsigned int i = 0; i < 500; ++i)
      {
        const auto start = std::chrono::steady_clock::now();
        work();
        least = std::min(
          least,
          std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start)
            .count());
      }
    return n_operations / least;
  }

  /// Independent multiplications and additions on vectors of 256 bits, in double precision.
  double
  peak_rate()
  {
    constexpr int   n_sums = 12, n_rounds = 20000;
    volatile double factor = 0.5;
    return rate_of(2. * cells_per_lanes * n_sums * n_rounds, [&] {
      const Lanes x = Lanes{} + factor;
      Lanes       sums[n_sums];
#pragma GCC unroll 12
      for (int i = 0; i < n_sums; ++i)
        sums[i] = x + double(i);
      for (int round = 0; round < n_rounds; ++round)
#pragma GCC unroll 12
        for (Lanes &sum : sums)
          sum = sum * x + x;
      Lanes total{};
#pragma GCC unroll 12
      for (const Lanes &sum : sums)
        total += sum;
      factor = (total[0] + total[1] + total[2] + total[3]) / (2 * n_sums * cells_per_lanes);
    });
  }
} // namespace

int
main() // NOLINT(bugprone-exception-escape)
{
  dealii::MultithreadInfo::set_thread_limit(1);
  constexpr unsigned int across = 8, k = 7, q = n_gauss_points(k),
                         n_cells = across * across * across;
  const DGSpace<3> space(
    make_mesh<3>(make_box({0, 0, 0}, {1, 1, 1}, {across, across, across}, false), {}, Ranks()),
    k,
    Ranks());
  const std::size_t n = space.layout.block_size;
  Vector            x = space.layout.make_vector(), y = x;
  owned(x).setRandom();

  const double peak   = peak_rate();
  const auto   report = [&](const char *name, const double rate, const double its_peak) {
    std::printf("| %s | %.0f Gflop/s | %.0f%% |\n", name, rate, 100 * rate / its_peak);
  };
  report("peak in double precision", peak, peak);

  // By symmetry each coefficient on a line meets half its points.
  const TensorBasis basis(space);
  Array             values(cells_per_lanes * q * q * q);
  report("values at the quadrature points",
         rate_of(double(n_cells) * q * (n + q * (k + 1) * (k + 2) / 2. + q * q * (k + 1)),
                 [&] {
                   for (unsigned int cell = 0; cell < n_cells; cell += cells_per_lanes)
                     basis.evaluate(values.data(), x.begin() + cell * n, cells_per_lanes, {});
                 }),
         peak);

  const CellBlockMatrix B         = lattice_laplacian(space);
  double                n_entries = 0;
  for (unsigned int cell = 0; cell < n_cells; ++cell)
    for (unsigned int block = 0; block < B.columns(cell).size(); ++block)
      n_entries += (B.kth_block(cell, block).array() != 0).count();
  report("Laplacian", rate_of(2 * n_entries, [&] { B.vmult_add(y, x); }), peak);

  // The basis of the degree 7 at the points of a triangle.
  const Matrix table = Matrix::Random(100, 36), unknowns = Matrix::Random(table.cols(), 12);
  Matrix       at_points(table.rows(), unknowns.cols());
  report("product with a table",
         rate_of(2. * n_cells * double(table.size() * unknowns.cols()),
                 [&] {
                   for (unsigned int i = 0; i < n_cells; ++i)
                     multiply(at_points.data(), table, unknowns.data(), unknowns.cols());
                 }),
         peak);

  for (const unsigned int length : {across, 64U})
    {
      const LineProduct<float> product(Matrix::Identity(length, length));
      Eigen::VectorXf          numbers = owned(x).cast<float>();
      report(("transform along " + std::to_string(length) + " cells, in single precision").c_str(),
             rate_of(2. * length * numbers.size(),
                     [&] { product.apply(numbers.data(), n, n_cells / length); }),
             2 * peak);
    }
}
