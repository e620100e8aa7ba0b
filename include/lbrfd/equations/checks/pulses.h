#pragma once

#include <lbrfd/equations/system_on_mesh.h>
#include <lbrfd/space/finding.h>

namespace lbrfd
{
  /// Looks at the data between the steps, and sees each pulse that lasts longer
  /// than 1e-5 of the run.
  class PulseFinder
  {
  public:
    /// The setting must outlive this. With equal steps only a pulse that stands out is reported.
    PulseFinder(const SystemOnMesh &setting, double end, bool steps_adapt);

    /// The entry and the time of a pulse within the step that values at the steps do not show.
    std::optional<std::string>
    unseen(const State &start, double step_size, unsigned int order) const;

  private:
    /// A function of time: a part of a field, or a whole field at one place.
    struct Signal
    {
      FieldPointer field;

      /// Where the field takes the solution from, if it needs that.
      std::optional<unsigned int> cell          = {};
      Arguments                   place         = {};
      bool                        is_at_a_place = false;

      /// Its typical size over the run, beside which a wiggle may be round-off.
      double size = 0;
    };

    Array
    evaluate(const Signal &signal, const Array &times, const BlockVector *y) const;

    /// The time of a sample that the polynomial through these equally spaced nodes misses.
    std::optional<double>
    surprise(const Signal &signal,
             const Array  &nodes,
             const Array  &at_nodes,
             const Array  &times,
             const Array  &at_times) const;

    const Discretization &discretization;
    double                end;
    bool                  steps_adapt;
    std::vector<Signal>   signals;

    /// On any rank.
    bool has_signals = false;
  };
} // namespace lbrfd
