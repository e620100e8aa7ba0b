#include <lbrfd/algebra/parallel.h>
#include <lbrfd/solvers/transform/line_product.h>

#include <deal.II/base/exceptions.h>

#include <cstring>

namespace lbrfd
{
  namespace
  {
    /// Twelve sums, three inputs and one entry fill the processor's 16 registers.
    constexpr std::size_t lines_at_once = 3, rows_of_group = 4;

    /// The lines of one task.
    constexpr std::size_t lines_per_task = 32 * lines_at_once;
  } // namespace

  template <typename Number>
  LineProduct<Number>::LineProduct(const Matrix &matrix)
    : size(matrix.rows())
    , entries((size + rows_of_group - 1) / rows_of_group * rows_of_group * size)
  {
    AssertDimension(matrix.rows(), matrix.cols());
    for (std::size_t w = 0; w < size; ++w)
      for (std::size_t j = 0; j < size; ++j)
        entries[(w / rows_of_group * size + j) * rows_of_group + w % rows_of_group] =
          static_cast<Number>(matrix(w, j));
  }

  template <typename Number>
  void
  LineProduct<Number>::apply_to_lines(Number *const *lines, const std::size_t stride) const
  {
    using Piece [[gnu::vector_size(width * sizeof(Number))]] = Number;
    const std::size_t n                                      = size;

    thread_local std::vector<Number> scratch;
    scratch.resize(std::max(scratch.size(), n * lines_at_once * width));
    Number *const inputs = scratch.data();
    for (std::size_t j = 0; j < n; ++j)
#pragma GCC unroll 3
      for (std::size_t line = 0; line < lines_at_once; ++line)
        std::memcpy(
          inputs + (j * lines_at_once + line) * width, lines[line] + j * stride, sizeof(Piece));

    const Number *entry = entries.data();
    for (std::size_t first = 0; first < n; first += rows_of_group)
      {
        Piece sums[rows_of_group * lines_at_once];
#pragma GCC unroll 12
        for (std::size_t i = 0; i < rows_of_group * lines_at_once; ++i)
          sums[i] = Piece{};
        for (std::size_t j = 0; j < n; ++j, entry += rows_of_group)
          {
            Piece x[lines_at_once];
#pragma GCC unroll 3
            for (std::size_t line = 0; line < lines_at_once; ++line)
              {
                std::memcpy(&x[line], inputs + (j * lines_at_once + line) * width, sizeof(Piece));
#ifdef __AVX__
                // Or GCC loads it again for each row.
                asm("" : "+x"(x[line]));
#endif
              }
#pragma GCC unroll 12
            for (std::size_t i = 0; i < rows_of_group * lines_at_once; ++i)
              sums[i] += entry[i / lines_at_once] * x[i % lines_at_once];
          }
#pragma GCC unroll 12
        for (std::size_t i = 0; i < rows_of_group * lines_at_once; ++i)
          if (const std::size_t w = first + i / lines_at_once; w < n)
            std::memcpy(lines[i % lines_at_once] + w * stride, &sums[i], sizeof(Piece));
      }
  }

  template <typename Number>
  void
  LineProduct<Number>::apply(Number           *values,
                             const std::size_t n_inner,
                             const std::size_t n_outer) const
  {
    Assert(n_inner % width == 0, dealii::ExcNotMultiple(n_inner, width));
    const std::size_t n_pieces = n_inner / width;
    parallel_for_pieces(
      n_pieces * n_outer, lines_per_task, [&](const std::size_t begin, const std::size_t n_lines) {
        for (std::size_t first = 0; first < n_lines; first += lines_at_once)
          {
            Number *lines[lines_at_once];
            for (std::size_t i = 0; i < lines_at_once; ++i)
              {
                const std::size_t line = begin + std::min(first + i, n_lines - 1);
                lines[i] = values + line / n_pieces * size * n_inner + line % n_pieces * width;
              }
            apply_to_lines(lines, n_inner);
          }
      });
  }

  template class LineProduct<float>;
  template class LineProduct<double>;
} // namespace lbrfd
