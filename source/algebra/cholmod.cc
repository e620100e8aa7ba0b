#include <lbrfd/algebra/cholmod.h>
#include <lbrfd/exceptions.h>

#include <suitesparse/cholmod.h>

#include <new>

namespace lbrfd
{
  namespace
  {
    /// CHOLMOD's symbolic factorisation of a graph of blocks.
    class Analysis
    {
    public:
      using Index = SuiteSparse_long;

      Analysis(const Graph &edges, const std::size_t block_size)
      {
        std::vector<Index> starts{0}, neighbors;
        for (const std::set<unsigned int> &later : edges)
          {
            neighbors.insert(neighbors.end(), later.begin(), later.end());
            starts.push_back(neighbors.size());
          }

        cholmod_sparse graph{};
        graph.nrow = graph.ncol = starts.size() - 1;
        graph.nzmax             = neighbors.size();
        graph.p                 = starts.data();
        graph.i                 = neighbors.data();
        graph.stype             = -1;
        graph.itype             = CHOLMOD_LONG;
        graph.xtype             = CHOLMOD_PATTERN;
        graph.packed            = 1;

        cholmod_l_start(&common);
        common.print      = 0;
        common.supernodal = CHOLMOD_SUPERNODAL;

        // The graph is small, so it pays to try both methods, and to dissect down to the leaves.
        common.nmethods           = 2;
        common.method[0].ordering = CHOLMOD_AMD;
        common.method[1].ordering = CHOLMOD_NESDIS;
        common.method[1].nd_small = 10;

        // Whole cells make wide panels already, so few zeros are worth adding to merge them.
        for (std::size_t &width : common.nrelax)
          width /= block_size;
        common.zrelax[1] = 0.02;
        common.zrelax[2] = 0.01;

        factor = cholmod_l_analyze(&graph, &common);
        if (const int status = common.status; factor == nullptr)
          {
            cholmod_l_finish(&common);
            if (status == CHOLMOD_OUT_OF_MEMORY || status == CHOLMOD_TOO_LARGE)
              throw std::bad_alloc();
            throw RunError("CHOLMOD failed with status " + std::to_string(status));
          }
      }

      Analysis(const Analysis &) = delete;

      ~Analysis()
      {
        cholmod_l_free_factor(&factor, &common);
        cholmod_l_finish(&common);
      }

      static const Index *
      indices(const void *array)
      {
        return static_cast<const Index *>(array);
      }

      cholmod_common  common{};
      cholmod_factor *factor = nullptr;
    };
  } // namespace

  Graph
  graph_of(const CellBlockMatrix &matrix)
  {
    Graph graph(matrix.layout().n_owned_cells());
    for (unsigned int cell = 0; cell < graph.size(); ++cell)
      for (const unsigned int other : matrix.columns(cell))
        if (other >= cell)
          graph[cell].insert(other);
    return graph;
  }

  std::vector<unsigned int>
  elimination_order(const Graph &graph, const std::size_t block_size)
  {
    const Analysis analysis(graph, block_size);
    const auto    *order = Analysis::indices(analysis.factor->Perm);
    return {order, order + analysis.factor->n};
  }

  Supernodes
  plan_cholesky(const CellBlockMatrix &matrix)
  {
    const Analysis        analysis(graph_of(matrix), matrix.block_size());
    const cholmod_factor &L           = *analysis.factor;
    const std::size_t     n           = matrix.block_size();
    const auto            unknowns_of = [n](const void *cells, const std::size_t n_cells) {
      std::vector<unsigned int> unknowns(n_cells * n);
      for (std::size_t i = 0; i < unknowns.size(); ++i)
        unknowns[i] = Analysis::indices(cells)[i / n] * n + i % n;
      return unknowns;
    };

    Supernodes shape;
    for (std::size_t s = 0; s <= L.nsuper; ++s)
      {
        shape.first_column.push_back(n * Analysis::indices(L.super)[s]);
        shape.first_row.push_back(n * Analysis::indices(L.pi)[s]);
      }
    shape.rows        = unknowns_of(L.s, shape.first_row.back() / n);
    shape.permutation = unknowns_of(L.Perm, L.n);
    return shape;
  }
} // namespace lbrfd
