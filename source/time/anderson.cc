#include <lbrfd/time/anderson.h>

#include <Eigen/Cholesky>

namespace lbrfd
{
  namespace
  {
    /// Added to the unit diagonal of the Gram matrix, since late differences are nearly dependent.
    constexpr double regularization = 1e-10;

    /// a = s a + t b
    void
    combine(const double s, Stages &a, const double t, const Stages &b)
    {
      for (std::size_t i = 0; i < a.size(); ++i)
        a[i].sadd(s, t, b[i]);
    }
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
  Anderson::update(Stages &y, const Stages &correction)
  {
    AssertDimension(y.size(), correction.size());
    combine(1, y, 1, correction);

    if (!last_correction.empty())
      {
        combine(-1, last_correction, 1, correction);
        const double length = std::sqrt(dot(last_correction, last_correction));
        if (length > 0)
          {
            for (BlockVector &change : last_correction)
              change /= length;
            combine(-1 / length, last_corrected, 1 / length, y);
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
    last_correction = correction;
    last_corrected  = y;

    const unsigned int m = correction_changes.size();
    if (m == 0)
      return;
    Eigen::VectorXd rhs(m);
    for (unsigned int j = 0; j < m; ++j)
      rhs[j] = dot(correction_changes[j], correction);
    const Eigen::VectorXd weights =
      Matrix(gram + regularization * Matrix::Identity(m, m)).llt().solve(rhs);
    for (unsigned int j = 0; j < m; ++j)
      combine(1, y, -weights[j], corrected_changes[j]);
  }
} // namespace lbrfd
