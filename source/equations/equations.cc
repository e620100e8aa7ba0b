#include <lbrfd/equations/equations.h>

namespace lbrfd
{
  Equations::Equations(std::shared_ptr<const ModelOnMesh> given_setting)
    : setting(std::move(given_setting))
    , discretization(*setting->discretization)
    , model(setting->model)
  {
  }

  void
  Equations::apply_jacobian(BlockVector         &dst,
                            const OperatorChain &jacobian,
                            const BlockVector   &src) const
  {
    jacobian.vmult(dst, src);
    fix_means(dst, src, 1);
  }

  void
  Equations::fix_means(BlockVector &rows, const BlockVector &y, const double factor) const
  {
    for (unsigned int field = 0; field < traits.fields.size(); ++field)
      if (traits.fields[field].floats)
        rows.block(field).add(factor * traits.fields[field].longest_wave *
                                  discretization.mean(y.block(field)) -
                                (discretization.one * rows.block(field)) / discretization.volume,
                              discretization.basis_integrals);
  }
} // namespace lbrfd
