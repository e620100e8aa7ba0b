#include <lbrfd/algebra/redistribution.h>

#include <cstring>
#include <numeric>

namespace lbrfd
{
  Redistribution::Redistribution(const Ranks &ranks, const std::vector<Place> &destinations)
    : ranks(ranks)
  {
    leaving.counts.resize(ranks.size());
    leaving.starts = arriving.counts = arriving.starts = leaving.counts;
    for (const Place &place : destinations)
      leaving.counts.at(place.rank) += place.rank == ranks.index() ? 0 : 1;
    if (ranks.size() > 1)
      MPI_Alltoall(leaving.counts.data(),
                   1,
                   MPI_INT,
                   arriving.counts.data(),
                   1,
                   MPI_INT,
                   ranks.communicator());
    for (Side *side : {&leaving, &arriving})
      {
        std::exclusive_scan(side->counts.begin(), side->counts.end(), side->starts.begin(), 0);
        side->moving.resize(side->starts.back() + side->counts.back());
      }

    std::vector<int>          next = leaving.starts;
    std::vector<unsigned int> indices(leaving.moving.size());
    for (unsigned int item = 0; item < destinations.size(); ++item)
      if (const auto [rank, index] = destinations[item]; rank == ranks.index())
        {
          leaving.staying.push_back(item);
          arriving.staying.push_back(index);
        }
      else
        {
          leaving.moving[next[rank]] = item;
          indices[next[rank]++]      = index;
        }
    if (ranks.size() > 1)
      MPI_Alltoallv(indices.data(),
                    leaving.counts.data(),
                    leaving.starts.data(),
                    MPI_UNSIGNED,
                    arriving.moving.data(),
                    arriving.counts.data(),
                    arriving.starts.data(),
                    MPI_UNSIGNED,
                    ranks.communicator());
  }

  void
  Redistribution::forward(void *dst, const void *src, const std::size_t item_bytes) const
  {
    move(arriving, dst, leaving, src, item_bytes);
  }

  void
  Redistribution::backward(void *dst, const void *src, const std::size_t item_bytes) const
  {
    move(leaving, dst, arriving, src, item_bytes);
  }

  void
  Redistribution::move(const Side       &to,
                       void             *dst,
                       const Side       &from,
                       const void       *src,
                       const std::size_t item_bytes) const
  {
    const auto copy =
      [item_bytes](void *target, const std::size_t i, const void *source, const std::size_t j) {
        std::memcpy(static_cast<char *>(target) + i * item_bytes,
                    static_cast<const char *>(source) + j * item_bytes,
                    item_bytes);
      };
    for (std::size_t i = 0; i < to.staying.size(); ++i)
      copy(dst, to.staying[i], src, from.staying[i]);
    if (ranks.size() == 1)
      return;

    outbox.resize(std::max(outbox.size(), from.moving.size() * item_bytes));
    inbox.resize(std::max(inbox.size(), to.moving.size() * item_bytes));
    for (std::size_t i = 0; i < from.moving.size(); ++i)
      copy(outbox.data(), i, src, from.moving[i]);
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(static_cast<int>(item_bytes), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Alltoallv(outbox.data(),
                  from.counts.data(),
                  from.starts.data(),
                  item,
                  inbox.data(),
                  to.counts.data(),
                  to.starts.data(),
                  item,
                  ranks.communicator());
    MPI_Type_free(&item);
    for (std::size_t i = 0; i < to.moving.size(); ++i)
      copy(dst, to.moving[i], inbox.data(), i);
  }
} // namespace lbrfd
