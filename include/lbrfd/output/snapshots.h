#pragma once

#include <lbrfd/output/profiles.h>

namespace lbrfd
{
  /**
   * Writes the fields as VTU files, listed in solution.pvd, and along the lines. Each cell is cut
   * into k^dim pieces, whose vertices determine its polynomial. DataOut cuts simplices only twice,
   * and rounds to floats.
   */
  class Snapshots : public Observer
  {
  public:
    /// Removes the files that were written after `saved`.
    Snapshots(const RunContext &context, const Json &saved);

    void
    observe(const Progress &progress) override;

    void
    leave_mesh() override
    {
      geometry.clear();
      profiles.reset();
    }

    void
    keep_last_state(const Progress &progress) override;

    void
    save(Json &saved) override;

    void
    close() override;

    /// Writes the next snapshot, and lists it under this time. A mode is no state, and so has no chemical potential.
    void
    write(const State &state, double label, bool is_mode = false);

  private:
    void
    prepare_geometry();

    std::string
    file_name(std::size_t snapshot) const;

    void
    write_collection();

    const RunContext    context;
    OutputDirectory    &directory;
    std::vector<double> written_times;
    std::size_t         n_collected = 0;

    Matrix                  basis;
    std::optional<Profiles> profiles;

    /// The start of each file's piece: its points and cells.
    std::string geometry;
  };
} // namespace lbrfd
