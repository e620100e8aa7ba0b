#include <lbrfd/space/transfer.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

#include <unordered_map>

namespace lbrfd
{
  namespace
  {
    /// Sends each rank its letter, and returns those for this one by their senders.
    template <typename Number>
    std::map<unsigned int, std::vector<Number>>
    post(std::map<unsigned int, std::vector<Number>> letters, const Ranks &ranks)
    {
      auto own = letters.extract(ranks.index());
      if (ranks.size() > 1)
        letters = dealii::Utilities::MPI::some_to_some(ranks.communicator(), letters);
      letters.insert(std::move(own));
      return letters;
    }

    struct Address
    {
      CellKey      key;
      unsigned int rank, cell;
    };

    std::unordered_map<CellKey, Address>
    addresses_of_all_cells(const FunctionSpace &space)
    {
      std::vector<Address> own;
      for (const CellKey key : space.cell_keys())
        own.push_back({key, space.layout.ranks.index(), static_cast<unsigned int>(own.size())});
      std::unordered_map<CellKey, Address> all;
      for (const Address &address : space.layout.ranks.all_gather(own))
        all.emplace(address.key, address);
      return all;
    }
  } // namespace

  Transfer::Transfer(const Discretization &from, const Discretization &to)
    : from(from)
    , to(to)
  {
    AssertDimension(from.layout.block_size, to.layout.block_size);
    const CellTree &tree = from.space->tree;
    for (unsigned int child = 0; child < tree.n_children(); ++child)
      prolongations.push_back(from.space->prolongation(child));

    const auto                                        new_cells = addresses_of_all_cells(*to.space);
    const std::vector<CellKey>                        old_keys  = from.space->cell_keys();
    std::map<unsigned int, std::vector<unsigned int>> notices;
    for (unsigned int cell = 0; cell < old_keys.size(); ++cell)
      {
        const CellKey      old_key         = old_keys[cell];
        const unsigned int level           = tree.level(old_key);
        const auto         add_if_new_cell = [&](const CellKey key) {
          const auto found = new_cells.find(key);
          if (found == new_cells.end())
            return false;
          const unsigned int other = tree.level(key);
          Overlap           &overlap =
            overlaps[found->second.rank].emplace_back(Overlap{cell, other < level, {}});
          for (unsigned int between = std::min(level, other); between < std::max(level, other);
               ++between)
            overlap.children.push_back(tree.child_number(other < level ? old_key : key, between));
          notices[found->second.rank].push_back(2 * found->second.cell + (other < level ? 1 : 0));
          return true;
        };

        bool is_covered = false;
        for (unsigned int above = level; above-- > 0 && !is_covered;)
          is_covered = add_if_new_cell(tree.ancestor(old_key, above));
        for (std::vector<CellKey> open{old_key}; !is_covered && !open.empty();)
          {
            const CellKey key = open.back();
            open.pop_back();
            for (unsigned int child = add_if_new_cell(key) ? 0 : tree.n_children(); child-- > 0;)
              open.push_back(tree.child(key, child));
          }
      }
    for (const auto &[rank, codes] : post(std::move(notices), from.layout.ranks))
      for (const unsigned int code : codes)
        arrivals[rank].push_back({code / 2, code % 2 == 1});
  }

  Vector
  Transfer::project(const Vector &u) const
  {
    // A finer cell gets the polynomial itself, and a coarser one the integrals against its basis.
    const unsigned int n      = from.layout.block_size;
    Vector             tested = u;
    from.mass->vmult(tested, u);
    std::map<unsigned int, std::vector<double>> parcels;
    Eigen::VectorXd                             part;
    for (const auto &[rank, some] : overlaps)
      for (const auto &[cell, is_coarsened, children] : some)
        {
          part = from.layout.by_cell(is_coarsened ? tested : u).col(cell);
          for (std::size_t i = 0; i < children.size(); ++i)
            if (is_coarsened)
              part = prolongations[children.rbegin()[i]].transpose() * part;
            else
              part = prolongations[children[i]] * part;
          parcels[rank].insert(parcels[rank].end(), part.begin(), part.end());
        }

    Vector result = to.layout.make_vector(), integrals = result;
    for (const auto &[rank, numbers] : post(std::move(parcels), from.layout.ranks))
      for (std::size_t i = 0; i < numbers.size() / n; ++i)
        {
          const auto [cell, is_coarsened] = arrivals.at(rank)[i];
          to.layout.by_cell(is_coarsened ? integrals : result).col(cell) +=
            Eigen::Map<const Eigen::VectorXd>(&numbers[i * n], n);
        }
    to.inverse_mass.vmult(integrals, integrals);
    result += integrals;

    // Curved children follow the domain more closely than their parent, and so have another volume.
    if (!to.space->affine)
      result.add((from.basis_integrals * u - to.basis_integrals * result) / to.volume, to.one);
    return result;
  }

  BlockVector
  Transfer::operator()(const BlockVector &y) const
  {
    BlockVector result = to.layout.make_fields(y.n_blocks());
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      result.block(field) = project(y.block(field));
    return result;
  }
} // namespace lbrfd
