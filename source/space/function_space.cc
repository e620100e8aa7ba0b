#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  void
  Results::add(CellBlockMatrix &global, const std::vector<unsigned int> &cells, Matrix local)
  {
    defer([&global, cells, local = std::move(local)] {
      const unsigned int n = global.block_size();
      for (unsigned int i = 0; i < cells.size(); ++i)
        for (unsigned int j = 0; j < cells.size() && cells[i] < global.layout().n_owned_cells();
             ++j)
          global.block(cells[i], cells[j]) += local.block(i * n, j * n, n, n);
    });
  }

  void
  Results::defer(std::function<void()> action)
  {
    actions.push_back(std::move(action));
  }

  void
  Results::store() const
  {
    for (const auto &action : actions)
      action();
  }
} // namespace lbrfd
