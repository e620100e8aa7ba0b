#pragma once

#include <lbrfd/algebra/dense.h>

#include <atomic>
#include <vector>

namespace lbrfd
{
  /**
   * The symmetric matrix that a child in the multifrontal method adds to its parent's front.
   *
   * Its lower triangle is kept in pieces of a few columns, each from the diagonal down. A piece is
   * freed as soon as it has been added, so the parent's update can grow in the same pages.
   */
  template <typename Real>
  class FrontalUpdate
  {
  public:
    using Matrix = Eigen::MatrixX<Real>;

    static constexpr std::size_t piece_size = 192;

    explicit FrontalUpdate(std::size_t n_rows = 0);

    /// Room for the piece that starts at (first, first).
    Matrix &
    make_piece(std::size_t first);

    /// Finds the rows among those of the parent. Both lists are ascending.
    void
    place(const unsigned int *rows, const unsigned int *parent_rows);

    /**
     * Adds to `target`, which is some columns of the front from (first, first) down. Each column
     * is moved once, and threads may move different ones at the same time.
     */
    void
    move_to(Eigen::Ref<Matrix> target, std::size_t first);

  private:
    struct Piece
    {
      Matrix                   entries;
      std::atomic<std::size_t> n_moved_columns{0};
    };

    std::size_t        n_rows;
    std::vector<Piece> pieces;

    /// Where each row goes, and how many from it on go to consecutive places.
    std::vector<std::size_t> places, run_lengths;
  };
} // namespace lbrfd
