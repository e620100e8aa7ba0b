#pragma once

#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace lbrfd
{
  using Vector      = dealii::LinearAlgebra::distributed::Vector<double>;
  using BlockVector = dealii::LinearAlgebra::distributed::BlockVector<double>;
} // namespace lbrfd
