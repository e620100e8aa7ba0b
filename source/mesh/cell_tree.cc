#include <lbrfd/mesh/cell_tree.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

namespace lbrfd
{
  unsigned int
  CellTree::last_level() const
  {
    return level(std::numeric_limits<CellKey>::max()) - 1;
  }

  unsigned int
  CellTree::level(const CellKey key) const
  {
    Assert(key >= n_roots, dealii::ExcMessage("A path starts with 1."));
    unsigned int result = 0;
    for (std::uint64_t path = key / n_roots; path >= n_children(); path >>= dim)
      ++result;
    return result;
  }

  CellKey
  CellTree::ancestor(const CellKey key, const unsigned int of_level) const
  {
    AssertIndexRange(of_level, level(key) + 1);
    const std::uint64_t lead = std::uint64_t(1) << (dim * of_level);
    return lead * n_roots + key % (lead * n_roots);
  }

  CellKey
  CellTree::child(const CellKey key, const unsigned int number) const
  {
    AssertIndexRange(number, n_children());
    AssertIndexRange(level(key), last_level());
    return key + (std::uint64_t(n_children() - 1 + number) << (dim * level(key))) * n_roots;
  }

  unsigned int
  CellTree::child_number(const CellKey key, const unsigned int of_level) const
  {
    AssertIndexRange(of_level, level(key));
    return (key / n_roots >> (dim * of_level)) % n_children();
  }

  RefinedCells
  CellTree::ancestors(const std::vector<CellKey> &keys) const
  {
    RefinedCells all;
    for (const CellKey key : keys)
      for (unsigned int above = level(key); above-- > 0 && all.insert(ancestor(key, above)).second;)
        ;
    return all;
  }

  template <int dim>
  CellKey
  key_of(typename dealii::Triangulation<dim>::cell_iterator cell,
         const unsigned int                                 n_hidden_levels)
  {
    std::uint64_t path = 1;
    for (; cell->level() > 0; cell = cell->parent())
      {
        unsigned int child = 0;
        while (cell->parent()->child_index(child) != cell->index())
          ++child;
        path = (path << dim) + child;
      }
    std::uint64_t root = cell->index();
    for (unsigned int level = 0; level < n_hidden_levels; ++level, root >>= dim)
      path = (path << dim) + root % (1U << dim);
    return path * (cell->get_triangulation().n_global_coarse_cells() >> (dim * n_hidden_levels)) +
           root;
  }

  template CellKey
  key_of<1>(dealii::Triangulation<1>::cell_iterator, unsigned int);
  template CellKey
  key_of<2>(dealii::Triangulation<2>::cell_iterator, unsigned int);
  template CellKey
  key_of<3>(dealii::Triangulation<3>::cell_iterator, unsigned int);
} // namespace lbrfd
