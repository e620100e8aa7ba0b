#include <lbrfd/space/finding.h>

#include <mutex>

namespace lbrfd
{
  std::optional<std::string>
  heaviest(const std::optional<Finding> &finding, const Ranks &ranks)
  {
    Assert(!finding || finding->weight >= 0, dealii::ExcMessage("A weight must not be negative."));
    const double weight = finding ? finding->weight : -1, largest = ranks.max(weight);
    if (largest < 0)
      return {};
    const auto sender =
      static_cast<unsigned int>(ranks.min(weight == largest ? ranks.index() : ranks.size()));
    return ranks.broadcast(finding ? finding->text : "", sender);
  }

  std::optional<std::string>
  search(const Discretization                                 &discretization,
         const double                                          t,
         const std::function<std::optional<Finding>(Batch &)> &look)
  {
    std::optional<Finding> best;
    std::mutex             mutex;
    discretization.for_each_batch(t, [&](Batch &batch) {
      if (const std::optional<Finding> found = look(batch))
        {
          // The text breaks a tie, so that the order of the threads does not.
          const std::scoped_lock lock(mutex);
          if (!best || std::tie(found->weight, found->text) > std::tie(best->weight, best->text))
            best = found;
        }
    });
    return heaviest(best, discretization.layout.ranks);
  }
} // namespace lbrfd
