#include <lbrfd/algebra/vector_operations.h>
#include <lbrfd/time/anderson.h>

#include <Eigen/Cholesky>

namespace lbrfd
{
  namespace
  {
    /// Added to the unit diagonal of the Gram matrix, since late differences are nearly dependent.
    constexpr double regularization = 1e-10;

  } // namespace

  Anderson::Anderson(const ScaledSystem &system, const unsigned int depth)
    : system(&system)
    , depth(depth)
  {
    Assert(depth > 0, dealii::ExcMessage("The method needs at least one earlier iterate."));
  }

  double
  Anderson::dot(const Stages &a, const Stages &b) const
  {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
      sum += system->dot(a[i], b[i]);
    return sum;
  }

  void
  Anderson::update(Stages &y, Stages correction)
  {
    AssertDimension(y.size(), correction.size());
    const auto combine_stages = [](Stages                                               &dst,
                                   const std::vector<std::pair<double, const Stages *>> &terms) {
      for (std::size_t i = 0; i < dst.size(); ++i)
        {
          std::vector<std::pair<double, const BlockVector *>> of_stage;
          of_stage.reserve(terms.size());
          for (const auto &[factor, stages] : terms)
            of_stage.emplace_back(factor, &(*stages)[i]);
          combine(dst[i], of_stage);
        }
    };
    combine_stages(y, {{1, &y}, {1, &correction}});

    if (!last_correction.empty())
      {
        combine_stages(last_correction, {{-1, &last_correction}, {1, &correction}});
        if (dot(last_correction, last_correction) > 0)
          {
            combine_stages(last_corrected, {{-1, &last_corrected}, {1, &y}});
            if (correction_changes.size() == depth)
              {
                correction_changes.pop_front();
                corrected_changes.pop_front();
                gram = gram.bottomRightCorner(depth - 1, depth - 1).eval();
              }
            correction_changes.push_back(std::move(last_correction));
            corrected_changes.push_back(std::move(last_corrected));

            const unsigned int m = correction_changes.size();
            gram.conservativeResize(m, m);
            for (unsigned int j = 0; j < m; ++j)
              gram(j, m - 1) = gram(m - 1, j) =
                dot(correction_changes[j], correction_changes.back());
          }
      }
    last_correction = std::move(correction);
    last_corrected  = y;

    const unsigned int m = correction_changes.size();
    if (m == 0)
      return;
    Eigen::VectorXd rhs(m);
    for (unsigned int j = 0; j < m; ++j)
      rhs[j] = dot(correction_changes[j], last_correction);
    const Eigen::VectorXd scales = gram.diagonal().cwiseSqrt().cwiseInverse();
    const Eigen::VectorXd weights =
      scales.cwiseProduct(Matrix(scales.asDiagonal() * gram * scales.asDiagonal() +
                                 regularization * Matrix::Identity(m, m))
                            .llt()
                            .solve(scales.cwiseProduct(rhs)));
    std::vector<std::pair<double, const Stages *>> terms{{1, &y}};
    for (unsigned int j = 0; j < m; ++j)
      terms.emplace_back(-weights[j], &corrected_changes[j]);
    combine_stages(y, terms);
  }
} // namespace lbrfd
