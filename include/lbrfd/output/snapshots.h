#pragma once

#include <lbrfd/output/observer.h>

namespace lbrfd
{
  /**
   * Writes the fields as VTU files, listed in solution.pvd. Each cell is cut into k^dim pieces, whose
   * vertices determine its polynomial. DataOut cuts simplices only twice, and rounds to floats.
   */
  class Snapshots : public Observer
  {
  public:
    /// Removes the files that were written after `saved`.
    Snapshots(const RunContext &context, const Json &saved);

    void
    observe(const Progress &progress) override;

    void
    keep_last_state(const Progress &progress) override;

    void
    save(Json &saved) override;

  private:
    void
    write(const State &state);

    void
    prepare_geometry();

    std::string
    file_name(std::size_t snapshot) const;

    void
    write_collection();

    const Equations     &equations;
    const FunctionSpace &space;
    OutputDirectory     &directory;
    std::vector<double>  schedule, written_times;

    Matrix basis;

    /// The start of each file's piece: its points and cells.
    std::string geometry;
  };
} // namespace lbrfd
