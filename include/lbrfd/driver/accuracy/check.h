#pragma once

#include <lbrfd/driver/accuracy/companion.h>
#include <lbrfd/driver/accuracy/findings.h>
#include <lbrfd/driver/accuracy/gaps.h>

namespace lbrfd
{
  /// Compares the results of a run with those of its companion, for any analysis.
  class Check : public Referee
  {
  public:
    /// The context is that of the first solution. The figures named in `withheld` are never shown.
    Check(const RunContext &context, const RunInput &input, std::set<std::string> withheld);

    bool
    covers(const std::string &topic) const override;

    Findings
    findings() const;

  protected:
    /// A field is measured against its range, unless that is round-off beside its size or beside `least_sizes`.
    void
    compare_fields(const State               &first,
                   const BlockVector         &second,
                   const std::vector<double> &least_sizes,
                   double                     space_estimate);

    /// Just after a jump of the data, with fields that agree or do not.
    enum class Layer
    {
      none,
      resolved,
      unresolved
    };

    /**
 * The fields must have been compared. In a layer, a figure that is not accurate becomes null, and does not count.
 * So does an extreme that was accurate at most `allowed_delay` ago: it leaps when the last of a phase vanishes.
 */
    void
    compare_figures(const State &second, Json &measures, Layer layer, double allowed_delay = 0);

    /// Sets to null what is never shown.
    void
    withhold(Json &measures) const;

    void
    note_failure(double time);

    RunContext
    context_of_companion() const;

    /// The name of a field among the results.
    std::string
    name_of_field(unsigned int field) const;

    const RunContext         context;
    const RunInput          &input;
    std::optional<Companion> companion;

    /// The largest sizes in the run of a field's difference, of its two highest degrees, and of the two beyond those.
    struct Peaks
    {
      double difference = 0, top = 0, beyond = 0;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(Peaks, difference, top, beyond)
    };

    /// The latest value of each figure that has been compared.
    std::map<std::string, double> latest_values;

    /// All that a checkpoint needs.
    struct Tally
    {
      Gaps gaps;

      std::vector<Peaks> peaks;

      /// The error of a result over the difference of the two solutions in it.
      double error_over_difference = 1;

      double share_if_graded = 1, space_estimate = 0;

      /// For each column of the history, its largest error in the latest few rows.
      std::map<std::string, double> recent_errors;

      /// For each extreme, the latest time at which it was accurate.
      std::map<std::string, double> accurate_times;
      bool                          has_failed = false;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE_WITH_DEFAULT(Tally,
                                                  gaps,
                                                  peaks,
                                                  error_over_difference,
                                                  share_if_graded,
                                                  space_estimate,
                                                  recent_errors,
                                                  accurate_times,
                                                  has_failed)
    } tally;

  private:
    struct Figure
    {
      enum class Kind
      {
        mass,
        extreme,
        probe,
        energy,
        integral,
        crossing,
        derived,
        moment
      };

      /// Its names in the history and its places among the measures. The first field has two of each.
      std::vector<std::string>        names;
      std::vector<Json::json_pointer> places;
      Kind                            kind;

      /// Of its field, or among the user's measures of its kind.
      unsigned int index;
    };

    /// The factor by which the polynomials of the roughest field decay over two degrees.
    double
    decay() const;

    /// What a figure is measured against if it is zero.
    double
    size_behind(const Figure &figure, const State &second, const Json &measures) const;

    const std::set<std::string> withheld;
    std::vector<Figure>         figures;

    /// From the latest comparison: for each field, the least error that each probe is taken to have.
    std::vector<std::vector<double>> errors_at_probes;
  };
} // namespace lbrfd
