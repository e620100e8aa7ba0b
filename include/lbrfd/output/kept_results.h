#pragma once

#include <lbrfd/output/derived.h>

namespace lbrfd
{
  /// The functions of one moment, as plain numbers that need no mesh and no other rank.
  struct Snapshot
  {
    /// All cells of a mesh, each by the images of the vertices of make_lattice().
    struct Cells
    {
      explicit Cells(const FunctionSpace &space);

      unsigned int dimension, degree;
      bool         simplex;

      /// Those of one cell after another.
      std::vector<Coordinates> points;

      /// A row for each vertex of the lattice, and a column for each function of the basis.
      Matrix basis;
    };

    /// All ranks make it together, and each gets the whole.
    Snapshot(double                       time,
             const ShownFunctions        &shown,
             const CellLayout            &layout,
             std::shared_ptr<const Cells> cells);

    /// For a mode this is its number.
    double time;

    std::shared_ptr<const Cells> cells;

    /// By name: the coefficients of the basis, with a column for each cell.
    std::vector<std::pair<std::string, Matrix>> functions;
  };

  /// What a run keeps in memory for a client, whether or not it writes files.
  struct KeptResults
  {
    Json                  summary;
    std::vector<Json>     history;
    std::vector<Snapshot> snapshots;
  };

  /// Keeps the functions of the VTU files, at their times and at the last one.
  class KeptSnapshots : public Observer
  {
  public:
    explicit KeptSnapshots(const RunContext &context);

    void
    observe(const Progress &progress) override;

    void
    leave_mesh() override
    {
      cells.reset();
    }

    void
    conclude(const Integrator &integrator, Json &summary, RunRecord &record) override;

    /// A mode is no state, and so has no chemical potential.
    void
    keep(const State &state, double label, bool is_mode = false);

  private:
    const RunContext                       context;
    std::shared_ptr<const Snapshot::Cells> cells;
  };
} // namespace lbrfd
