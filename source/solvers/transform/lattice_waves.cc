#include <lbrfd/solvers/transform/lattice_waves.h>
#include <lbrfd/space/tensor_basis.h>

#include <Eigen/Eigenvalues>

#include <numeric>

namespace lbrfd
{
  namespace
  {
    using Triple = std::array<unsigned int, 3>;

    /// Calls `work` for all triples below these ends, with the first index fastest.
    void
    for_each_triple(const std::array<std::size_t, 3>          &ends,
                    const std::function<void(const Triple &)> &work)
    {
      for (unsigned int z = 0; z < ends[2]; ++z)
        for (unsigned int y = 0; y < ends[1]; ++y)
          for (unsigned int x = 0; x < ends[0]; ++x)
            work({x, y, z});
    }

    /// The indices of one direction, dealt out to the ranks.
    struct Deal
    {
      /// Index i goes with the group of this number. Each rank gets consecutive groups.
      Deal(const std::vector<unsigned int> &groups, const unsigned int n_ranks)
        : counts(n_ranks)
      {
        const std::size_t n_groups = *std::max_element(groups.begin(), groups.end()) + 1;
        for (const std::size_t group : groups)
          {
            const unsigned int rank = group * n_ranks / n_groups;
            places.push_back({rank, counts[rank]++});
          }
      }

      /// Where a cell of an array with these sizes goes, if it is dealt out in the direction d.
      Redistribution::Place
      place(Triple cell, Triple sizes, const unsigned int d) const
      {
        const unsigned int rank = places[cell[d]].rank;
        cell[d]                 = places[cell[d]].index;
        sizes[d]                = counts[rank];
        return {rank, cell[0] + sizes[0] * (cell[1] + sizes[1] * cell[2])};
      }

      std::vector<Redistribution::Place> places;
      std::vector<unsigned int>          counts;
    };

    /// The sum over the directions of their blocks, each times the identity in the others.
    Matrix
    sum_of_lines(const std::vector<const Matrix *> &blocks, const std::vector<Triple> &degrees)
    {
      Matrix sum = Matrix::Zero(degrees.size(), degrees.size());
      for (unsigned int d = 0; d < blocks.size(); ++d)
        sum += extended_block(*blocks[d], d, degrees);
      return sum;
    }
  } // namespace

  LatticeWaves::LatticeWaves(const FunctionSpace &space, const Ends &ends)
    : space(space)
  {
    AssertDimension(ends.size(), space.dimension);
    const Lattice &lattice = space.lattice.value();
    for (unsigned int d = 0; d < space.dimension; ++d)
      lines.emplace_back(lattice.n_cells[d], ends[d], space.degree, lattice.spacing[d]);
    for (const Triple &degrees : degrees_of_basis(space))
      parities.push_back(degrees[0] % 2 + degrees[1] % 2 * 2 + degrees[2] % 2 * 4);

    find_families(ends, share_out());
    for (const Family &family : families)
      largest_eigenvalue = std::max(largest_eigenvalue, family.eigenvalues.maxCoeff());
    largest_eigenvalue = space.layout.ranks.max(largest_eigenvalue);
  }

  std::array<std::vector<unsigned int>, 3>
  LatticeWaves::share_out()
  {
    const Lattice     &lattice = space.lattice.value();
    const Ranks       &ranks   = space.layout.ranks;
    const unsigned int last = space.dimension - 1, before = last - 1;

    std::array<std::vector<unsigned int>, 3> indices;
    for (unsigned int d = 0; d < 3; ++d)
      {
        indices[d].resize(slab[d] = pencils[d] = lattice.n_cells[d]);
        std::iota(indices[d].begin(), indices[d].end(), 0);
      }
    std::vector<unsigned int> pairs;
    unsigned int              n_pairs = 0;
    for (const unsigned int partner : lines[before].partners)
      pairs.push_back(partner < pairs.size() ? pairs[partner] : n_pairs++);
    const Deal layers(indices[last], ranks.size()), waves(pairs, ranks.size());
    slab[last]      = layers.counts[ranks.index()];
    pencils[before] = waves.counts[ranks.index()];

    for (const Lattice::Cell &cell : lattice.cells)
      places.push_back(layers.place(cell.position, lattice.n_cells, last));
    if (ranks.size() == 1)
      return indices;

    const unsigned int first_layer =
      std::accumulate(layers.counts.begin(), layers.counts.begin() + ranks.index(), 0U);
    std::vector<Redistribution::Place> in_pencils;
    for_each_triple(slab, [&](Triple cell) {
      cell[last] += first_layer;
      in_pencils.push_back(waves.place(cell, lattice.n_cells, before));
    });
    to_slabs.emplace(ranks, places);
    to_pencils.emplace(ranks, in_pencils);

    indices[before].clear();
    for (unsigned int w = 0; w < waves.places.size(); ++w)
      if (waves.places[w].rank == ranks.index())
        indices[before].push_back(w);
    return indices;
  }

  void
  LatticeWaves::find_families(const Ends                                     &ends,
                              const std::array<std::vector<unsigned int>, 3> &own_waves)
  {
    const Lattice            &lattice = space.lattice.value();
    const unsigned int        dim     = space.dimension;
    const std::vector<Triple> degrees = degrees_of_basis(space);

    // Each direction's first like one, and the positions of the waves' partners in the pencils.
    Triple                                   like{0, 1, 2};
    std::array<std::vector<unsigned int>, 3> partners{{{}, {}, std::vector(dim == 2 ? 1 : 0, 0U)}};
    for (unsigned int d = 0; d < dim; ++d)
      {
        for (unsigned int e = d; e-- > 0;)
          if (ends[e] == ends[d] && lattice.n_cells[e] == lattice.n_cells[d] &&
              lattice.spacing[e] == lattice.spacing[d])
            like[d] = e;
        const std::vector<unsigned int> &own = own_waves[d];
        for (const unsigned int w : own)
          partners[d].push_back(std::lower_bound(own.begin(), own.end(), lines[d].partners[w]) -
                                own.begin());
      }

    std::map<std::array<const Matrix *, 3>, unsigned int> family_numbers;
    std::map<Triple, unsigned int>                        order_numbers;
    std::vector<std::vector<const Matrix *>>              blocks;
    for_each_triple(pencils, [&](const Triple &cell) {
      Triple directions{0, 1, 2};
      std::stable_sort(directions.begin(),
                       directions.begin() + dim,
                       [&](const unsigned int a, const unsigned int b) {
                         return std::pair(like[a], own_waves[a][cell[a]]) <
                                std::pair(like[b], own_waves[b][cell[b]]);
                       });
      std::array<const Matrix *, 3> key{};
      for (unsigned int i = 0; i < dim; ++i)
        key[i] = &lines[like[directions[i]]].blocks[own_waves[directions[i]][cell[directions[i]]]];
      const auto [family, is_new] = family_numbers.emplace(key, families.size());
      if (is_new)
        {
          families.emplace_back();
          blocks.emplace_back(key.begin(), key.begin() + dim);
        }

      Wave &wave = families[family->second].waves.emplace_back();
      wave.order = order_numbers.emplace(directions, order_numbers.size()).first->second;
      for (unsigned int parity = 0; parity < wave.cells.size(); ++parity)
        for (unsigned int d = 3; d-- > 0;)
          wave.cells[parity] = wave.cells[parity] * pencils[d] +
                               ((parity >> d) % 2 == 1 ? partners[d][cell[d]] : cell[d]);
    });

    orders.resize(order_numbers.size());
    for (const auto &[directions, number] : order_numbers)
      for (const Triple &sorted : degrees)
        {
          Triple wanted{};
          for (unsigned int i = 0; i < 3; ++i)
            wanted[directions[i]] = sorted[i];
          orders[number].push_back(std::find(degrees.begin(), degrees.end(), wanted) -
                                   degrees.begin());
        }

    parallel_for(families.size(), [&](const std::size_t f) {
      const Eigen::SelfAdjointEigenSolver<Matrix> solver(sum_of_lines(blocks[f], degrees));
      families[f].eigenvalues  = solver.eigenvalues().cwiseMax(0);
      families[f].eigenvectors = solver.eigenvectors();
    });
  }
} // namespace lbrfd
