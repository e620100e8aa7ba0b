#include <lbrfd/driver/comparison.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/format.hpp>

namespace lbrfd
{

  namespace
  {
    void
    require_same_input(const Checkpoint &checkpoint, const Case &input)
    {
      const auto refuse = [&](const std::string &origin, const std::string &cause) {
        throw InputError(origin + ": cannot resume from " + checkpoint.path.string() + ": " +
                         cause + ". To start anew, use --overwrite");
      };

      // Only the user's own names tell the cases apart.
      const auto is_same = [&](const std::string &a, const std::string &b) {
        const bool has_names = !input.parameters.get("Constants").text.empty() ||
                               !input.parameters.get("Equation/Definitions").text.empty() ||
                               !input.parameters.get("Output/Integrals").text.empty() ||
                               !input.model.data.empty() || input.model.has_named_fields;
        return has_names ? a == b : boost::iequals(a, b);
      };

      if (const auto stored = checkpoint.header.value("sections", std::vector<std::string>());
          stored != input.parameters.titles_of_model())
        refuse(input.model.fields[0].origin,
               "the fields or their boundaries have changed; they were: " +
                 (stored.empty() ? "u alone" : boost::join(stored, "; ")));

      // A key that the checkpoint's version did not have yet may stay at its default.
      Json stored = checkpoint.header.at("parameters");
      for (const auto &[key, value] : comparable_entries(input))
        {
          const Entry entry = input.parameters.get(key);
          if (input.parameters.declaration(key).affects != Affects::course &&
              !(stored.contains(key) ? is_same(stored[key], value) : entry.is_default))
            refuse(entry.origin,
                   boost::starts_with(value, "data with") && stored.contains(key) ?
                     "the data in " + entry.text + " have changed" :
                     "this entry has changed; it was \"" + stored.value(key, "") + '"');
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
                  const CaseOnMesh &on_mesh,
                  const Integrator &integrator,
                  const Json       &recorded,
                  const Json       &adaptation)
  {
    const IntegratorState &state  = integrator.state();
    Json                   header = {{"adaptive", on_mesh.input.time.tolerance > 0},
                                     {"newest_time", state.history.time()},
                                     {"history_length", state.history.values.size()},
                                     {"mesh_rules", static_cast<int>(on_mesh.input.mesh.rules)},
                                     {"sections", on_mesh.input.parameters.titles_of_model()},
                                     {"is_adapted", on_mesh.domain.is_adapted},
                                     {"adaptation", adaptation},
                                     {"recorder", recorded}};
    for (const auto &[key, value] : comparable_entries(on_mesh.input))
      header["parameters"][key] = value;
    IntegratorState::visit_numbers(
      state, [&](const char *name, const auto &value) { header["integrator"][name] = value; });

    std::vector<const Vector *> vectors;
    const auto                  add = [&](const BlockVector &value) {
      for (unsigned int field = 0; field < value.n_blocks(); ++field)
        vectors.push_back(&value.block(field));
    };
    std::for_each(state.history.values.begin(), state.history.values.end(), add);
    add(state.jacobian.point);
    Checkpoint::write(directory, on_mesh.space(), header, vectors);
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

  std::shared_ptr<const CaseOnMesh>
  restore_mesh(const Checkpoint &checkpoint, const std::shared_ptr<const CaseOnMesh> &first)
  {
    if (!checkpoint.header.value("is_adapted", false) && !first->domain.is_adapted)
      return first;
    const RefinedCells refined = first->space().tree.ancestors(checkpoint.read_keys());
    return std::make_shared<CaseOnMesh>(
      first->input, with_space(first->domain, refined_space(first->input, first->domain, refined)));
  }

  IntegratorState
  restore_integrator(const Checkpoint &checkpoint, const CaseOnMesh &on_mesh)
  {
    IntegratorState state;
    IntegratorState::visit_numbers(state, [&](const char *name, auto &value) {
      // What an earlier format lacks starts afresh.
      value = checkpoint.header.at("integrator").value(name, value);
    });
    std::vector<Vector> vectors  = checkpoint.read_vectors(on_mesh.space());
    const std::size_t   n_fields = on_mesh.input.model.fields.size();
    for (std::size_t first = 0; first + n_fields <= vectors.size(); first += n_fields)
      {
        BlockVector &y = state.history.values.size() < checkpoint.header.at("history_length") ?
                           state.history.values.emplace_back() :
                           state.jacobian.point;
        y              = on_mesh.space().layout.make_fields(n_fields);
        for (unsigned int field = 0; field < n_fields; ++field)
          y.block(field).swap(vectors[first + field]);
      }
    return state;
  }
} // namespace lbrfd
