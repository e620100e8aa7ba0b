#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>

namespace lbrfd
{
  /// One number for each of some cells, which the processor treats at once. It stands in for
  /// dealii::VectorizedArray, which has a single lane in Debian's build.
  constexpr unsigned int cells_per_lanes                             = 4;
  using Lanes [[gnu::vector_size(cells_per_lanes * sizeof(double))]] = double;

  /// Transposes the square that four Lanes make.
  [[gnu::always_inline]] inline void
  transpose(Lanes &a, Lanes &b, Lanes &c, Lanes &d)
  {
    const Lanes even_ab = __builtin_shufflevector(a, b, 0, 4, 2, 6),
                odd_ab  = __builtin_shufflevector(a, b, 1, 5, 3, 7),
                even_cd = __builtin_shufflevector(c, d, 0, 4, 2, 6),
                odd_cd  = __builtin_shufflevector(c, d, 1, 5, 3, 7);
    a                   = __builtin_shufflevector(even_ab, even_cd, 0, 1, 4, 5);
    b                   = __builtin_shufflevector(odd_ab, odd_cd, 0, 1, 4, 5);
    c                   = __builtin_shufflevector(even_ab, even_cd, 2, 3, 6, 7);
    d                   = __builtin_shufflevector(odd_ab, odd_cd, 2, 3, 6, 7);
  }

  /// lanes[i][c] = cells[c][i], for i < n.
  inline void
  interleave(Lanes                                            *lanes,
             const std::array<const double *, cells_per_lanes> cells,
             const std::size_t                                 n)
  {
    std::size_t i = 0;
    for (; i + 4 <= n; i += 4)
      {
        Lanes a, b, c, d;
        std::memcpy(&a, cells[0] + i, sizeof(Lanes));
        std::memcpy(&b, cells[1] + i, sizeof(Lanes));
        std::memcpy(&c, cells[2] + i, sizeof(Lanes));
        std::memcpy(&d, cells[3] + i, sizeof(Lanes));
        transpose(a, b, c, d);
        lanes[i]     = a;
        lanes[i + 1] = b;
        lanes[i + 2] = c;
        lanes[i + 3] = d;
      }
    for (; i < n; ++i)
      lanes[i] = Lanes{cells[0][i], cells[1][i], cells[2][i], cells[3][i]};
  }

  /// cells[c][i] = lanes[i][c], or += if `adds`. Cells that are null are left out.
  template <bool adds>
  void
  deinterleave(const std::array<double *, cells_per_lanes> cells,
               const Lanes                                *lanes,
               const std::size_t                           n)
  {
    const auto store = [](double *cell, const std::size_t i, Lanes &values) {
      if (cell == nullptr)
        return;
      if (Lanes old; adds)
        {
          std::memcpy(&old, cell + i, sizeof(Lanes));
          values += old;
        }
      std::memcpy(cell + i, &values, sizeof(Lanes));
    };

    std::size_t i = 0;
    for (; i + 4 <= n; i += 4)
      {
        Lanes a = lanes[i], b = lanes[i + 1], c = lanes[i + 2], d = lanes[i + 3];
        transpose(a, b, c, d);
        store(cells[0], i, a);
        store(cells[1], i, b);
        store(cells[2], i, c);
        store(cells[3], i, d);
      }
    for (; i < n; ++i)
      for (unsigned int c = 0; c < cells_per_lanes; ++c)
        if (cells[c] != nullptr)
          cells[c][i] = (adds ? cells[c][i] : 0) + lanes[i][c];
  }
} // namespace lbrfd
