#include <lbrfd/driver/case.h>
#include <lbrfd/driver/read_analysis.h>
#include <lbrfd/driver/read_data.h>
#include <lbrfd/driver/read_model.h>
#include <lbrfd/driver/read_output.h>
#include <lbrfd/exceptions.h>

#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/predicate.hpp>

namespace lbrfd
{
  namespace
  {

    bool
    states_no_problem(const ParameterFile &parameters)
    {
      const auto entries = parameters.entries();
      return parameters.labels("Field").empty() &&
             std::all_of(entries.begin(), entries.end(), [&](const auto &entry) {
               const std::string &key   = entry.first;
               const Entry        given = parameters.get(key);
               return given.is_default || (boost::starts_with(given.origin, "--set") &&
                                           !boost::starts_with(key, "Equation/") &&
                                           !boost::starts_with(key, "Boundary "));
             });
    }

    MeshSettings
    read_mesh(const Reader &in, const unsigned int dim, std::vector<std::string> &warnings)
    {
      MeshSettings mesh;
      mesh.shape   = in.choice<Shape>("Mesh/Shape",
                                    {{"box", "interval", "rectangle", "square", "cube"},
                                       {"ball", "disc", "disk", "circle", "sphere"},
                                       {"file", "gmsh"}});
      mesh.simplex = in.choice<bool>(
        "Mesh/Cell type",
        {split_words(
           "hypercube hypercubes quadrilateral quadrilaterals quad quads rectangle rectangles "
           "square squares hexahedron hexahedra hex hexes cube cubes interval intervals",
           " "),
         split_words(
           "simplex simplices simplexes triangle triangles tetrahedron tetrahedra tet tets", " ")});
      mesh.n_refinements = in.integer("Mesh/Refinements", 0, 30);
      for (const std::string &word : split_words(in.text("Mesh/Periodic").text, ", "))
        if (const auto direction = parse_choice({word, in.text("Mesh/Periodic").origin, false, {}},
                                                {{"x"}, {"y"}, {"z"}, {"none"}});
            direction < 3)
          {
            in.require(direction < dim,
                       "Mesh/Periodic",
                       "a problem of dimension " + std::to_string(dim) + " has no direction " +
                         word);
            mesh.periodic_directions.insert(direction);
          }

      mesh.lower                        = in.per_direction("Mesh/Lower corner", dim);
      mesh.upper                        = in.per_direction("Mesh/Upper corner", dim);
      const std::vector<double> n_cells = in.per_direction("Mesh/Cells", dim);
      for (unsigned int d = 0; d < dim; ++d)
        {
          in.require(mesh.upper[d] > mesh.lower[d],
                     "Mesh/Upper corner",
                     "each coordinate must exceed that of the lower corner");
          in.require(n_cells[d] >= 1 && n_cells[d] <= max_count &&
                       n_cells[d] == std::round(n_cells[d]),
                     "Mesh/Cells",
                     "expected whole numbers from 1 to 1e9");
          in.require(mesh.shape != Shape::ball || n_cells[d] == n_cells[0],
                     "Mesh/Cells",
                     "a ball takes one number");
          mesh.n_cells.push_back(std::lround(n_cells[d]));
        }

      const Entry file = in.parameters.get("Mesh/File");
      mesh.file        = file.directory / file.text;
      in.require(mesh.shape != Shape::file || !file.text.empty(),
                 "Mesh/Shape",
                 "the shape file needs Mesh/File");
      in.require(file.text.empty() || !in.parameters.get("Mesh/Shape").is_default,
                 "Mesh/File",
                 "to use this mesh, also set Shape = file");
      if (mesh.shape != Shape::file && !file.text.empty())
        warnings.push_back(file.origin + ": the file is not used, because Shape is not file.");
      return mesh;
    }

    AdaptationSettings
    read_adaptation(const Reader &in, const Hooks &hooks)
    {
      // An estimate cannot tell a smaller error from round-off.
      constexpr double least_tolerance = 1e-12;

      AdaptationSettings adaptation;
      adaptation.tolerance = in.number("Space/Tolerance");
      in.require(adaptation.tolerance == 0 ||
                   (adaptation.tolerance >= least_tolerance && adaptation.tolerance < 1),
                 "Space/Tolerance",
                 "expected 0 for a fixed mesh, or a relative error from 1e-12 to below 1");
      in.require(adaptation.tolerance == 0 || !hooks.make_space,
                 "Space/Tolerance",
                 "lbrfd cannot adapt a triangulation that C++ supplies. Give the mesh as a Gmsh "
                 "file, or leave this at 0");
      if (!is_auto(in.text("Space/Maximum refinements")))
        adaptation.most_refinements = in.integer("Space/Maximum refinements", 0, 30);
      return adaptation;
    }

    Penalties
    read_penalties(const Reader &in)
    {
      const auto read = [&](const std::string &key) {
        return is_auto(in.text(key)) ?
                 nullptr :
                 parse_expression(in.text(key), in.constants, {Variable::k, Variable::h});
      };
      return {read("Space/Boundary value penalty"),
              read("Space/Boundary slope penalty"),
              read("Space/Interior penalty"),
              read("Space/Interior jump penalty")};
    }

    void
    read_time(const Reader &in, Case &input)
    {
      TimeSettings &time = input.time;
      time.end           = in.number("Time/End");
      in.require(time.end > 0, "Time/End", "the end time must be positive");
      time.n_steps = in.integer("Time/Steps", 1, max_count);
      input.blame("Time/Scheme", [&] {
        time.scheme = Scheme::parse(in.text("Time/Scheme").text);
        time.scheme.require_zero_stable();
      });
      time.startup = in.choice<Startup>("Time/Startup",
                                        {{"coupled", "brif"}, {"radau", "radau iia"}, {"exact"}});
      in.require(
        time.startup != Startup::exact ||
          std::all_of(input.model.fields.begin(),
                      input.model.fields.end(),
                      [](const Unknown &field) { return field.exact_solution != nullptr; }),
        "Time/Startup",
        input.model.has_named_fields ? "the exact startup needs an Exact solution for each field" :
                                       "the exact startup needs Equation/Exact solution");
      time.tolerance = in.number("Time/Tolerance");
      in.require(time.tolerance >= 0 && time.tolerance < 1,
                 "Time/Tolerance",
                 "expected 0 for equal steps, or a relative error below 1");
      if (!is_auto(in.text("Time/Maximum step")))
        {
          time.maximum_step = in.number("Time/Maximum step");
          in.require(time.maximum_step >= time.end / max_count,
                     "Time/Maximum step",
                     "the step must be positive, and at least End/1e9");
        }

      if (stability_angle(time.scheme) == 0)
        input.warnings.push_back(in.text("Time/Scheme").origin +
                                 ": this formula is unstable on a part of the negative axis, so "
                                 "the run may blow up. See: lbrfd scheme --list");
      if (const unsigned int n = time.scheme.n_steps(); time.tolerance == 0 && time.n_steps < n)
        {
          input.warnings.push_back(in.text("Time/Steps").origin + ": the startup of " +
                                   time.scheme.name() + " spans " + std::to_string(n) +
                                   " steps, so the run takes that many, and not " +
                                   std::to_string(time.n_steps) + ".");
          time.n_steps = n;
        }
    }
  } // namespace

  Case::Case(ParameterFile given_parameters, Hooks given_hooks)
    : parameters(std::move(given_parameters))
    , hooks(std::move(given_hooks))
  {
    const Reader in(parameters);
    dimension      = in.integer("Dimension", 1, 3);
    mesh           = read_mesh(in, dimension, warnings);
    ModelText text = read_model_text(in);
    text.data      = read_data(in, *this);
    model          = read_model(text, in.constants, dimension, hooks.fields);
    for (const std::string &name : hooks.fields_of_terms)
      if (const std::vector<std::string> names = model.names();
          std::count(names.begin(), names.end(), name) == 0)
        throw InputError("a term names the field \"" + name +
                         "\", but the model has: " + boost::join(names, ", "));
    degree            = in.integer("Space/Degree", 1, 10);
    adaptation        = read_adaptation(in, hooks);
    penalties         = read_penalties(in);
    global_projection = in.choice<bool>("Space/Initial projection", {{"l2"}, {"global"}});
    read_time(in, *this);
    solver = in.choice<SolverType>("Solver/Type", {{"auto"}, {"direct"}, {"iterative"}});
    read_analysis(in, *this);
    read_output(in, text, *this);
    if (analysis != Analysis::modes && hooks.fields.empty() && states_no_problem(parameters))
      warnings.emplace_back("the parameter file is empty: it sets nothing, so the run solves the "
                            "default problem, whose "
                            "solution is 0. See: lbrfd parameters");
  }

  void
  Case::blame(const std::string &key, const std::function<void()> &work) const
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        throw InputError(parameters.get(key).origin + ": " + error.what());
      }
  }
} // namespace lbrfd
