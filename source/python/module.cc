// The module lbrfd._core, on which the Python files beside this build. _core.pyi documents it.

#include <lbrfd/data/data_file.h>
#include <lbrfd/data/mesh_data.h>
#include <lbrfd/driver/examples.h>
#include <lbrfd/driver/reading/keys.h>
#include <lbrfd/driver/reading/reader.h>
#include <lbrfd/driver/resume.h>
#include <lbrfd/driver/stepping.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/output/report/escape.h>
#include <lbrfd/python/conversions.h>
#include <lbrfd/python/turn.h>
#include <lbrfd/version.h>

namespace lbrfd::python
{
  namespace
  {
    namespace fs = std::filesystem;

    /// A user's text need not be UTF-8.
    py::str
    decoded(const std::string &text)
    {
      return py::bytes(text).attr("decode")("utf-8", "replace");
    }

    void
    translate(std::exception_ptr error)
    {
      const auto raise = [](const char *type) {
        PyErr_SetObject(py::module_::import("lbrfd._errors").attr(type).ptr(),
                        decoded(describe_current_exception()).ptr());
      };
      try
        {
          std::rethrow_exception(std::move(error));
        }
      catch (const py::builtin_exception &)
        {
          throw;
        }
      catch (const InputError &)
        {
          raise("InputError");
        }
      catch (const std::exception &)
        {
          raise("RunError");
        }
    }

    py::tuple
    run_job(const py::list    &sources,
            const std::string &title,
            const fs::path    &folder,
            const Reuse        reuse,
            const py::object  &console,
            const unsigned int n_threads,
            const py::object  &communicator)
    {
      const Ranks ranks = ranks_of(communicator);
      Turn        turn(n_threads, ranks);
      turn.console     = console;
      const auto input = read_sources(sources);
      RunOptions options{title, folder, reuse};
      options.listener = &Turn::listener;

      std::optional<Job>         job;
      std::optional<std::string> failure;
      turn([&] {
        ranks.together([&] { job.emplace(input.first, input.second, options, ranks); });
        job->check_folder();
        job->check();
        job->keep_results();
        try
          {
            job->run();
          }
        catch (const RunError &error)
          {
            failure = error.what();
          }
      });

      py::list outcomes;
      for (const auto &[parameters, results] : job.value().outcomes())
        outcomes.append(py::make_tuple(keys_of(parameters),
                                       decoded(dump_json(results.summary)),
                                       columns_of(results.history),
                                       to_python(results.snapshots)));
      return py::make_tuple(outcomes, failure ? py::object(decoded(*failure)) : py::none());
    }

    /// The caller must keep the function alive. A reference from here would hide its cycles from the collector.
    BatchFunction
    batch_function(const py::handle function)
    {
      return [function](
               const std::vector<Argument> &columns, const std::size_t n_points, double *values) {
        const Turn::Callback callback;
        Numbers              arguments({columns.size(), n_points});
        for (std::size_t c = 0; c < columns.size(); ++c)
          for (std::size_t q = 0; q < n_points; ++q)
            arguments.mutable_data()[c * n_points + q] = columns[c][q];
        const auto result = function(arguments).cast<Numbers>();
        AssertThrow(std::size_t(result.size()) == n_points,
                    dealii::ExcDimensionMismatch(result.size(), n_points));
        std::copy_n(result.data(), n_points, values);
      };
    }

    /// Makes each call of a Stepping in a turn.
    class Stepper
    {
    public:
      Stepper(const py::list    &sources,
              py::object         given_console,
              const unsigned int n_threads,
              const py::object  &communicator)
        : console(std::move(given_console))
        , n_threads(n_threads)
        , ranks(ranks_of(communicator))
      {
        Turn turn(n_threads, ranks);
        turn.console     = console;
        const auto input = read_sources(sources);

        std::shared_ptr<Stepping> made;
        turn([&] {
          made = std::make_shared<Stepping>(
            input.first, input.second(input.first), ranks, &Turn::listener);
        });
        stepping = std::move(made);
      }

      Stepper(const Stepper &) = delete;

      ~Stepper()
      {
        Turn::release(std::move(stepping));
      }

      void
      operator()(const std::function<void(Stepping &)> &work) const
      {
        Turn turn(n_threads, ranks);
        turn.console = console;
        turn([&] { work(*stepping); });
      }

      template <typename Get>
      auto
      get(const Get &get_from) const
      {
        std::optional<std::decay_t<std::invoke_result_t<Get, Stepping &>>> result;
        (*this)([&](Stepping &own) { result.emplace(std::invoke(get_from, own)); });
        return std::move(result.value());
      }

    private:
      const py::object          console;
      const unsigned int        n_threads;
      const Ranks               ranks;
      std::shared_ptr<Stepping> stepping;
    };

    void
    bind_stepper(py::module_ &core)
    {
      using Texts = std::vector<std::string>;
      py::class_<Stepper>(core, "Stepper")
        .def(py::init<const py::list &, py::object, unsigned int, const py::object &>())
        .def("advance",
             [](const Stepper &self, const double time) {
               self([&](Stepping &own) { own.advance(time); });
             })
        .def("assign",
             [](const Stepper &self, const std::string &field, const std::string &expression) {
               self([&](Stepping &own) { own.assign(field, expression); });
             })
        .def("assign_function",
             [](const Stepper     &self,
                const std::string &field,
                const py::handle   function,
                const Texts       &fields_read) {
               self(
                 [&](Stepping &own) { own.assign(field, batch_function(function), fields_read); });
             })
        .def("set",
             [](const Stepper &self, const Texts &assignments) {
               self([&](Stepping &own) { own.set(assignments); });
             })
        .def("dimension_and_fields",
             [](const Stepper &self) {
               return self.get([](Stepping &own) {
                 return std::pair(own.run_input().dimension, own.run_input().model.names());
               });
             })
        .def("time", [](const Stepper &self) { return self.get(&Stepping::time); })
        .def("warnings", [](const Stepper &self) { return self.get(&Stepping::warnings); })
        .def("keys",
             [](const Stepper &self) {
               return keys_of(self.get([](Stepping &own) { return own.run_input().parameters; }));
             })
        .def("summary",
             [](const Stepper &self) { return decoded(dump_json(self.get(&Stepping::summary))); })
        .def("history",
             [](const Stepper &self) { return columns_of(self.get(&Stepping::history)); })
        .def("snapshots",
             [](const Stepper &self) { return to_python(self.get(&Stepping::snapshots)); });
    }

    void
    bind_functions(py::module_ &core)
    {
      py::class_<DataSet, std::shared_ptr<DataSet>>(core, "Function")
        .def_static("on_cells",
                    [](const unsigned int dim,
                       const bool         simplex,
                       const unsigned int degree,
                       const Numbers     &points,
                       const Matrix      &basis,
                       const Matrix      &coefficients) {
                      const Matrix values = basis * coefficients;
                      return make_mesh_data(
                        cells_on_lattice(dim,
                                         simplex,
                                         degree,
                                         points_of(points),
                                         {values.data(), values.data() + values.size()}));
                    })
        .def_static("from_file",
                    [](const fs::path &file, const std::string &array, const unsigned int dim) {
                      const py::gil_scoped_release unlocked;
                      return read_data_file(read_data_bytes(file), file, array, dim).on_mesh;
                    })
        .def("box",
             [](const DataSet &function) {
               const DataSet::Bounds box = box_around(function);
               return std::pair(box.lower, box.upper);
             })
        .def("at", [](const DataSet &function, const Numbers &rows) {
          const std::vector<Coordinates> points = points_of(rows);
          Numbers                        result(py::ssize_t(points.size()));
          double *const                  values = result.mutable_data();
          const py::gil_scoped_release   unlocked;
          parallel_for_pieces(
            points.size(), entries_per_task, [&](const std::size_t begin, const std::size_t size) {
              for (std::size_t p = begin; p < begin + size; ++p)
                values[p] = mean_at(function, points[p]);
            });
          return result;
        });
    }

    void
    bind_stored_runs(py::module_ &core)
    {
      core.def("read_keys", [](const py::list &sources) {
        const Turn turn;
        return keys_of(read_sources(sources).first);
      });
      core.def("dimension_in", [](const fs::path &file) {
        const Turn    turn;
        ParameterFile parameters = default_parameters();
        parameters.skip_unknown_sections();
        parameters.read(file);
        return Reader(parameters).integer("Dimension", 1, 3);
      });
      core.def("saved_fields", [](const py::list &sources, const fs::path &folder) {
        Turn                  turn;
        const auto            input = read_sources(sources);
        std::vector<Snapshot> snapshots;
        turn([&] {
          snapshots = {saved_fields(folder, RunInput(input.first, input.second(input.first)))};
        });
        return to_python(snapshots);
      });
    }

    void
    bind_report(py::module_ &core)
    {
      core.def("table", [](const std::string &summary) {
        return decoded(closing_table(Json::parse(summary)));
      });
      core.def("picture",
               [](const std::string           &field,
                  const std::string           &caption,
                  const Matrix                &values,
                  const std::array<double, 2> &lower,
                  const std::array<double, 2> &upper) {
                 const FieldImage image{caption,
                                        unsigned(values.rows()),
                                        unsigned(values.cols()),
                                        lower,
                                        upper,
                                        {values.data(), values.data() + values.size()},
                                        field};
                 return image.ny == 1 ? report::field_profiles({image}, caption) :
                                        report::field_picture(image);
               });
    }
  } // namespace
} // namespace lbrfd::python

PYBIND11_MODULE(_core, core)
{
  using namespace lbrfd;
  using namespace lbrfd::python;
  py::register_local_exception_translator(translate);
  py::enum_<Reuse>(core, "Reuse")
    .value("if_finished", Reuse::if_finished)
    .value("overwrite", Reuse::overwrite)
    .value("resume", Reuse::resume);

  core.attr("version") = version;
  core.def("run", run_job);
  core.def("find_example", find_example);
  core.def("forget_threads", Turn::forget_threads);
  bind_stepper(core);
  bind_functions(core);
  bind_stored_runs(core);
  bind_report(core);
}
