#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/equations/mixed/lattice_laplacian.h>

namespace lbrfd
{
  LineLaplacian::LineLaplacian(const unsigned int degree)
    : cell(Matrix::Zero(degree + 1, degree + 1))
  {
    // The Legendre polynomials and their outward derivatives at both ends, in closed form, so that
    // what should cancel is exactly zero.
    std::array<Eigen::VectorXd, 2> values, slopes;
    values[0] = values[1] = slopes[0] = slopes[1] = Eigen::VectorXd(degree + 1);
    for (unsigned int i = 0; i <= degree; ++i)
      {
        values[1][i] = std::sqrt(2. * i + 1);
        values[0][i] = (i % 2 == 0 ? 1 : -1) * values[1][i];
        for (const unsigned int end : {0, 1})
          slopes[end][i] = i * (i + 1.) * values[end][i];
        for (unsigned int j = i % 2; j <= i; j += 2)
          cell(i, j) = cell(j, i) = 2. * j * (j + 1) * values[1][i] * values[1][j];
      }

    // sigma_I [w] [q] - {dw/dn} [q] - [w] {dq/dn}
    const double sigma = automatic_interior_penalty(degree, 1);
    for (const unsigned int end : {0, 1})
      {
        const auto block = [&](const unsigned int of_trial) -> Matrix {
          return sigma * values[end] * values[of_trial].transpose() -
                 (values[end] * slopes[of_trial].transpose() +
                  slopes[end] * values[of_trial].transpose()) /
                   2;
        };
        own[end]      = block(end);
        neighbor[end] = -block(1 - end);
      }
  }

  CellBlockMatrix
  lattice_laplacian(const FunctionSpace &space)
  {
    const Lattice      &lattice = space.lattice.value();
    const LineLaplacian line(space.degree);
    const auto          degrees = degrees_of_basis(space);

    const auto extended = [&](const Matrix &block, const unsigned int d) {
      return extended_block(
        lattice.cell_volume() / std::pow(lattice.spacing[d], 2) * block, d, degrees);
    };

    CellBlockMatrix                      B(space.layout);
    std::map<unsigned int, unsigned int> first_with_sides;
    for (unsigned int cell = 0; cell < lattice.cells.size(); ++cell)
      {
        const auto               &neighbors = lattice.cells[cell].neighbors;
        std::vector<unsigned int> columns{cell};
        unsigned int              sides = 0;
        for (unsigned int side = 0; side < neighbors.size(); ++side)
          if (const std::optional<unsigned int> other = neighbors[side])
            {
              columns.push_back(*other);
              sides += 1U << side;
            }
        if (const auto [first, is_new] = first_with_sides.emplace(sides, cell); !is_new)
          {
            B.share_row(cell, columns, first->second);
            continue;
          }

        for (unsigned int d = 0; d < space.dimension; ++d)
          {
            Matrix diagonal = Matrix::Zero(line.cell.rows(), line.cell.cols());
            for (const unsigned int end : {0, 1})
              if (neighbors[2 * d + end])
                diagonal += line.own[end];
            B.block(cell, cell) += extended(line.cell + diagonal, d);
            for (const unsigned int end : {0, 1})
              if (const std::optional<unsigned int> other = neighbors[2 * d + end])
                B.block(cell, *other) = extended(line.neighbor[end], d);
          }
      }
    return B;
  }
} // namespace lbrfd
