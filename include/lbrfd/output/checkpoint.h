#pragma once

#include <lbrfd/output/directory.h>
#include <lbrfd/space/function_space.h>

#include <nlohmann/json.hpp>

#include <optional>

namespace lbrfd
{
  /// A saved state. doc/output.md gives the layout of the file, which suits any number of ranks.
  class Checkpoint
  {
  public:
    static constexpr std::uint32_t format = 3;

    /// Replaces the newest checkpoint, which becomes the previous one.
    static void
    write(OutputDirectory                   &directory,
          const FunctionSpace               &space,
          const nlohmann::ordered_json      &header,
          const std::vector<const Vector *> &vectors);

    /**
     * The newest sound checkpoint in a folder, or nothing if it has none at all. Throws InputError
     * if all are damaged, or of a later format.
     */
    static std::optional<Checkpoint>
    find(const std::filesystem::path &folder, const Ranks &ranks);

    /// The keys of all its cells.
    std::vector<CellKey>
    read_keys() const;

    /// Throws InputError if the vectors do not fit the space.
    std::vector<Vector>
    read_vectors(const FunctionSpace &space) const;

    std::filesystem::path  path;
    nlohmann::ordered_json header;

    /// Whether this is the previous checkpoint, because the newest is damaged.
    bool newest_is_damaged = false;

  private:
    std::size_t data_offset = 0;
  };
} // namespace lbrfd
