#include <lbrfd/driver/resume.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/format.hpp>

namespace lbrfd
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    /// The keys whose change leaves the stored history, and the columns of history.csv, valid.
    bool
    may_change(const std::string &key)
    {
      return (boost::starts_with(key, "Output/") && key != "Output/Probes") ||
             key == "Solver/Type" || key == "Time/End" || key == "Time/Steps" ||
             key == "Time/Tolerance" || key == "Time/Maximum step";
    }

    void
    require_same_input(const Checkpoint &checkpoint, const Case &input)
    {
      const auto refuse = [&](const std::string &origin, const std::string &cause) {
        throw InputError(origin + ": cannot resume from " + checkpoint.path.string() + ": " +
                         cause + ". To start anew, use --overwrite");
      };

      // Only the names of constants tell the cases apart.
      const auto is_same = [&](const std::string &a, const std::string &b) {
        return input.parameters.get("Constants").text.empty() ? boost::iequals(a, b) : a == b;
      };

      // A key that the checkpoint's version did not have yet may stay at its default.
      Json stored = checkpoint.header.at("parameters");
      for (const auto &[key, value] : comparable_entries(input.parameters))
        {
          const Entry entry = input.parameters.get(key);
          if (!may_change(key) &&
              !(stored.contains(key) ? is_same(stored[key], value) : entry.is_default))
            refuse(entry.origin, "this entry has changed; it was \"" + stored.value(key, "") + '"');
          stored.erase(key);
        }
      if (!stored.empty())
        refuse(stored.begin().key(), "this entry is gone");

      const TimeSettings &time      = input.time;
      const double        step_size = checkpoint.header.at("integrator").at("step_size"),
                   newest_time      = checkpoint.header.at("newest_time");
      if ((time.tolerance > 0) != checkpoint.header.at("adaptive"))
        refuse(input.parameters.get("Time/Tolerance").origin,
               "a run cannot change between equal and adaptive steps");
      if (time.end < newest_time * (1 - 1e-12))
        refuse(input.parameters.get("Time/End").origin,
               (boost::format("the run has reached t = %.9g already") % newest_time).str());
      if (time.tolerance == 0 &&
          std::abs(time.end - time.n_steps * step_size) > 1e-9 * step_size + 1e-15 * time.end)
        refuse(
          input.parameters.get("Time/Steps").origin,
          (boost::format(
             "the step Time/End / Time/Steps must stay %.9g, which takes %.9g steps to this end") %
           step_size % (time.end / step_size))
            .str());
    }
  } // namespace

  void
  save_checkpoint(OutputDirectory  &directory,
                  const Problem    &problem,
                  const Integrator &integrator,
                  const Json       &recorded)
  {
    const IntegratorState &state  = integrator.state();
    Json                   header = {{"adaptive", problem.input.time.tolerance > 0},
                                     {"newest_time", state.history.time()},
                                     {"history_length", state.history.values.size()},
                                     {"mesh_rules", static_cast<int>(problem.input.mesh.rules)},
                                     {"recorder", recorded}};
    for (const auto &[key, value] : comparable_entries(problem.input.parameters))
      header["parameters"][key] = value;
    IntegratorState::visit_numbers(
      state, [&](const char *name, const auto &value) { header["integrator"][name] = value; });

    std::vector<const Vector *> vectors;
    for (const BlockVector &value : state.history.values)
      vectors.push_back(&value.block(0));
    if (state.jacobian.point.n_blocks() > 0)
      vectors.push_back(&state.jacobian.point.block(0));
    Checkpoint::write(directory, problem.space(), header, vectors);
  }

  std::optional<Checkpoint>
  find_checkpoint(const std::filesystem::path &folder, const Case &input, const Ranks &ranks)
  {
    std::optional<Checkpoint> checkpoint = Checkpoint::find(folder, ranks);
    if (checkpoint)
      require_same_input(*checkpoint, input);
    return checkpoint;
  }

  MeshRules
  mesh_rules_of(const Checkpoint &checkpoint)
  {
    return checkpoint.header.value("mesh_rules", MeshRules::of_format_1);
  }

  IntegratorState
  restore_integrator(const Checkpoint &checkpoint, const Problem &problem)
  {
    IntegratorState state;
    IntegratorState::visit_numbers(state, [&](const char *name, auto &value) {
      // What an earlier format lacks starts afresh.
      value = checkpoint.header.at("integrator").value(name, value);
    });
    for (const Vector &vector : checkpoint.read_vectors(problem.space()))
      {
        BlockVector &y = state.history.values.size() < checkpoint.header.at("history_length") ?
                           state.history.values.emplace_back() :
                           state.jacobian.point;
        y              = problem.initial_value();
        y.block(0)     = vector;
      }
    return state;
  }
} // namespace lbrfd
