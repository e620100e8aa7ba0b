#pragma once

#include <nlohmann/json.hpp>

#include <map>

namespace lbrfd
{
  /// The errors of a run's results, as two solutions have estimated them so far.
  class Gaps
  {
  public:
    /// A figure within so many of its errors from zero cannot be told from it. As it may yet be a small
    /// number, it is then measured against only a share of its field.
    struct Cancellation
    {
      double n_errors = 0, share = 0;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(Cancellation, n_errors, share)
    };

    struct Sample
    {
      double time, error;

      /// The result is measured against the first, unless that is zero beside the second.
      double size, size_of_field;

      Cancellation cancellation = {};
    };

    /// The times of one result must ascend.
    void
    note(const std::string &result, const Sample &sample);

    /// Drops the errors after a time.
    void
    forget_after(double time);

    /// What a result has been measured against, or 0.
    double
    scale(const std::string &result) const;

    /// About when a result had its largest error.
    double
    time_of_worst(const std::string &result) const;

    /// The largest relative error of each result up to a time.
    std::map<std::string, double>
    errors(double until = HUGE_VAL) const;

    /// The last time up to which no error exceeds this share: infinite if none does, and negative if the first does.
    double
    holds_until(double share) const;

  private:
    /// A new largest error, with its time and that of the sample before it.
    struct Record
    {
      double since = 0, time = 0, error = 0;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(Record, since, time, error)
    };

    struct Result
    {
      double       size = 0, size_of_field = 0, latest_time = -1;
      Cancellation cancellation;

      std::vector<Record> records;

      double
      scale() const;

      NLOHMANN_DEFINE_TYPE_INTRUSIVE(
        Result, size, size_of_field, latest_time, cancellation, records)
    };

    std::map<std::string, Result> results;

  public:
    NLOHMANN_DEFINE_TYPE_INTRUSIVE(Gaps, results)
  };

  /// A size below this share of that of its field is round-off.
  constexpr double zero_share = 1e-9;
} // namespace lbrfd
