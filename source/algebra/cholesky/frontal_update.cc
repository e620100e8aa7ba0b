#include <lbrfd/algebra/cholesky/frontal_update.h>

#include <algorithm>

namespace lbrfd
{
  template <typename Real>
  FrontalUpdate<Real>::FrontalUpdate(const std::size_t n_rows)
    : n_rows(n_rows)
    , pieces((n_rows + piece_size - 1) / piece_size)
  {
  }

  template <typename Real>
  Eigen::MatrixX<Real> &
  FrontalUpdate<Real>::make_piece(const std::size_t first)
  {
    Matrix &entries = pieces[first / piece_size].entries;
    entries.resize(n_rows - first, std::min(piece_size, n_rows - first));
    return entries;
  }

  template <typename Real>
  void
  FrontalUpdate<Real>::place(const unsigned int *rows, const unsigned int *parent_rows)
  {
    places.resize(n_rows);
    for (std::size_t i = 0, place = 0; i < n_rows; places[i++] = place)
      while (parent_rows[place] != rows[i])
        ++place;

    run_lengths.assign(n_rows, 1);
    for (std::size_t i = n_rows; i-- > 1;)
      if (places[i] == places[i - 1] + 1)
        run_lengths[i - 1] += run_lengths[i];
  }

  template <typename Real>
  void
  FrontalUpdate<Real>::move_to(Eigen::Ref<Matrix> target, const std::size_t first)
  {
    for (std::size_t j = std::lower_bound(places.begin(), places.end(), first) - places.begin();
         j < n_rows && places[j] < first + target.cols();
         ++j)
      {
        Piece            &piece = pieces[j / piece_size];
        const std::size_t top = j / piece_size * piece_size, n_columns = piece.entries.cols();
        for (std::size_t i = j; i < n_rows; i += run_lengths[i])
          target.col(places[j] - first).segment(places[i] - first, run_lengths[i]) +=
            piece.entries.col(j - top).segment(i - top, run_lengths[i]);
        if (++piece.n_moved_columns == n_columns)
          piece.entries = Matrix();
      }
  }

  template class FrontalUpdate<float>;
  template class FrontalUpdate<double>;
} // namespace lbrfd
