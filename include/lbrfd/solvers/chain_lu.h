#pragma once

#include <lbrfd/algebra/factorization.h>
#include <lbrfd/algebra/operator_chain.h>

namespace lbrfd
{
  /// LU for shifts M + A on some of the fields of a chain. The stages are unknowns too, since
  /// eliminating them would square or cube the condition.
  class ChainLU
  {
  public:
    /// The stages of these fields, and then the fields. Links to other nodes are left out.
    static std::vector<unsigned int>
    nodes_of(const OperatorChain             &chain,
             const std::vector<unsigned int> &fields,
             bool                             with_components);

    /// `shifts` and `sizes` have a value for each field of the chain. Throws SingularMatrix.
    ChainLU(const OperatorChain       &chain,
            std::vector<unsigned int>  nodes,
            const std::vector<double> &shifts,
            const std::vector<double> &sizes);

    /// Replaces the right-hand sides of its fields by the solution.
    void
    solve(BlockVector &x) const;

  private:
    CellLayout                layout;
    unsigned int              n_fields;
    std::vector<unsigned int> nodes;

    /// For each node: where its row and its column lie, and their factors.
    std::map<unsigned int, unsigned int> rows, columns;
    std::map<unsigned int, double>       row_factors, scales;

    std::unique_ptr<Factorization> factors;
  };
} // namespace lbrfd
