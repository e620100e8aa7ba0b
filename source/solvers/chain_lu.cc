#include <lbrfd/solvers/chain_lu.h>

#include <algorithm>

namespace lbrfd
{
  namespace
  {
    using Link = OperatorChain::Link;

    /// Calls `work(column, block)` for the blocks in one cell's row of a link, without its factor.
    template <typename Work>
    void
    for_each_block(const Link &link, const unsigned int cell, const Work &work)
    {
      if (link.sparse == nullptr)
        return work(cell, link.local->block(cell));
      for (unsigned int k = 0; k < link.sparse->columns(cell).size(); ++k)
        work(link.sparse->columns(cell)[k],
             link.local ? Matrix(link.local->block(cell) * link.sparse->kth_block(cell, k)) :
                          Matrix(link.sparse->kth_block(cell, k)));
    }

    /// About the largest factor by which M^-1 times a link magnifies, in the mean over the cells.
    double
    gain_of(const Link &link, const OperatorChain &chain)
    {
      double sum = 0;
      for (unsigned int cell = 0; cell < chain.layout.n_owned_cells(); ++cell)
        for_each_block(link, cell, [&](unsigned int, const Matrix &block) {
          sum += block.norm() / chain.mass->block(cell).norm();
        });
      return std::abs(link.factor) * chain.layout.ranks.sum(sum) / chain.layout.n_global_cells();
    }

    /// The rows from a field's own down through the first links, if that leads back to the field.
    std::vector<unsigned int>
    principal_path(const OperatorChain &chain, const unsigned int field)
    {
      std::vector<unsigned int> path{field};
      while (!chain.nodes[path.back()].links.empty())
        {
          const unsigned int next = chain.nodes[path.back()].links[0].node;
          if (next == field)
            return path;
          if (next < chain.n_fields || chain.nodes[next].is_component)
            break;
          path.push_back(next);
        }
      return {field};
    }
  } // namespace

  std::vector<unsigned int>
  ChainLU::nodes_of(const OperatorChain             &chain,
                    const std::vector<unsigned int> &fields,
                    const bool                       with_components)
  {
    std::vector<unsigned int> found;
    for (unsigned int node = chain.n_fields; node < chain.nodes.size(); ++node)
      if (std::count(fields.begin(), fields.end(), chain.nodes[node].field) > 0 &&
          (with_components || !chain.nodes[node].is_component))
        found.push_back(node);
    found.insert(found.end(), fields.begin(), fields.end());
    return found;
  }

  ChainLU::ChainLU(const OperatorChain       &chain,
                   std::vector<unsigned int>  given_nodes,
                   const std::vector<double> &shifts,
                   const std::vector<double> &sizes)
    : layout(chain.layout)
    , n_fields(chain.n_fields)
    , nodes(std::move(given_nodes))
  {
    for (unsigned int i = 0; i < nodes.size(); ++i)
      {
        rows[nodes[i]] = columns[nodes[i]] = i;
        scales[nodes[i]]                   = nodes[i] < n_fields ? sizes[nodes[i]] : 0;
      }

    // Along each field's principal path the Laplacians go on the diagonal. Its stages are scaled
    // for the wave on which they together weigh as much as the shift.
    for (const unsigned int field : nodes)
      if (const auto path =
            field < n_fields ? principal_path(chain, field) : std::vector<unsigned int>();
          path.size() > 1)
        {
          std::vector<double> gains;
          double              total = 1, n_laplacians = 0;
          for (const unsigned int row : path)
            {
              total *= gains.emplace_back(gain_of(chain.nodes[row].links[0], chain));
              n_laplacians += chain.nodes[row].links[0].sparse ? 1 : 0;
            }
          if (!(total > std::abs(shifts[field])))
            continue;
          const double longer = std::pow(std::abs(shifts[field]) / total, 1 / n_laplacians);
          for (std::size_t p = path.size(); p-- > 0;)
            {
              const Link &link = chain.nodes[path[p]].links[0];
              rows[path[p]]    = columns[link.node];
              if (p > 0)
                scales[path[p]] = gains[p] * (link.sparse ? longer : 1) * scales[link.node];
            }
        }

    // Any other stage is as large as its links can make it. All rows get the same size.
    for (const unsigned int node : nodes)
      {
        double sum = 0;
        for (const Link &link : chain.nodes[node].links)
          if (columns.count(link.node) > 0)
            sum += gain_of(link, chain) * scales[link.node];
        if (scales[node] == 0)
          scales[node] = sum > 0 ? sum : 1;
        sum += (node < n_fields ? std::abs(shifts[node]) : 1) * scales[node];
        if (!(sum > 0 && std::isfinite(sum)))
          throw SingularMatrix("the matrix is singular");
        row_factors[node] = 1 / sum;
      }

    SystemMatrix matrix{layout, static_cast<unsigned int>(nodes.size())};
    for (const unsigned int node : nodes)
      {
        matrix.part(rows.at(node), columns.at(node))
          .add(row_factors.at(node) * scales.at(node) * (node < n_fields ? shifts[node] : -1),
               *chain.mass);
        for (const Link &link : chain.nodes[node].links)
          if (columns.count(link.node) > 0)
            {
              CellBlockMatrix &part   = matrix.part(rows.at(node), columns.at(link.node));
              const double     factor = row_factors.at(node) * scales.at(link.node) * link.factor;
              parallel_for(layout.n_owned_cells(), [&](const unsigned int cell) {
                for_each_block(link, cell, [&](const unsigned int other, const Matrix &block) {
                  part.block(cell, other) += factor * block;
                });
              });
            }
      }
    factors = factor_general(matrix);
  }

  void
  ChainLU::solve(BlockVector &x) const
  {
    const unsigned int n = layout.block_size, n_cells = layout.n_owned_cells();
    Matrix             values = Matrix::Zero(nodes.size() * n, n_cells);
    for (const unsigned int node : nodes)
      if (node < n_fields)
        values.middleRows(rows.at(node) * n, n) =
          row_factors.at(node) * layout.by_cell(x.block(node)).leftCols(n_cells);
    factors->solve(values.data());
    for (const unsigned int node : nodes)
      if (node < n_fields)
        layout.by_cell(x.block(node)).leftCols(n_cells) =
          scales.at(node) * values.middleRows(columns.at(node) * n, n);
  }
} // namespace lbrfd
