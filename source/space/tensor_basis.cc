#include <lbrfd/algebra/lanes.h>
#include <lbrfd/space/tensor_basis.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace lbrfd
{
  namespace
  {
    /// Twice so many sums fit the processor's 16 registers.
    constexpr unsigned int largest_half = 7;

    /// One direction of the factorisation. Its lines come `inner` at a time, interleaved.
    struct Sweep
    {
      const std::vector<unsigned int> &line_lengths;
      std::size_t                      inner, n_points;
      const double                    *table;

      /// The factor by which a reflection changes the first row of the table.
      double symmetry;
    };

    template <int half>
    void
    to_points(const Sweep sweep, Lanes *points, const Lanes *modes)
    {
      const std::size_t inner = sweep.inner;
      for (const std::size_t length : sweep.line_lengths)
        {
          for (std::size_t line = 0; line < inner; ++line)
            {
              Lanes even[half], odd[half];
#pragma GCC unroll 7
              for (int p = 0; p < half; ++p)
                {
                  even[p] = sweep.table[p] * modes[line];
                  odd[p]  = Lanes{};
                }
              for (std::size_t i = 1; i < length; i += 2)
                {
#pragma GCC unroll 7
                  for (int p = 0; p < half; ++p)
                    odd[p] += sweep.table[i * half + p] * modes[i * inner + line];
                  if (i + 1 == length)
                    break;
#pragma GCC unroll 7
                  for (int p = 0; p < half; ++p)
                    even[p] += sweep.table[(i + 1) * half + p] * modes[(i + 1) * inner + line];
                }
#pragma GCC unroll 7
              for (int p = 0; p < half; ++p)
                {
                  points[(sweep.n_points - 1 - p) * inner + line] =
                    sweep.symmetry * (even[p] - odd[p]);
                  points[p * inner + line] = even[p] + odd[p];
                }
            }
          modes += length * inner;
          points += sweep.n_points * inner;
        }
    }

    template <int half>
    void
    to_modes(const Sweep sweep, Lanes *modes, const Lanes *points)
    {
      const std::size_t inner = sweep.inner;
      for (const std::size_t length : sweep.line_lengths)
        {
          for (std::size_t line = 0; line < inner; ++line)
            {
              Lanes even[half], odd[half];
#pragma GCC unroll 7
              for (int p = 0; p < half; ++p)
                {
                  const Lanes mirrored =
                    sweep.symmetry * points[(sweep.n_points - 1 - p) * inner + line];
                  even[p] = points[p * inner + line] + mirrored;
                  odd[p]  = points[p * inner + line] - mirrored;
                }
              const auto store = [&](const std::size_t i, const Lanes(&parts)[half]) {
                Lanes sum = sweep.table[i * half] * parts[0];
#pragma GCC unroll 7
                for (int p = 1; p < half; ++p)
                  sum += sweep.table[i * half + p] * parts[p];
                modes[i * inner + line] = sum;
              };
              for (std::size_t i = 0; i < length; i += 2)
                {
                  store(i, even);
                  if (i + 1 < length)
                    store(i + 1, odd);
                }
            }
          modes += length * inner;
          points += sweep.n_points * inner;
        }
    }

    using Kernel = void (*)(Sweep, Lanes *, const Lanes *);
    constexpr std::array<Kernel, largest_half + 1> kernels_to_points{nullptr,
                                                                     nullptr,
                                                                     to_points<2>,
                                                                     to_points<3>,
                                                                     to_points<4>,
                                                                     to_points<5>,
                                                                     to_points<6>,
                                                                     to_points<7>},
      kernels_to_modes{nullptr,
                       nullptr,
                       to_modes<2>,
                       to_modes<3>,
                       to_modes<4>,
                       to_modes<5>,
                       to_modes<6>,
                       to_modes<7>};

    /// Two arrays of this size.
    std::pair<Lanes *, Lanes *>
    sweep_arrays(const std::size_t size)
    {
      thread_local std::vector<Lanes> scratch;
      scratch.resize(std::max(scratch.size(), 2 * size));
      return {scratch.data(), scratch.data() + size};
    }

    /// Lanes beyond the last cell read it again, and store nothing.
    template <typename Number>
    std::array<Number *, cells_per_lanes>
    columns_from(Number            *values,
                 const std::size_t  size,
                 const unsigned int first,
                 const unsigned int n_cells)
    {
      std::array<Number *, cells_per_lanes> columns{};
      for (unsigned int c = 0; c < cells_per_lanes; ++c)
        if (first + c < n_cells || std::is_const_v<Number>)
          columns[c] = values + std::min(first + c, n_cells - 1) * size;
      return columns;
    }

    /// The Legendre polynomials that are orthonormal on (0, 1), and their
    /// derivatives, at some points.
    BasisTable
    legendre_basis(const unsigned int degree, const std::vector<double> &points)
    {
      BasisTable table{Matrix(points.size(), degree + 1), {Matrix(points.size(), degree + 1)}};
      for (unsigned int i = 0; i <= degree; ++i)
        {
          const dealii::Polynomials::Legendre polynomial(i);
          std::vector<double>                 values(2);
          for (std::size_t p = 0; p < points.size(); ++p)
            {
              polynomial.value(points[p], values);
              table.values(p, i)       = values[0];
              table.gradients[0](p, i) = values[1];
            }
        }
      return table;
    }
  } // namespace

  std::vector<std::array<unsigned int, 3>>
  degrees_of_basis(const FunctionSpace &space)
  {
    const unsigned int                       k = space.degree;
    std::vector<std::array<unsigned int, 3>> degrees;
    for (unsigned int z = 0; z <= (space.dimension > 2 ? k : 0); ++z)
      for (unsigned int y = 0; y <= (space.dimension > 1 ? k : 0); ++y)
        for (unsigned int x = 0; x <= k; ++x)
          if (!(space.affine || space.simplex) || x + y + z <= k)
            degrees.push_back({x, y, z});
    AssertDimension(degrees.size(), space.layout.block_size);
    return degrees;
  }

  Matrix
  extended_block(const Matrix                                   &of_line,
                 const unsigned int                              d,
                 const std::vector<std::array<unsigned int, 3>> &degrees)
  {
    Matrix result = Matrix::Zero(degrees.size(), degrees.size());
    for (std::size_t j = 0; j < degrees.size(); ++j)
      for (std::size_t i = 0; i < degrees.size(); ++i)
        if (degrees[i][(d + 1) % 3] == degrees[j][(d + 1) % 3] &&
            degrees[i][(d + 2) % 3] == degrees[j][(d + 2) % 3])
          result(i, j) = of_line(degrees[i][d], degrees[j][d]);
    return result;
  }

  bool
  TensorBasis::suits(const FunctionSpace &space)
  {
    return !space.simplex && space.dimension > 1 &&
           n_gauss_points(space.degree) <= 2 * largest_half;
  }

  TensorBasis::TensorBasis(const FunctionSpace &space)
    : n_unknowns(space.layout.block_size)
    , n_points(std::lround(std::pow(n_gauss_points(space.degree), space.dimension)))
    , n_points_1d(n_gauss_points(space.degree))
    , line_lengths(space.dimension)
  {
    Assert(suits(space), dealii::ExcMessage("This basis does not factorise."));
    for (const std::array<unsigned int, 3> &degrees : degrees_of_basis(space))
      for (unsigned int d = 0; d < space.dimension && (d == 0 || degrees[d - 1] == 0); ++d)
        if (degrees[d] == 0)
          line_lengths[d].push_back(1);
        else
          ++line_lengths[d].back();

    const dealii::QGauss<1> rule(n_points_1d);
    std::vector<double>     first_half((n_points_1d + 1) / 2);
    for (std::size_t p = 0; p < first_half.size(); ++p)
      first_half[p] = rule.point(p)[0];
    const BasisTable basis = legendre_basis(space.degree, first_half);
    transposed_tables = tables = {basis.values, basis.gradients[0]};
    for (Matrix &table : transposed_tables)
      table.bottomRows(n_points_1d % 2) /= 2;
  }

  void
  TensorBasis::evaluate(double            *values,
                        const double      *unknowns,
                        const unsigned int n_cells,
                        const Derivative   derivative) const
  {
    auto [from, to] = sweep_arrays(n_points);
    for (unsigned int first = 0; first < n_cells; first += cells_per_lanes)
      {
        interleave(from, columns_from(unknowns, n_unknowns, first, n_cells), n_unknowns);
        for (std::size_t d = 0, inner = 1; d < line_lengths.size(); ++d, inner *= n_points_1d)
          {
            const Matrix &table = tables[derivative == d ? 1 : 0];
            kernels_to_points[table.rows()](
              {line_lengths[d], inner, n_points_1d, table.data(), derivative == d ? -1. : 1.},
              to,
              from);
            std::swap(from, to);
          }
        deinterleave<false>(columns_from(values, n_points, first, n_cells), from, n_points);
      }
  }

  void
  TensorBasis::add_transposed(double            *unknowns,
                              const double      *values,
                              const unsigned int n_cells,
                              const Derivative   derivative) const
  {
    auto [from, to] = sweep_arrays(n_points);
    for (unsigned int first = 0; first < n_cells; first += cells_per_lanes)
      {
        interleave(from, columns_from(values, n_points, first, n_cells), n_points);
        for (std::size_t d = line_lengths.size(), inner = n_points; d-- > 0;)
          {
            inner /= n_points_1d;
            const Matrix &table = transposed_tables[derivative == d ? 1 : 0];
            kernels_to_modes[table.rows()](
              {line_lengths[d], inner, n_points_1d, table.data(), derivative == d ? -1. : 1.},
              to,
              from);
            std::swap(from, to);
          }
        deinterleave<true>(columns_from(unknowns, n_unknowns, first, n_cells), from, n_unknowns);
      }
  }
} // namespace lbrfd
