#include <lbrfd/equations/checks/ellipticity.h>
#include <lbrfd/equations/checks/orientations.h>
#include <lbrfd/model/features.h>
#include <lbrfd/space/finding.h>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <boost/format.hpp>

#include <sstream>

namespace lbrfd
{
  namespace
  {
    /// An eigenvalue that may vanish may fall below 0 by the first share of the largest entry through round-off,
    /// and by the second through an overshoot of the fields.
    constexpr double round_off_of_rule = 1e-12, overshoot_of_rule = 1e-2;

    /// The matrices of a rule on the cells of a batch.
    std::vector<Matrix>
    matrices_of(const System::MatrixRule &rule, Batch &batch, const BlockVector &y)
    {
      std::vector<Matrix> matrices(batch.n_cells, Matrix::Zero(rule.rows.size(), rule.rows.size()));
      for (const auto &[place, function] : rule.entries)
        {
          Array means = batch.cell_means(batch.evaluate(*function, y));
          if (const FieldPointer &scale = rule.rows[place.first].second)
            means /= batch.cell_means(batch.evaluate(*scale));
          for (unsigned int c = 0; c < batch.n_cells; ++c)
            matrices[c](place.first, place.second) = means[c];
        }
      return matrices;
    }

    /// The least real part of an eigenvalue if it is not positive, with the row that has the most of its vector.
    std::optional<std::pair<double, Eigen::Index>>
    flaw_of(const Matrix &matrix)
    {
      if (!matrix.allFinite() || Matrix(matrix + matrix.transpose()).llt().info() == Eigen::Success)
        return {};
      const Eigen::EigenSolver<Matrix> waves(matrix);
      Eigen::Index                     wave = 0, row = 0;
      const double                     least = waves.eigenvalues().real().minCoeff(&wave);
      waves.eigenvectors().col(wave).cwiseAbs().maxCoeff(&row);
      return least > 0 ? std::nullopt : std::optional(std::pair(least, row));
    }

    std::optional<std::string>
    failure_of(const System::MatrixRule &rule,
               const SystemOnMesh       &setting,
               const State              &state,
               const double              margin)
    {
      const Discretization &discretization = *setting.discretization;
      double                largest        = 0;
      const auto            look           = [&](Batch &batch) {
        std::optional<Finding>    worst;
        const std::vector<Matrix> matrices = matrices_of(rule, batch, state.y);
        for (unsigned int c = 0; c < batch.n_cells; ++c)
          if (const auto flaw = flaw_of(matrices[c]);
              flaw && (!rule.may_vanish || flaw->first < -margin * largest) &&
              (!worst || -flaw->first > worst->weight))
            {
              std::ostringstream place;
              place << describe_point(batch.arguments,
                                      c * (batch.weights().size() / batch.n_cells),
                                      discretization.space->dimension)
                    << ", t = " << state.t;
              worst = {-flaw->first,
                       (boost::format(rule.message) %
                        setting.model.fields[rule.rows[flaw->second].first].name % place.str())
                         .str()};
            }
        return worst;
      };
      if (!search(discretization, state.t, look))
        return {};

      const Matrix sizes = discretization.collect(state.t, 1, [&](Batch &batch, double *size) {
        for (const Matrix &matrix : matrices_of(rule, batch, state.y))
          *size = matrix.allFinite() ? std::max(*size, matrix.cwiseAbs().maxCoeff()) : *size;
      });
      largest            = discretization.layout.ranks.max(sizes.maxCoeff());
      return search(discretization, state.t, look);
    }
  } // namespace

  std::optional<std::string>
  loss_of_ellipticity(const SystemOnMesh &setting, const State &state)
  {
    for (const System::MatrixRule &rule : setting.system.matrix_rules)
      {
        const auto any_entry = [&](bool (*test)(const Field &)) {
          return std::any_of(rule.entries.begin(), rule.entries.end(), [&](const auto &entry) {
            return test(*entry.second);
          });
        };
        for (std::size_t r = 0; r < rule.rows.size() && state.t == 0 && rule.is_of_slopes &&
                                any_entry(reads_direction);
             ++r)
          if (r == 0 || rule.rows[r].first != rule.rows[r - 1].first)
            if (auto found = missing_orientation(rule, setting, state, rule.rows[r].first))
              return found;
        if (state.t == 0 || any_entry(evolves))
          if (auto found =
                failure_of(rule,
                           setting,
                           state,
                           any_entry(depends_on_solution) ? overshoot_of_rule : round_off_of_rule))
            return found;
      }
    return {};
  }
} // namespace lbrfd
