#include <lbrfd/driver/comparison.h>
#include <lbrfd/driver/remeshing.h>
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
    require_same_input(const Checkpoint &checkpoint, const RunInput &input)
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

  std::pair<Json, std::vector<const Vector *>>
  parts_of(const IntegratorState &state)
  {
    Json numbers = {{"history_length", state.history.values.size()}};
    IntegratorState::visit_numbers(
      state, [&](const char *name, const auto &value) { numbers["integrator"][name] = value; });

    std::vector<const Vector *> vectors;
    const auto                  add = [&](const BlockVector &value) {
      for (unsigned int field = 0; field < value.n_blocks(); ++field)
        vectors.push_back(&value.block(field));
    };
    std::for_each(state.history.values.begin(), state.history.values.end(), add);
    add(state.jacobian.point);
    return {numbers, vectors};
  }

  IntegratorState
  state_from(Stored stored, const CellLayout &layout, const std::size_t n_fields)
  {
    IntegratorState state;
    IntegratorState::visit_numbers(state, [&](const char *name, auto &value) {
      // What an earlier format lacks starts afresh.
      value = stored.numbers.at("integrator").value(name, value);
    });
    for (std::size_t first = 0; first + n_fields <= stored.vectors.size(); first += n_fields)
      {
        BlockVector &y = state.history.values.size() < stored.numbers.at("history_length") ?
                           state.history.values.emplace_back() :
                           state.jacobian.point;
        y              = layout.make_fields(n_fields);
        for (unsigned int field = 0; field < n_fields; ++field)
          y.block(field).swap(stored.vectors[first + field]);
      }
    return state;
  }

  void
  save_checkpoint(OutputDirectory  &directory,
                  const Setup      &on_mesh,
                  const Integrator &integrator,
                  const Json       &more,
                  const Stored     &check)
  {
    auto [header, vectors] = parts_of(integrator.state());
    header.update({{"adaptive", on_mesh.input.time.tolerance > 0},
                   {"newest_time", integrator.state().history.time()},
                   {"mesh_rules", static_cast<int>(on_mesh.input.mesh.rules)},
                   {"sections", on_mesh.input.parameters.titles_of_model()},
                   {"is_adapted", on_mesh.domain.is_adapted},
                   {"check", check.numbers},
                   {"check_vectors", check.vectors.size()}});
    header.update(more);
    for (const auto &[key, value] : comparable_entries(on_mesh.input))
      header["parameters"][key] = value;
    for (const Vector &vector : check.vectors)
      vectors.push_back(&vector);
    Checkpoint::write(directory, on_mesh.space(), header, vectors);
  }

  std::optional<Checkpoint>
  find_checkpoint(const std::filesystem::path &folder, const RunInput &input, const Ranks &ranks)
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

  std::shared_ptr<const Setup>
  restore_mesh(const Checkpoint &checkpoint, const std::shared_ptr<const Setup> &first)
  {
    if (!checkpoint.header.value("is_adapted", false) && !first->domain.is_adapted)
      return first;
    const RefinedCells refined = first->space().tree.ancestors(checkpoint.read_keys());
    return std::make_shared<Setup>(
      first->input, with_space(first->domain, refined_space(first->input, first->domain, refined)));
  }

  std::pair<IntegratorState, Stored>
  restore_integrator(const Checkpoint &checkpoint, const Setup &on_mesh)
  {
    Stored            own{checkpoint.header, checkpoint.read_vectors(on_mesh.space())};
    const std::size_t n_own =
      own.vectors.size() -
      std::min(checkpoint.header.value("check_vectors", 0UL), own.vectors.size());
    Stored check{checkpoint.header.value("check", Json()),
                 {own.vectors.begin() + n_own, own.vectors.end()}};
    own.vectors.resize(n_own);
    return {state_from(std::move(own), on_mesh.space().layout, on_mesh.input.model.fields.size()),
            std::move(check)};
  }

  Snapshot
  saved_fields(const std::filesystem::path &folder, RunInput input)
  {
    const std::optional<Checkpoint> checkpoint = find_checkpoint(folder, input, Ranks());
    if (!checkpoint)
      throw InputError(folder.string() + ": this run has left no snapshot and no checkpoint");
    input.is_resumed = true;
    input.mesh.rules = mesh_rules_of(*checkpoint);
    const auto on_mesh =
      restore_mesh(*checkpoint, on_first_mesh(input, make_domain(input, Ranks())));
    const IntegratorState state = restore_integrator(*checkpoint, *on_mesh).first;

    const History    &history = state.history;
    const double      time    = checkpoint->header.value(Json::json_pointer("/recorder/stop_time"),
                                                 history.time(-double(state.n_ahead)));
    const BlockVector y       = time == history.time() ?
                                  history.before(0) :
                                  history.interpolate((time - history.time()) / history.step_size,
                                                input.time.scheme.order() + 1);
    ShownFunctions    fields;
    for (unsigned int field = 0; field < y.n_blocks(); ++field)
      fields.emplace_back(input.model.fields[field].name, y.block(field));
    return {
      time, fields, on_mesh->space().layout, std::make_shared<Snapshot::Cells>(on_mesh->space())};
  }
} // namespace lbrfd
