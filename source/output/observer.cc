#include <lbrfd/output/observer.h>

namespace lbrfd
{
  namespace
  {
    /// Times that differ by this share of a step differ by round-off.
    constexpr double time_slack = 1e-9;
  } // namespace

  Progress::Progress(const Integrator &integrator, const double observed_until)
    : integrator(integrator)
    , observed_until(observed_until)
  {
  }

  double
  Progress::until() const
  {
    return integrator.time() + time_slack * integrator.step_size();
  }

  std::vector<double>
  Progress::due(const std::vector<double> &schedule) const
  {
    return {std::upper_bound(schedule.begin(), schedule.end(), observed_until),
            std::upper_bound(schedule.begin(), schedule.end(), until())};
  }

  bool
  Progress::is_now(const double time) const
  {
    return std::abs(time - integrator.time()) <= time_slack * integrator.step_size();
  }

  BlockVector
  Progress::solution_at(const double time) const
  {
    return is_now(time) ? integrator.solution() : integrator.solution_at(time);
  }

  std::vector<double>
  evenly_spaced(const double end, const unsigned int n_intervals)
  {
    std::vector<double> times;
    for (unsigned int i = 0; i <= n_intervals && n_intervals > 0; ++i)
      times.push_back(i == n_intervals ? end : end * i / n_intervals);
    return times;
  }

} // namespace lbrfd
