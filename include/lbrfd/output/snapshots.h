#pragma once

#include <lbrfd/output/directory.h>
#include <lbrfd/space/function_space.h>

namespace lbrfd
{
  /**
   * Writes u and v as VTU files, listed in solution.pvd. Each cell is cut into k^dim pieces, whose
   * vertices determine its polynomial. DataOut cuts simplices only twice, and rounds to floats.
   */
  class Snapshots
  {
  public:
    /// `times` are those of the files from an earlier part of the run; later files are removed.
    Snapshots(const FunctionSpace &space, OutputDirectory &directory, std::vector<double> times);

    void
    write(double time, const Vector &u, const Vector &v);

    const std::vector<double> &
    times() const
    {
      return written_times;
    }

  private:
    void
    prepare_geometry();

    std::string
    file_name(std::size_t snapshot) const;

    void
    write_collection();

    const FunctionSpace &space;
    OutputDirectory     &directory;
    std::vector<double>  written_times;

    Matrix basis;

    /// The start of each file's piece: its points and cells.
    std::string geometry;
  };
} // namespace lbrfd
