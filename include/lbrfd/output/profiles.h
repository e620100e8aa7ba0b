#pragma once

#include <lbrfd/output/derived.h>
#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /// The ends of a line, and points that cut it into so many equal parts.
  std::vector<Coordinates>
  points_along(const std::array<Coordinates, 2> &line, unsigned int n_parts);

  /// Writes functions along the lines of a run, one CSV file for each line and snapshot.
  class Profiles
  {
  public:
    /// For the present mesh.
    explicit Profiles(const RunContext &context);

    /// `time` is what stands for the snapshot in solution.pvd.
    void
    write(const ShownFunctions &functions, std::size_t snapshot, double time) const;

    /// The snapshot to which a file belongs, if it is a profile.
    static std::optional<std::size_t>
    snapshot_of(const std::string &file_name);

  private:
    const RunContext    context;
    std::vector<Probes> lines;
  };
} // namespace lbrfd
