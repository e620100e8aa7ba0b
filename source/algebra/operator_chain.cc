#include <lbrfd/algebra/operator_chain.h>

namespace lbrfd
{
  OperatorChain::OperatorChain(const CellLayout                    &layout,
                               std::shared_ptr<const BlockDiagonal> mass,
                               const unsigned int                   n_fields)
    : layout(layout)
    , mass(std::move(mass))
    , n_fields(n_fields)
    , inverse_mass(this->mass->inverse())
  {
    for (unsigned int field = 0; field < n_fields; ++field)
      nodes.push_back({field});
  }

  unsigned int
  OperatorChain::add_stage(Node stage)
  {
    AssertIndexRange(stage.field, n_fields);
    Assert(std::all_of(stage.links.begin(),
                       stage.links.end(),
                       [&](const Link &link) {
                         return link.node < nodes.size() && (link.sparse || link.local);
                       }),
           dealii::ExcMessage("A link needs a matrix, and a node that is there."));
    nodes.push_back(std::move(stage));
    return nodes.size() - 1;
  }

  void
  OperatorChain::vmult(BlockVector &dst, const BlockVector &src) const
  {
    AssertDimension(src.n_blocks(), n_fields);
    std::vector<Vector> stages(nodes.size() - n_fields);
    Vector              product = layout.make_vector();

    const auto sum_row = [&](Vector &sum, const Node &row) {
      sum = 0;
      for (const auto &[node, factor, sparse, local] : row.links)
        {
          const Vector &x = node < n_fields ? src.block(node) : stages[node - n_fields];
          if (local == nullptr)
            {
              sparse->vmult_add(sum, x, factor);
              continue;
            }
          if (sparse)
            sparse->vmult_add(product = 0, x);
          local->vmult(product, sparse ? product : x);
          owned(sum) += factor * owned(product);
        }
    };

    for (unsigned int s = 0; s < stages.size(); ++s)
      {
        stages[s].reinit(layout.partitioner);
        sum_row(stages[s], nodes[n_fields + s]);
        inverse_mass.vmult(stages[s], stages[s]);
      }
    for (unsigned int field = 0; field < n_fields; ++field)
      sum_row(dst.block(field), nodes[field]);
  }
} // namespace lbrfd
