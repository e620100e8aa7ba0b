#include <lbrfd/equations/mixed/lattice_laplacian.h>
#include <lbrfd/solvers/transform/line_waves.h>

namespace lbrfd
{
  namespace
  {
    /// cos(pi numerator / denominator), or the sine. The angle is reduced in whole numbers.
    double
    wave_value(const bool is_sine, const long numerator, const long denominator)
    {
      const double angle =
        dealii::numbers::PI * double(numerator % (2 * denominator)) / double(denominator);
      return is_sine ? std::sin(angle) : std::cos(angle);
    }
  } // namespace

  LineWaves::LineWaves(const unsigned int        n_cells,
                       const std::array<End, 2> &ends,
                       const unsigned int        degree,
                       const double              spacing)
    : transform(n_cells, n_cells)
    , partners(n_cells)
    , alternates(ends[0] != End::periodic)
  {
    Assert(alternates == (ends[1] != End::periodic), dealii::ExcMessage("A period has two ends."));
    const long n = n_cells, n_held = std::count(ends.begin(), ends.end(), End::held);
    for (long w = 0; w < n; ++w)
      {
        // The angle from cell to cell is (w + n_held / 2) pi / n, and on a period 2 w pi / n.
        for (long j = 0; j < n; ++j)
          transform(w, j) =
            alternates ? wave_value(ends[0] == End::held, (2 * w + n_held) * (2 * j + 1), 4 * n) :
                         wave_value(2 * w > n, 2 * w * j, n);
        transform.row(w).normalize();
        partners[w] = (2 * n - w - n_held) % n;
      }

    const LineLaplacian line(degree);
    for (long w = 0; w < n; ++w)
      {
        Matrix wave(degree + 1, n);
        for (unsigned int i = 0; i <= degree; ++i)
          for (long j = 0; j < n; ++j)
            wave(i, j) = i % 2 == 0 ?
                           transform(w, j) :
                           transform(partners[w], j) * (alternates && j % 2 == 1 ? -1 : 1);

        // The sums over the line of products of coefficients: within a cell, and across a face.
        const long n_faces = alternates ? n - 1 : n;
        Matrix     next(degree + 1, n_faces);
        for (long j = 0; j < n_faces; ++j)
          next.col(j) = wave.col((j + 1) % n);
        const auto   before = wave.leftCols(n_faces);
        const Matrix across = line.neighbor[1].cwiseProduct(before * next.transpose());

        Matrix block = line.cell.cwiseProduct(wave * wave.transpose()) +
                       line.own[1].cwiseProduct(before * before.transpose()) +
                       line.own[0].cwiseProduct(next * next.transpose()) + across +
                       across.transpose();
        for (const unsigned int end : {0, 1})
          if (const auto last = wave.col(end * (n - 1)); ends[end] == End::held)
            block += 2 * line.own[end].cwiseProduct(last * last.transpose());
        blocks.emplace_back(block / (spacing * spacing));
      }
  }
} // namespace lbrfd
