#include <lbrfd/equations/checks/data_in_time.h>
#include <lbrfd/exceptions.h>

namespace lbrfd
{
  namespace
  {
    constexpr auto time_axis = static_cast<unsigned int>(Variable::t);

    /// Each break costs a startup.
    constexpr std::size_t most_breaks = 100'000;

    /// The time of a step that lands on a break has this share of round-off, and must not pass it.
    constexpr double landing_margin = 2e-15;

    /// A break before this share of the run is at its start.
    constexpr double share_of_start = 1e-20;
  } // namespace

  DataInTime::DataInTime(const SystemOnMesh &setting, const double end)
    : functions(setting.model.functions_of_time())
    , domain(functions.empty() ? Box(time_axis + 1) : setting.discretization->bounds())
  {
    domain[time_axis] = {0, end};
    for (const FieldPointer &function : functions)
      {
        const auto times =
          rough_places(*function, domain, time_axis, rough::at_a_point, most_breaks);
        if (!times)
          throw RunError(
            function->origin() +
            ": this jumps or has a kink at more than 100,000 times, which is the limit");
        for (const double time : *times)
          if (time > share_of_start * end)
            breaks.push_back((1 - landing_margin) * time);
      }
    for (const Seed &seed : setting.model.seeds)
      breaks.push_back(seed.time);
    std::sort(breaks.begin(), breaks.end());
  }

  std::optional<std::string>
  DataInTime::too_quick_for(const Interval &step) const
  {
    Box box        = domain;
    box[time_axis] = step;
    for (const FieldPointer &function : functions)
      if ((enclose(*function, box, along::time).roughness & rough::steep) != 0 ||
          hides_pulse(*function, box))
        return function->origin();
    return {};
  }
} // namespace lbrfd
