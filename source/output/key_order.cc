#include <lbrfd/output/key_order.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

namespace lbrfd
{
  namespace
  {
    using Keys = std::vector<std::uint64_t>;

    /// With so many samples from each rank the stretches are about equally long.
    constexpr std::size_t n_key_samples = 64;

    /// The first key of each stretch but the first.
    Keys
    find_splitters(const Ranks &ranks, Keys keys)
    {
      std::sort(keys.begin(), keys.end());
      Keys own, samples, splitters;
      for (std::size_t i = 0; i < n_key_samples && !keys.empty(); ++i)
        own.push_back(keys[(2 * i + 1) * keys.size() / (2 * n_key_samples)]);
      for (const Keys &some : dealii::Utilities::MPI::all_gather(ranks.communicator(), own))
        samples.insert(samples.end(), some.begin(), some.end());
      std::sort(samples.begin(), samples.end());
      for (std::size_t rank = 1; rank < ranks.size(); ++rank)
        splitters.push_back(samples[rank * samples.size() / ranks.size()]);
      return splitters;
    }
  } // namespace

  KeyOrder::KeyOrder(const Ranks &ranks, const Keys &own_keys)
    : to_stretches(ranks, sort(ranks, own_keys))
  {
  }

  std::vector<Redistribution::Place>
  KeyOrder::sort(const Ranks &ranks, const Keys &own_keys)
  {
    const auto exchange = [&](const std::map<unsigned int, Keys> &letters) {
      return ranks.size() == 1 ?
               letters :
               dealii::Utilities::MPI::some_to_some(ranks.communicator(), letters);
    };
    const Keys splitters = ranks.size() == 1 ? Keys() : find_splitters(ranks, own_keys);

    // Each rank sends its keys to their stretches, and hears where in them they lie.
    std::vector<Redistribution::Place> places;
    std::map<unsigned int, Keys>       letters;
    for (const std::uint64_t key : own_keys)
      {
        const unsigned int rank =
          std::upper_bound(splitters.begin(), splitters.end(), key) - splitters.begin();
        places.push_back({rank, static_cast<unsigned int>(letters[rank].size())});
        letters[rank].push_back(key);
      }
    letters = exchange(letters);
    for (const auto &[rank, some] : letters)
      keys.insert(keys.end(), some.begin(), some.end());
    std::sort(keys.begin(), keys.end());
    for (auto &[rank, some] : letters)
      for (std::uint64_t &key : some)
        key = std::lower_bound(keys.begin(), keys.end(), key) - keys.begin();
    letters = exchange(letters);
    for (Redistribution::Place &place : places)
      place.index = letters.at(place.rank)[place.index];

    if (const std::uint64_t size = keys.size(); ranks.size() > 1)
      {
        MPI_Scan(&size, &first, 1, MPI_UINT64_T, MPI_SUM, ranks.communicator());
        first -= size;
      }
    return places;
  }
} // namespace lbrfd
