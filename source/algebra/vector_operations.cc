#include <lbrfd/algebra/cell_layout.h>
#include <lbrfd/algebra/vector_operations.h>

namespace lbrfd
{
  double
  dot(const Vector &a, const Vector &b)
  {
    AssertDimension(a.locally_owned_size(), b.locally_owned_size());
    Array sums = Array::Zero(a.locally_owned_size() / entries_per_pass + 1);
    parallel_for_pieces(a.locally_owned_size(),
                        entries_per_pass,
                        [&](const std::size_t begin, const std::size_t size) {
                          sums[begin / entries_per_pass] =
                            owned(a).segment(begin, size).dot(owned(b).segment(begin, size));
                        });
    return a.get_partitioner()->n_mpi_processes() == 1 ?
             sums.sum() :
             dealii::Utilities::MPI::sum(sums.sum(), a.get_mpi_communicator());
  }

  double
  dot(const BlockVector &a, const BlockVector &b)
  {
    AssertDimension(a.n_blocks(), b.n_blocks());
    double sum = 0;
    for (unsigned int block = 0; block < a.n_blocks(); ++block)
      sum += dot(a.block(block), b.block(block));
    return sum;
  }

  void
  combine(BlockVector &dst, const std::vector<std::pair<double, const BlockVector *>> &terms)
  {
    Assert(!terms.empty(), dealii::ExcEmptyObject());
    for (unsigned int block = 0; block < dst.n_blocks(); ++block)
      parallel_for_pieces(dst.block(block).locally_owned_size(),
                          entries_per_task,
                          [&](const std::size_t begin, const std::size_t size) {
                            auto       sum  = owned(dst.block(block)).segment(begin, size);
                            const auto term = [&](const std::size_t i) {
                              return terms[i].first *
                                     Eigen::Map<const Eigen::VectorXd>(
                                       terms[i].second->block(block).begin() + begin, size);
                            };
                            std::size_t i = 2 - terms.size() % 2;
                            if (i == 1)
                              sum = term(0);
                            else
                              sum = term(0) + term(1);
                            for (; i < terms.size(); i += 2)
                              sum += term(i) + term(i + 1);
                          });
  }

  BlockVector
  alike(const BlockVector &vector)
  {
    BlockVector result;
    result.reinit(vector, true);
    return result;
  }
} // namespace lbrfd
