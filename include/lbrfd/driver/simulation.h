#pragma once

#include <lbrfd/driver/extension.h>

#include <filesystem>

namespace lbrfd
{
  class Stepping;

  /**
   * One run from C++. It takes the keys of a parameter file, and the members of an Extension:
   * @code
   * Simulation<2> simulation;
   * simulation.set("Time/End", "0.1");
   * simulation.triangulation = my_triangulation;
   * const double mass = simulation.run("output/mine").at("final/mass");
   * @endcode
   * In place of run(), which writes files, it can be advanced in memory:
 * @code
 * simulation.advance(0.05);
 * simulation.assign("u", "max(u, 0)");
 * simulation.advance(0.1);
 * const double centre = simulation.at("u", {{0.5, 0.5}})[0];
 * @endcode
 * Files and keys are read, and mistakes in them reported, by run() or by the first call that needs the solution.
 * On several ranks, all make each call.
   */
  template <int dim>
  class Simulation : public Extension<dim>
  {
  public:
    /// Takes the entries of a parameter file that set() does not override.
    void
    read(const std::filesystem::path &parameter_file);

    /// Once it has started, a key of the equations or Constants changes from the present time on, and no other can.
    void
    set(const std::string &key, const std::string &value);

    /**
     * Writes the usual files into `folder`, in place of any earlier run's, and returns the numbers
     * of summary.json by their paths: "steps", "final/energy", "final/probes/0", "errors/final_l2".
     * Throws InputError or RunError.
     */
    std::map<std::string, double>
    run(const std::filesystem::path &folder) const;

    /**
 * Goes on to this time, or until Time/Stop when holds, and then calls on_step. If lbrfd chooses the numerics
 * and they no longer meet the accuracy, it starts again with finer ones, and repeats all changes. So does a time beyond Time/End.
 */
    void
    advance(double time);

    double
    time() const;

    /// Gives a field the value of an expression, which may read the fields.
    void
    assign(const std::string &field, const std::string &expression);

    /// The present values of a field. Outside the mesh they are NaN.
    std::vector<double>
    at(const std::string &field, const std::vector<dealii::Point<dim>> &points);

    /// The present figures, under the names that run() gives them.
    std::map<std::string, double>
    summary();

    /// The columns of history.csv so far. A gap is NaN.
    std::map<std::string, std::vector<double>>
    history();

    std::vector<std::string>
    warnings();

    /// Print only warnings.
    bool quiet = false;

    /// The ranks that share the run, if the program has started MPI.
    MPI_Comm communicator = MPI_COMM_WORLD;

  private:
    /// It starts if it has not yet.
    Stepping &
    started();

    /// Copies of a simulation that has started share it.
    std::shared_ptr<Stepping> stepping;

    std::vector<std::filesystem::path> files;
    std::vector<std::string>           assignments;
  };
} // namespace lbrfd
