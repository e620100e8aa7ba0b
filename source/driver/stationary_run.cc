#include <lbrfd/algebra/interruption.h>
#include <lbrfd/driver/accuracy/search.h>
#include <lbrfd/driver/accuracy/stationary_check.h>
#include <lbrfd/driver/evolution.h>
#include <lbrfd/driver/remeshing.h>
#include <lbrfd/driver/run_files.h>
#include <lbrfd/driver/stationary_run.h>
#include <lbrfd/driver/steady_state.h>
#include <lbrfd/model/expression.h>
#include <lbrfd/output/stationary_record.h>
#include <lbrfd/solvers/equilibrium.h>
#include <lbrfd/solvers/modes.h>
#include <lbrfd/space/transfer.h>

#include <boost/format.hpp>

namespace lbrfd
{
  namespace
  {
    /// A corner gains at least one level with each mesh.
    constexpr unsigned int most_meshes = 40;

    /// Nothing if the case has none anyway.
    std::optional<RunInput>
    without_boundary_data(RunInput input)
    {
      bool has_data = false;
      for (ModelField &field : input.model.fields)
        for (BoundaryCondition &boundary : field.boundary_conditions)
          for (FieldPointer &datum : boundary.data)
            has_data |=
              !depends_on_solution(*datum) && !std::exchange(datum, constant_field(0))->is_zero();
      return has_data ? std::optional(input) : std::nullopt;
    }

    /// Scales a mode so that its value of the largest size is 1.
    void
    normalize(BlockVector &shape, const Discretization &discretization)
    {
      double extreme = 0;
      for (unsigned int field = 0; field < shape.n_blocks(); ++field)
        {
          const auto [least, greatest] = value_range(discretization, shape.block(field));
          extreme = std::max({extreme, greatest, least}, [](const double a, const double b) {
            return std::abs(a) < std::abs(b);
          });
        }
      shape /= extreme;
    }

    class StationaryRun
    {
    public:
      StationaryRun(std::shared_ptr<const FirstSetup> first,
                    const RunOptions                 &options,
                    const Stopwatch                  &clock)
        : checked(std::move(first))
        , input(checked->input)
        , options(options)
        , clock(clock)
        , files(*checked, options, clock)
        , warn([this](const std::string &topic, const std::string &message) {
          if (!(check && check->covers(topic)))
            files.log->warn(files.record.warnings.emplace_back(message));
        })
      {
      }

      Json
      operator()(const MakeStart &make_start)
      {
        files.clear();
        files.begin(*checked);
        files.describe(*checked);
        files.seconds = Json::object();
        try
          {
            start(make_start());
            if (!solve_and_check())
              return nullptr;
            files.timed("output", [&] { conclude(); });
          }
        catch (const Interrupted &stop)
          {
            files.fail("interrupted", stop.what());
          }
        catch (const RunError &error)
          {
            files.fail("failed", error.what());
          }
        files.unless_stopped([&] { files.finish(); });
        return files.summary;
      }

    private:
      /// False if the search wants another attempt in the place of this one.
      bool
      solve_and_check()
      {
        if (options.search != nullptr)
          check.emplace(context(), input, options.search->withheld());
        try
          {
            files.timed("solution", [&] {
              solve();
              while (n_mesh_changes < most_meshes && change_mesh())
                solve();
            });
          }

        catch (const RunError &)
          {
            // Numerics that are too coarse may be the cause.
            Findings failure;
            failure.has_failed = true;
            if (check && !input.system->is_affine && files.gives_up(failure, *evolution->on_mesh))
              return false;
            throw;
          }
        if (!check)
          return true;
        files.timed("check", [&] {
          if (input.analysis == Analysis::steady)
            check->compare_state(*evolution->on_mesh, y, size_at_start, record->error);
          else
            check->compare_modes(*evolution->on_mesh, modes, record->error);
        });
        return !files.gives_up(findings(), *evolution->on_mesh);
      }

      Findings
      findings() const
      {
        Findings found                                          = check.value().findings();
        std::tie(found.is_complete, found.until, found.n_steps) = std::tuple(true, 0, n_steps);
        return found;
      }

      RunContext
      context()
      {
        return {shown,
                input.model,
                false,
                input.adaptation.tolerance,
                input.time,
                input.output,
                files.directory.get(),
                &*files.log,
                options.kept,
                check ? &*check : nullptr};
      }

      void
      start(const std::shared_ptr<const InitialState> &problem)
      {
        evolution.emplace(std::exchange(checked, nullptr), *problem);
        y = problem->initial_value;
        for (unsigned int field = 0; field < y.n_blocks(); ++field)
          size_at_start =
            std::max(size_at_start, equations().discretization.mass->norm(y.block(field)));
        files.seconds["setup"] = clock.seconds();
      }

      void
      solve()
      {
        shown = evolution->current;
        record.emplace(context(), input.analysis == Analysis::steady ? find_state() : find_modes());
        most_unknowns = std::max(most_unknowns, evolution->on_mesh->n_unknowns());
      }

      std::vector<Stationary>
      find_state()
      {
        const SteadySearch search = find_steady_state(y,
                                                      *evolution->operators,
                                                      evolution->sizes_of_data,
                                                      input.time.tolerance,
                                                      n_mesh_changes > 0);
        n_steps += search.n_steps;
        drift = search.drift;
        return {{y, "steady state", 0, size_at_start}};
      }

      std::vector<Stationary>
      find_modes()
      {
        modes = least_modes(equations(), *evolution->operators->solver, {0, y}, input.n_modes);
        std::vector<Stationary> results;
        for (Mode &mode : modes)
          {
            normalize(mode.shape, equations().discretization);
            const std::size_t number = results.size() + 1;
            results.push_back({mode.shape,
                               (boost::format("mode %d: %.6g") % number % mode.rate).str(),
                               double(number)});
          }

        // A mode is a change of the solution, so its moments and its error must not see the data.
        if (std::optional<RunInput> plain = without_boundary_data(input))
          shown.equations =
            without_data.emplace(Setup(std::move(*plain), evolution->on_mesh->domain))
              .equations.get();
        return results;
      }

      /// False if the mesh stays.
      bool
      change_mesh()
      {
        std::optional<Domain> next;
        if (input.adaptation.tolerance > 0)
          next = adapt_to_error(input, evolution->on_mesh->domain, record->squares, lacks_cells);
        if (!next)
          return false;
        record.reset();
        without_data.reset();
        modes.clear();

        const auto            on_mesh        = on_adapted_mesh(input, std::move(*next));
        const Discretization &discretization = *on_mesh->domain.discretization;
        Transfer(equations().discretization, discretization)(y).swap(y);
        evolution->move_to(on_mesh);
        ++n_mesh_changes;

        // A coarse solution may leave the domain of a term between its own quadrature points.
        BlockVector residual = y;
        equations().residual(residual, {0, y});
        if (!std::isfinite(residual.l2_norm()))
          y = InitialState(FirstSetup(input, on_mesh->domain), evolution->operators).initial_value;
        if (input.system->has_algebraic_field())
          solve_equilibrium(y, 0, equations(), *make_solver(on_mesh->plan, equations(), true));
        return true;
      }

      void
      conclude()
      {
        Json &summary = files.summary;
        files.describe(*evolution->on_mesh);
        if (input.analysis == Analysis::steady)
          conclude_state();
        else
          conclude_modes();
        record->conclude(summary, files.record, warn);
        files.add_work(evolution->counts(), 0);
        if (check)
          files.add_accuracy(findings(), *evolution->on_mesh);
        summary["most_unknowns"] = std::size_t(most_unknowns);
        if (input.adaptation.tolerance == 0)
          return;
        summary["work"]["mesh_changes"] = n_mesh_changes;
        if (record->error > tolerated_error * input.adaptation.tolerance)
          warn("tolerance",
               describe_shortfall(
                 input,
                 evolution->on_mesh->domain,
                 lacks_cells,
                 (boost::format("A relative error in space of about %.1e remains") % record->error)
                   .str()));
      }

      void
      conclude_state()
      {
        files.summary["steps"] = n_steps;
        record->measure(files.summary);
        const std::string creep =
          (boost::format("the state is only nearly steady: in a unit of time it still changes by "
                         "about %.0e of its size. Analysis = transient shows where it goes") %
           drift)
            .str();
        if (drift > 0 && check)
          files.fail("failed", creep);
        else if (drift > 0)
          warn("drift", creep + '.');
        Guardian(*evolution->operators, evolution->sizes_of_data, input.time, warn).observe({0, y});
        if (input.hooks.observe)
          input.hooks.observe(evolution->on_mesh->space(), input.model, 0, {0, y});
      }

      void
      conclude_modes()
      {
        TableRanges{equations()}({0, y});
        for (const Mode &mode : modes)
          {
            files.summary["eigenvalues"].push_back(mode.rate);
            if (input.hooks.observe)
              input.hooks.observe(evolution->on_mesh->space(),
                                  input.model,
                                  files.summary["eigenvalues"].size(),
                                  {0, mode.shape});
          }
        if (const auto mode = std::find_if(
              modes.begin(), modes.end(), [](const Mode &m) { return m.angular_frequency > 0; });
            mode != modes.end())
          warn("oscillation",
               (boost::format("mode %d oscillates as it decays, with the angular frequency %.6g. "
                              "The list has only the real parts, and may "
                              "lack a slow decay that oscillates much faster.") %
                (mode - modes.begin() + 1) % mode->angular_frequency)
                 .str());
      }

      const Equations &
      equations() const
      {
        return *evolution.value().current.equations;
      }

      /// Until start().
      std::shared_ptr<const FirstSetup> checked;

      const RunInput           input;
      const RunOptions        &options;
      const Stopwatch         &clock;
      RunFiles                 files;
      const Warn               warn;
      std::optional<Evolution> evolution;

      /// The steady state, or that about which the modes are taken.
      BlockVector       y;
      std::vector<Mode> modes;

      std::optional<Operators>        without_data;
      CurrentMesh                     shown;
      std::optional<StationaryCheck>  check;
      std::optional<StationaryRecord> record;

      double        size_at_start = 0, most_unknowns = 0, drift = 0;
      unsigned long n_steps        = 0;
      unsigned int  n_mesh_changes = 0;
      bool          lacks_cells    = false;
    };
  } // namespace

  Json
  run_stationary(std::shared_ptr<const FirstSetup> checked,
                 const MakeStart                  &make_start,
                 const RunOptions                 &options,
                 const Stopwatch                  &clock)
  {
    Json        summary;
    const Ranks ranks = checked->space().layout.ranks;
    ranks.abort_if_parted(
      [&] { summary = StationaryRun(std::move(checked), options, clock)(make_start); });
    return summary;
  }
} // namespace lbrfd
