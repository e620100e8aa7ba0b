#pragma once

#include <lbrfd/algebra/dense.h>

#include <vector>

namespace lbrfd
{
  /// A square matrix that acts along the middle index of an array with three. Up to some hundred
  /// cells this beats a fast Fourier transform, since it runs near the processor's peak.
  template <typename Number>
  class LineProduct
  {
  public:
    /// The first index must run over a multiple of this.
    static constexpr std::size_t width = 32 / sizeof(Number);

    explicit LineProduct(const Matrix &matrix);

    /// values(i, w, o) = sum_j matrix(w, j) values(i, j, o), with i the fastest index.
    void
    apply(Number *values, std::size_t n_inner, std::size_t n_outer) const;

  private:
    /// Multiplies three lines, which may be the same.
    void
    apply_to_lines(Number *const *lines, std::size_t stride) const;

    std::size_t size;

    /// The rows in groups of four, each group by columns.
    std::vector<Number> entries;
  };
} // namespace lbrfd
