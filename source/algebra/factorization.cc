#include <lbrfd/algebra/cholesky/multifrontal.h>
#include <lbrfd/algebra/cholmod.h>
#include <lbrfd/algebra/trilinos.h>
#include <lbrfd/algebra/umfpack.h>

namespace lbrfd
{
  std::unique_ptr<Factorization>
  factor_symmetric(CellBlockMatrix matrix, const Precision precision)
  {
    if (matrix.layout().ranks.size() > 1)
      return factor_general(matrix);
    Supernodes plan = plan_cholesky(matrix);
    return factor_multifrontal(std::move(matrix), std::move(plan), precision);
  }

  std::unique_ptr<Factorization>
  factor_general(const CellBlockMatrix &matrix)
  {
    return factor_general(SystemMatrix{matrix.layout(), 1, {{{0, 0}, matrix}}});
  }

  std::unique_ptr<Factorization>
  factor_general(const SystemMatrix &matrix)
  {
    return matrix.layout.ranks.size() > 1 ? factor_with_mumps(matrix) : factor_with_umfpack(matrix);
  }
} // namespace lbrfd
