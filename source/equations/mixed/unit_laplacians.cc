#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/equations/mixed/lattice_laplacian.h>
#include <lbrfd/model/expression.h>

namespace lbrfd
{
  std::shared_ptr<const Laplacian>
  Forms::unit_laplacian(const Role role, const bool for_preconditioning) const
  {
    const Coefficient one(constant_field(1));
    if (!discretization.space->lattice || (penalties.interior && !for_preconditioning))
      return compacted(laplacian(one, role, nullptr, for_preconditioning));

    const auto B = std::make_shared<Laplacian>(discretization.layout);
    B->interior  = lattice_laplacian(*discretization.space);
    add_boundary_part(*B, one, role, nullptr, for_preconditioning);
    B->boundary.share_equal_rows();
    B->transposed_boundary.share_equal_rows();
    return B;
  }

  std::shared_ptr<const Laplacian>
  UnitLaplacians::operator()(const Forms &forms, const Role role, const bool for_preconditioning)
  {
    std::vector<BoundaryPart> parts;
    for (const BoundaryType type : forms.setting.types(forms.field))
      parts.push_back(forms.boundary_part(type, role));
    const bool differs =
      for_preconditioning && (forms.penalties.interior ||
                              std::count(parts.begin(), parts.end(), BoundaryPart::one_sided) > 0);
    std::shared_ptr<const Laplacian> &B = known[{parts, differs}];
    if (B == nullptr)
      B = forms.unit_laplacian(role, differs);
    return B;
  }

  std::shared_ptr<const Laplacian>
  compacted(Laplacian B)
  {
    for (CellBlockMatrix *part : {&B.interior, &B.boundary, &B.transposed_boundary})
      part->share_equal_rows();
    return std::make_shared<Laplacian>(std::move(B));
  }
} // namespace lbrfd
