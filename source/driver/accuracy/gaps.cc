#include <lbrfd/driver/accuracy/gaps.h>

namespace lbrfd
{
  namespace
  {

    /// Records within a factor 2^(1/4) share an entry, which keeps the list short.
    constexpr double records_per_doubling = 4;
  } // namespace

  double
  Gaps::Result::scale() const
  {
    if (size <= zero_share * size_of_field)
      return size_of_field;
    const bool is_lost = !records.empty() && size <= cancellation.n_errors * records.back().error;
    return is_lost ? std::max(size, cancellation.share * size_of_field) : size;
  }

  void
  Gaps::note(const std::string &name, const Sample &sample)
  {
    Result &result       = results[name];
    result.size          = std::max(result.size, sample.size);
    result.size_of_field = std::max(result.size_of_field, sample.size_of_field);
    result.cancellation  = sample.cancellation;

    const auto rank = [](const double error) {
      return std::floor(records_per_doubling * std::log2(error));
    };
    const double largest = result.records.empty() ? 0 : result.records.back().error;
    if (sample.error > largest && rank(sample.error) == rank(largest))
      result.records.back().error = sample.error;
    else if (sample.error > largest)
      result.records.push_back({result.latest_time, sample.time, sample.error});
    result.latest_time = sample.time;
  }

  void
  Gaps::forget_after(const double time)
  {
    for (auto &[name, result] : results)
      while (!result.records.empty() && result.records.back().time > time)
        result.records.pop_back();
  }

  double
  Gaps::scale(const std::string &name) const
  {
    return results.count(name) > 0 ? results.at(name).scale() : 0;
  }

  double
  Gaps::time_of_worst(const std::string &name) const
  {
    return results.at(name).records.back().time;
  }

  std::map<std::string, double>
  Gaps::errors(const double until) const
  {
    std::map<std::string, double> found;
    for (const auto &[name, result] : results)
      for (const auto &[since, time, error] : result.records)
        if (since < until)
          found[name] = error / std::max(result.scale(), error);
    return found;
  }

  double
  Gaps::holds_until(const double share) const
  {
    double until = HUGE_VAL;
    for (const auto &[name, result] : results)
      for (const auto &[since, time, error] : result.records)
        if (error > share * result.scale())
          until = std::min(until, since);
    return until;
  }
} // namespace lbrfd
