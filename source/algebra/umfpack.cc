#include <lbrfd/algebra/cholmod.h>
#include <lbrfd/algebra/umfpack.h>

#include <suitesparse/umfpack.h>

#include <array>
#include <map>
#include <new>

namespace lbrfd
{
  namespace
  {
    using Index = SuiteSparse_long;

    void
    check(const Index status)
    {
      if (status == UMFPACK_ERROR_out_of_memory)
        throw std::bad_alloc();
      if (status == UMFPACK_WARNING_singular_matrix)
        throw SingularMatrix("the matrix is singular");
      if (status < UMFPACK_OK)
        throw RunError("UMFPACK failed with status " + std::to_string(status));
    }

    /// deal.II's wrapper takes neither an ordering nor a solve without iterative refinement.
    class Umfpack : public Factorization
    {
    public:
      explicit Umfpack(const SystemMatrix &matrix)
        : size(Index(matrix.layout.n_owned_cells()) * matrix.n_functions * matrix.layout.block_size)
      {
        // Our rows are UMFPACK's columns, so it factors the transpose. The graph has a vertex for each function on each cell.
        const Index         n = matrix.layout.block_size;
        const unsigned int  m = matrix.n_functions;
        std::vector<Index>  starts{0}, indices;
        std::vector<double> values;
        Graph               graph(size / n);
        for (unsigned int vertex = 0; vertex < graph.size(); ++vertex)
          {
            std::map<unsigned int, Eigen::Map<const Matrix>> blocks;
            for (const auto &[functions, part] : matrix.parts)
              for (unsigned int k = 0;
                   functions.first == vertex % m && k < part.columns(vertex / m).size();
                   ++k)
                blocks.emplace(part.columns(vertex / m)[k] * m + functions.second,
                               part.kth_block(vertex / m, k));
            for (const auto &[other, block] : blocks)
              graph[std::min(vertex, other)].insert(std::max(vertex, other));
            for (Index i = 0; i < n; ++i)
              {
                for (const auto &[other, block] : blocks)
                  for (Index j = 0; j < n; ++j)
                    {
                      indices.push_back(other * n + j);
                      values.push_back(block(i, j));
                    }
                starts.push_back(indices.size());
              }
          }

        std::vector<Index> order;
        for (const unsigned int vertex : elimination_order(graph, n))
          for (Index i = 0; i < n; ++i)
            order.push_back(vertex * n + i);

        umfpack_dl_defaults(control.data());
        control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
        control[UMFPACK_IRSTEP]   = 0;

        void *symbolic = nullptr, *factors = nullptr;
        check(umfpack_dl_qsymbolic(size,
                                   size,
                                   starts.data(),
                                   indices.data(),
                                   values.data(),
                                   order.data(),
                                   &symbolic,
                                   control.data(),
                                   nullptr));
        const Index status = umfpack_dl_numeric(starts.data(),
                                                indices.data(),
                                                values.data(),
                                                symbolic,
                                                &factors,
                                                control.data(),
                                                nullptr);
        umfpack_dl_free_symbolic(&symbolic);
        numeric.reset(factors, [](void *pointer) { umfpack_dl_free_numeric(&pointer); });
        check(status);
      }

      void
      solve(double *values) const override
      {
        const std::vector<double> rhs(values, values + size);
        check(umfpack_dl_solve(UMFPACK_At,
                               nullptr,
                               nullptr,
                               nullptr,
                               values,
                               rhs.data(),
                               numeric.get(),
                               control.data(),
                               nullptr));
      }

    private:
      Index                               size;
      std::array<double, UMFPACK_CONTROL> control{};
      std::shared_ptr<void>               numeric;
    };
  } // namespace

  std::unique_ptr<Factorization>
  factor_with_umfpack(const SystemMatrix &matrix)
  {
    return std::make_unique<Umfpack>(matrix);
  }
} // namespace lbrfd
