#include <lbrfd/driver/input/lists.h>
#include <lbrfd/driver/input/variants.h>
#include <lbrfd/exceptions.h>

#include <algorithm>
#include <optional>

namespace lbrfd
{
  using namespace input;

  namespace
  {
    constexpr std::size_t max_runs = 1000;

    /// An entry with lists. Run r takes alternative (r / stride) % size of each.
    struct ListedEntry
    {
      std::string              path;
      Entry                    entry;
      std::vector<List>        lists;
      std::vector<std::size_t> strides;

      std::string
      value(const std::size_t run) const
      {
        std::string text;
        std::size_t copied = 0;
        for (std::size_t l = 0; l < lists.size(); ++l)
          {
            text += entry.text.substr(copied, lists[l].begin - copied);
            text += lists[l].alternatives[run / strides[l] % lists[l].alternatives.size()];
            copied = lists[l].end;
          }
        return text + entry.text.substr(copied);
      }
    };

    /// Gives strides to the lists, fastest first, and returns the number of runs.
    std::size_t
    assign_strides(const std::vector<ListedEntry *> &fastest_first)
    {
      struct Joint
      {
        std::size_t stride, size;
        std::string origin;
      };
      std::optional<Joint> joint;
      std::size_t          n_runs = 1;

      for (ListedEntry *listed : fastest_first)
        for (std::size_t l = listed->lists.size(); l-- > 0;)
          {
            const std::string &origin = listed->entry.origin;
            const std::size_t  size   = listed->lists[l].alternatives.size();
            if (listed->lists[l].is_joint && joint)
              {
                if (size != joint->size)
                  throw InputError(origin + ": this {{...}} list has " + std::to_string(size) +
                                   " values, but that of " + joint->origin + " has " +
                                   std::to_string(joint->size));
                listed->strides[l] = joint->stride;
                continue;
              }

            if (listed->lists[l].is_joint)
              joint = {n_runs, size, origin};
            listed->strides[l] = n_runs;
            n_runs *= size;
            if (n_runs > max_runs)
              throw InputError(origin + ": the study would have more than the limit of " +
                               std::to_string(max_runs) + " runs");
          }
      return n_runs;
    }
  } // namespace

  std::vector<Variant>
  expand_lists(const ParameterFile &parameters)
  {
    std::vector<ListedEntry> entries;
    for (const auto &[path, text] : parameters.entries())
      {
        const Entry             entry = parameters.get(path);
        const std::vector<List> lists = find_lists(entry, parameters.declaration(path).is_path);
        if (!lists.empty())
          entries.push_back({path, entry, lists, std::vector<std::size_t>(lists.size())});
      }

    std::vector<ListedEntry *> order(entries.size());
    std::transform(
      entries.begin(), entries.end(), order.rbegin(), [](ListedEntry &listed) { return &listed; });
    std::stable_partition(order.begin(), order.end(), [&](const ListedEntry *listed) {
      return listed->path == "Time/Steps";
    });

    std::vector<Variant> variants(assign_strides(order), {parameters, {}});
    for (std::size_t run = 0; run < variants.size(); ++run)
      for (const ListedEntry &listed : entries)
        {
          const std::string value = listed.value(run);
          variants[run].parameters.replace(listed.path, value);
          variants[run].varied.emplace_back(listed.path, value);
        }
    return variants;
  }
} // namespace lbrfd
