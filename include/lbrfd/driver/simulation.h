#pragma once

#include <lbrfd/driver/extension.h>

#include <filesystem>

namespace lbrfd
{
  /**
   * One run from C++. It takes the keys of a parameter file, and the members of an Extension:
   * @code
   * Simulation<2> simulation;
   * simulation.set("Time/End", "0.1");
   * simulation.triangulation = my_triangulation;
   * const double mass = simulation.run("output/mine").at("final/mass");
   * @endcode
   * Files and keys are read, and mistakes in them reported, by run().
   */
  template <int dim>
  class Simulation : public Extension<dim>
  {
  public:
    /// Takes the entries of a parameter file that set() does not override.
    void
    read(const std::filesystem::path &parameter_file);

    void
    set(const std::string &key, const std::string &value);

    /**
     * Writes the usual files into `folder`, in place of any earlier run's, and returns the numbers
     * of summary.json by their paths: "steps", "final/energy", "final/probes/0", "errors/final_l2".
     * Throws InputError or RunError.
     */
    std::map<std::string, double>
    run(const std::filesystem::path &folder) const;

    /// Print only warnings.
    bool quiet = false;

    /// The ranks that share the run, if the program has started MPI.
    MPI_Comm communicator = MPI_COMM_WORLD;

  private:
    std::vector<std::filesystem::path> files;
    std::vector<std::string>           assignments;
  };
} // namespace lbrfd
