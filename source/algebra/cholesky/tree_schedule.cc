#include <lbrfd/algebra/cholesky/tree_schedule.h>

#include <limits>

namespace lbrfd
{
  TreeSchedule
  schedule_tree(const Supernodes               &shape,
                const std::vector<std::size_t> &costs,
                const unsigned int              n_shares)
  {
    const std::vector<std::size_t> first_descendant = shape.first_descendants();
    std::vector<std::size_t>       cost_before{0};
    std::partial_sum(costs.begin(), costs.end(), std::back_inserter(cost_before));
    const auto subtree_cost = [&](const std::size_t root) {
      return cost_before[root + 1] - cost_before[first_descendant[root]];
    };

    // Deal the subtrees, dearest first, each to the cheapest share. Then split the dearest.
    std::vector<std::size_t> roots = roots_within(first_descendant, 0, shape.n_panels());
    std::vector<std::vector<std::size_t>> best(n_shares);
    std::size_t least_cost = std::numeric_limits<std::size_t>::max(), top_cost = 0;
    for (unsigned int attempt = 0; attempt < 8 * n_shares && !roots.empty(); ++attempt)
      {
        std::stable_sort(roots.begin(), roots.end(), [&](const std::size_t a, const std::size_t b) {
          return subtree_cost(a) > subtree_cost(b);
        });
        std::vector<std::vector<std::size_t>> dealt(n_shares);
        std::vector<std::size_t>              loads(n_shares);
        for (const std::size_t root : roots)
          {
            const auto cheapest = std::min_element(loads.begin(), loads.end());
            *cheapest += subtree_cost(root);
            dealt[cheapest - loads.begin()].push_back(root);
          }
        if (const std::size_t cost = top_cost + *std::max_element(loads.begin(), loads.end());
            cost < least_cost)
          {
            least_cost = cost;
            best       = dealt;
          }

        const std::size_t split = roots.front();
        top_cost += costs[split];
        roots.erase(roots.begin());
        for (const std::size_t child :
             roots_within(first_descendant, first_descendant[split], split))
          roots.push_back(child);
      }

    std::vector<unsigned int> share_of(shape.n_panels(), n_shares);
    for (unsigned int share = 0; share < n_shares; ++share)
      for (const std::size_t root : best[share])
        std::fill(share_of.data() + first_descendant[root], share_of.data() + root + 1, share);

    TreeSchedule schedule;
    schedule.shares.resize(n_shares);
    for (std::size_t s = 0; s < shape.n_panels(); ++s)
      (share_of[s] < n_shares ? schedule.shares[share_of[s]] : schedule.top).push_back(s);
    return schedule;
  }
} // namespace lbrfd
