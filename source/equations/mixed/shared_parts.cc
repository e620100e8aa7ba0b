// What the forms make once, for all the terms that need it.

#include <lbrfd/equations/mixed/forms.h>
#include <lbrfd/equations/mixed/lattice_laplacian.h>
#include <lbrfd/equations/mixed/simplex_laplacian.h>
#include <lbrfd/model/expression.h>

namespace lbrfd
{
  std::shared_ptr<const Laplacian>
  Forms::unit_laplacian(Closures closures, bool for_preconditioning) const
  {
    if (for_preconditioning)
      std::replace(closures.begin(), closures.end(), Closure::both, Closure::neither);
    for_preconditioning &=
      penalties.interior || std::count(closures.begin(), closures.end(), Closure::neither) > 0;
    std::shared_ptr<const Laplacian> &known = unit_laplacians[{closures, for_preconditioning}];
    if (known)
      return known;

    // They differ only on the boundary, unless the user has a penalty.
    const FunctionSpace &space = *discretization.space;
    const Coefficient    one(constant_field(1));
    const bool           is_automatic = !penalties.interior || for_preconditioning;
    const auto           B            = std::make_shared<Laplacian>(discretization.layout);
    if (unit_interiors.count(is_automatic) == 0)
      {
        auto &[matrix, product] = unit_interiors[is_automatic];
        if (space.lattice && is_automatic)
          matrix = lattice_laplacian(space);
        else if (matrix = std::move(laplacian(one, closures, nullptr, 0, is_automatic).interior);
                 SimplexLaplacian::pays(space, matrix.share_equal_rows()))
          product = SimplexLaplacian(discretization, [&](const FaceValues &face) {
            return interior_penalty(face, is_automatic);
          });
      }
    const auto &[matrix, product] = unit_interiors.at(is_automatic);
    B->interior                   = matrix;
    if (product)
      B->interior.use_product(product);
    add_boundary_part(*B, one, closures, nullptr, 0, for_preconditioning);
    B->boundary.share_equal_rows();
    B->transposed_boundary.share_equal_rows();
    return known = B;
  }

  const Forms::Faces &
  Forms::faces() const
  {
    if (known_faces)
      return *known_faces;
    Faces &found = known_faces.emplace(Faces{make_face_batches(*discretization.space), {}});
    for (const FaceBatch &batch : found.batches)
      {
        Array             &sigma = found.penalties.emplace_back(batch.weights.size());
        const Eigen::Index n     = sigma.size() / batch.sizes.size();
        for (std::size_t f = 0; f < batch.sizes.size(); ++f)
          sigma.segment(f * n, n).setConstant(
            interior_penalty(batch.sizes[f], batch.thicknesses[f * n]));
      }
    return found;
  }

  std::shared_ptr<const Laplacian>
  compacted(Laplacian B)
  {
    for (CellBlockMatrix *part : {&B.interior, &B.boundary, &B.transposed_boundary})
      part->share_equal_rows();
    return std::make_shared<Laplacian>(std::move(B));
  }
} // namespace lbrfd
