#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  Equations::Equations(std::shared_ptr<const ModelOnMesh> given_setting)
    : setting(std::move(given_setting))
    , discretization(*setting->discretization)
    , model(setting->model)
  {
  }

  double
  largest_rate(const ExtraTerms &terms, const Discretization &discretization)
  {
    double largest = 0;
    for (const auto &[field, matrix] : terms)
      for (unsigned int cell = 0; cell < discretization.layout.n_owned_cells(); ++cell)
        {
          const Matrix inverse = discretization.inverse_mass.block(cell);
          Array        sums    = Array::Zero(inverse.rows());
          for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
            sums += (inverse * matrix.kth_block(cell, k)).array().abs().rowwise().sum();
          largest = std::max(largest, sums.maxCoeff());
        }
    return discretization.layout.ranks.max(largest);
  }
} // namespace lbrfd
