#include <lbrfd/algebra/trilinos.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_FECrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <exception>
#include <tuple>

namespace lbrfd
{
  namespace
  {
    /// Added to the diagonal of the coarse matrix, this share makes it regular and
    /// changes nothing else.
    constexpr double coarse_regularization = 1e-10;

    /// An entry below this share of its row's largest is round-off, and one below the second too
    /// weak to join two vertices.
    constexpr double negligible_entry = 1e-12;
    constexpr double weak_connection  = 1e-2;

    Epetra_Map
    consecutive_map(const Ranks &ranks, const int n_owned)
    {
      // ML needs MPI even on one rank, where the program has not started it.
      int is_started = 0, provided = 0;
      MPI_Initialized(&is_started);
      if (is_started == 0)
        {
          MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
          std::atexit([] {
            if (int is_over = 0; MPI_Finalized(&is_over) == MPI_SUCCESS && is_over == 0)
              MPI_Finalize();
          });
        }
      return {-1, n_owned, 0, Epetra_MpiComm(ranks.communicator())};
    }

    /// Sums the blocks, each in the form and with the global indices that the two functions give.
    template <typename Indices, typename Transform>
    void
    assemble(Epetra_FECrsMatrix    &sum,
             const CellBlockMatrix &matrix,
             const Indices         &indices,
             const Transform       &transform,
             const int              row_offset    = 0,
             const int              column_offset = 0)
    {
      for (unsigned int cell = 0; cell < matrix.layout().n_local_cells(); ++cell)
        for (unsigned int k = 0; k < matrix.columns(cell).size(); ++k)
          {
            const Eigen::VectorXi rows = indices(cell).array() + row_offset,
                                  columns =
                                    indices(matrix.columns(cell)[k]).array() + column_offset;
            const Matrix block = transform(matrix.kth_block(cell, k));
            sum.InsertGlobalValues(
              int(rows.size()), rows.data(), int(columns.size()), columns.data(), block.data());
          }
    }

    class Mumps : public Factorization
    {
    public:
      explicit Mumps(const SystemMatrix &blocks)
        : map(consecutive_map(blocks.layout.ranks,
                              blocks.layout.n_owned_cells() * blocks.n_functions *
                                blocks.layout.block_size))
        , matrix(Copy, map, 0)
        , solution(map)
        , rhs(map)
        , problem(&matrix, &solution, &rhs)
      {
        const int n = blocks.layout.block_size;
        for (const auto &[functions, part] : blocks.parts)
          assemble(
            matrix,
            part,
            [&](const unsigned int cell) -> Eigen::VectorXi {
              return Eigen::ArrayXi::LinSpaced(n, 0, n - 1) +
                     n * int(blocks.n_functions * blocks.layout.global_cell(cell));
            },
            [](const auto &block) { return block; },
            n *int(functions.first),
            n *int(functions.second));
        matrix.GlobalAssemble();
        matrix.OptimizeStorage();

        solver.reset(Amesos().Create("Amesos_Mumps", problem));
        if (solver == nullptr)
          throw RunError("the direct solver on several ranks needs a Trilinos with MUMPS; set "
                         "Solver/Type = iterative");
        Teuchos::ParameterList parameters;
        parameters.set("MaxProcs", -3);                    // all ranks keep their rows
        parameters.sublist("mumps").set("ICNTL(14)", 100); // percent of spare room for pivoting
        solver->SetParameters(parameters);
        if (solver->SymbolicFactorization() != 0 || solver->NumericFactorization() != 0)
          throw SingularMatrix(
            "MUMPS cannot factor the matrix: it is singular, or memory is short");
      }

      Mumps(const Mumps &) = delete;

      /// MUMPS frees its factors with all ranks, and an exception may be on this one alone.
      ~Mumps() override
      {
        if (std::uncaught_exceptions() > 0)
          std::ignore = solver.release();
      }

      void
      solve(double *values) const override
      {
        std::copy_n(values, rhs.MyLength(), rhs.Values());
        if (solver->Solve() != 0)
          throw RunError("MUMPS cannot solve with its factors");
        solution.ExtractCopy(values);
      }

    private:
      Epetra_Map                         map;
      Epetra_FECrsMatrix                 matrix;
      mutable Epetra_Vector              solution;
      mutable Epetra_Vector              rhs;
      Epetra_LinearProblem               problem;
      std::unique_ptr<Amesos_BaseSolver> solver;
    };

    class CoarseCorrection : public Factorization
    {
    public:
      CoarseCorrection(const CellBlockMatrix &fine, const VertexSpace &space)
        : embedding(space.embedding)
        , vertices(space.vertices.leftCols(fine.layout().n_owned_cells()))
        , owned_map(consecutive_map(fine.layout().ranks, space.n_owned_vertices))
        , touched_map(renumber_vertices())
        , importer(touched_map, owned_map)
        , matrix(galerkin_matrix(fine, space))
      {
        // A vertex that gave way to its periodic twin has no entries. A total degree below the
        // dimension cannot see the chequerboard, which would be singular too.
        Epetra_Vector diagonal(owned_map);
        matrix.ExtractDiagonalCopy(diagonal);
        double largest = 0;
        diagonal.MaxValue(&largest);
        for (int i = 0; i < diagonal.MyLength(); ++i)
          diagonal[i] = diagonal[i] == 0 ? largest : diagonal[i] * (1 + coarse_regularization);
        matrix.ReplaceDiagonalValues(diagonal);

        Teuchos::ParameterList parameters;
        ML_Epetra::SetDefaults("SA", parameters);
        parameters.set("ML output", 0);

        // With one cycle the outer iterations grow with the number of levels.
        parameters.set("cycle applications", 2);
        parameters.set("aggregation: type", "Uncoupled");
        parameters.set("aggregation: threshold", weak_connection);
        parameters.set("smoother: type", "Chebyshev");
        parameters.set("smoother: sweeps", 3);
        parameters.set("smoother: Chebyshev alpha", 10.);

        parameters.set("coarse: max size", 200);
        parameters.set("initialize random seed", true);
        multigrid = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix, parameters);
        if (multigrid->IsPreconditionerComputed() == 0)
          throw RunError(
            "Trilinos ML cannot set up its multigrid levels; try Solver/Type = direct");
      }

      void
      solve(double *values) const override
      {
        Eigen::Map<Matrix> by_cell(values, embedding.rows(), vertices.cols());
        Matrix             at_vertices = embedding.transpose() * by_cell;

        Epetra_Vector touched(touched_map), rhs(owned_map), solution(owned_map);
        for (Eigen::Index i = 0; i < vertices.size(); ++i)
          touched[vertices(i)] += at_vertices(i);
        rhs.Export(touched, importer, Add);
        multigrid->ApplyInverse(rhs, solution);
        touched.Import(solution, importer, Insert);
        for (Eigen::Index i = 0; i < vertices.size(); ++i)
          at_vertices(i) = touched[vertices(i)];

        by_cell.noalias() = embedding * at_vertices;
      }

    private:
      /// E^T A E. The jumps of continuous functions cancel, and leave most entries as round-off.
      Epetra_CrsMatrix
      galerkin_matrix(const CellBlockMatrix &fine, const VertexSpace &space) const
      {
        Epetra_FECrsMatrix sum(Copy, owned_map, 0);
        assemble(
          sum,
          fine,
          [&](const unsigned int cell) -> Eigen::VectorXi { return space.vertices.col(cell); },
          [&](const auto &block) -> Matrix { return embedding.transpose() * block * embedding; });
        sum.GlobalAssemble();

        Epetra_CrsMatrix pruned(Copy, owned_map, 0);
        for (int i = 0; i < owned_map.NumMyElements(); ++i)
          {
            int     n       = 0;
            double *values  = nullptr;
            int    *columns = nullptr;
            sum.ExtractMyRowView(i, n, values, columns);
            const double negligible =
              n == 0 ? 0 : negligible_entry * Eigen::Map<Array>(values, n).abs().maxCoeff();
            std::vector<double> kept_values{0};
            std::vector<int>    kept_columns{owned_map.GID(i)};
            for (int k = 0; k < n; ++k)
              if (std::abs(values[k]) > negligible)
                {
                  kept_values.push_back(values[k]);
                  kept_columns.push_back(sum.GCID(columns[k]));
                }
            pruned.InsertGlobalValues(
              owned_map.GID(i), int(kept_values.size()), kept_values.data(), kept_columns.data());
          }
        pruned.FillComplete();
        return pruned;
      }

      /// Turns `vertices` into positions in the returned map of the vertices that own cells touch.
      Epetra_Map
      renumber_vertices()
      {
        std::vector<int> touched(vertices.data(), vertices.data() + vertices.size());
        std::sort(touched.begin(), touched.end());
        touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
        for (int &vertex : vertices.reshaped())
          vertex = std::lower_bound(touched.begin(), touched.end(), vertex) - touched.begin();
        return {-1, int(touched.size()), touched.data(), 0, owned_map.Comm()};
      }

      Matrix                                               embedding;
      Eigen::MatrixXi                                      vertices;
      Epetra_Map                                           owned_map;
      Epetra_Map                                           touched_map;
      Epetra_Import                                        importer;
      Epetra_CrsMatrix                                     matrix;
      std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> multigrid;
    };
  } // namespace

  std::unique_ptr<Factorization>
  factor_with_mumps(const SystemMatrix &matrix)
  {
    return std::make_unique<Mumps>(matrix);
  }

  std::unique_ptr<Factorization>
  make_coarse_correction(const CellBlockMatrix &matrix, const VertexSpace &vertices)
  {
    return std::make_unique<CoarseCorrection>(matrix, vertices);
  }
} // namespace lbrfd
