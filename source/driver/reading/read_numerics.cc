#include <lbrfd/driver/reading/read_numerics.h>

#include <boost/algorithm/string/predicate.hpp>

namespace lbrfd
{
  namespace
  {
    /// The order varies up to this. The angle of BDF6 is too narrow to rely on.
    constexpr unsigned int greatest_varying_order = 5;

    /// What an iteration leaves is rough, so it looks like an error in space, which refining does not cure. It must stay below this share of the mesh's tolerance.
    constexpr double solve_share_of_mesh = 3e-3;

    void
    read_cells(const Reader &in, MeshSettings &mesh, const unsigned int dim)
    {
      mesh.n_refinements                = in.integer("Mesh/Refinements", 0, 30);
      const std::vector<double> n_cells = in.per_direction("Mesh/Cells", dim);
      mesh.n_cells.clear();
      for (const double n : n_cells)
        {
          in.require(n >= 1 && n <= max_count && n == std::round(n),
                     "Mesh/Cells",
                     "expected whole numbers from 1 to 1e9");
          in.require(
            mesh.shape != Shape::ball || n == n_cells[0], "Mesh/Cells", "a ball takes one number");
          mesh.n_cells.push_back(std::lround(n));
        }
    }

    double
    read_space_tolerance(const Reader &in, const std::string &key, const Hooks &hooks)
    {
      // An estimate cannot tell a smaller error from round-off.
      constexpr double least_tolerance = 1e-12;

      const double tolerance = in.number(key);
      in.require(tolerance == 0 || (tolerance >= least_tolerance && tolerance < 1),
                 key,
                 "expected 0 for a fixed mesh, or a relative error from 1e-12 to below 1");
      in.require(tolerance == 0 || !hooks.make_space,
                 key,
                 "lbrfd cannot adapt a triangulation that C++ supplies. Give the mesh as a Gmsh "
                 "file, or leave this at 0");
      return tolerance;
    }

    void
    read_steps(const Reader &in, RunInput &input)
    {
      TimeSettings &time = input.time;
      time.tolerance     = in.number("Time/Tolerance");
      in.require(time.tolerance >= 0 && time.tolerance < 1,
                 "Time/Tolerance",
                 "expected 0 for equal steps, or a relative error below 1");
      time.follows_data = in.choice<bool>("Time/Follow data", {{"no", "false"}, {"yes", "true"}});
      time.varies_order = boost::iequals(in.text("Time/Scheme").text, "lbrfd");
      for (const auto &[key, needs_tolerance] : {std::pair("Time/Scheme", time.varies_order),
                                                 std::pair("Time/Follow data", time.follows_data)})
        in.require(!needs_tolerance || time.tolerance > 0 || input.accuracy.of_time,
                   key,
                   "this needs adaptive steps, so set Time/Tolerance or leave the steps to lbrfd");
      input.blame("Time/Scheme", [&] {
        time.scheme = time.varies_order ? Scheme(greatest_varying_order, greatest_varying_order) :
                                          Scheme::parse(in.text("Time/Scheme").text);
        time.scheme.require_zero_stable();
      });
    }
  } // namespace

  AccuracySettings
  read_accuracy(const Reader &in, const Hooks &hooks)
  {
    const auto       is_given = [&](const char *key) { return !is_auto(in.text(key)); };
    AccuracySettings accuracy;
    accuracy.is_given   = is_given("Accuracy");
    accuracy.has_cells  = is_given("Mesh/Cells");
    accuracy.has_degree = is_given("Space/Degree");
    accuracy.has_scheme = is_given("Time/Scheme");
    accuracy.of_time    = !is_given("Time/Steps") && !is_given("Time/Tolerance");
    accuracy.of_space =
      !hooks.make_space &&
      (accuracy.is_given ||
       !(accuracy.has_cells || accuracy.has_degree || is_given("Mesh/Refinements") ||
         is_given("Space/Tolerance") || is_given("Space/Data tolerance")));
    in.require(!accuracy.of_time || !is_given("Time/Follow data") ||
                 in.choice<bool>("Time/Follow data", {{"no", "false"}, {"yes", "true"}}),
               "Time/Follow data",
               "the steps that lbrfd chooses always do; remove this entry, or set Time/Tolerance");
    if (!accuracy.is_given)
      return accuracy;

    accuracy.asked = in.number("Accuracy");
    in.require(accuracy.asked > 0 && accuracy.asked < 1,
               "Accuracy",
               "expected a share between 0 and 1, such as 1e-3");
    for (const char *key :
         {"Time/Steps", "Time/Tolerance", "Space/Tolerance", "Space/Data tolerance"})
      in.require(!is_given(key),
                 key,
                 "lbrfd chooses this itself to meet the Accuracy of " + in.text("Accuracy").origin +
                   "; remove one of the two");
    return accuracy;
  }

  Settings
  usual_numerics(const Reader &in)
  {
    Settings values = {{"Mesh/Cells", "16"},
                       {"Mesh/Refinements", "0"},
                       {"Space/Degree", "3"},
                       {"Space/Tolerance", "0"},
                       {"Space/Data tolerance", "0"},
                       {"Time/Steps", "100"},
                       {"Time/Scheme", "lbrfd(6,3)"},
                       {"Time/Tolerance", "0"},
                       {"Time/Follow data", "no"}};
    values.erase(std::remove_if(values.begin(),
                                values.end(),
                                [&](const auto &entry) { return !is_auto(in.text(entry.first)); }),
                 values.end());
    return values;
  }

  void
  read_numerics(const Reader &in, RunInput &input)
  {
    read_cells(in, input.mesh, input.dimension);
    input.degree               = in.integer("Space/Degree", 1, 10);
    input.adaptation.tolerance = read_space_tolerance(in, "Space/Tolerance", input.hooks);

    input.data_tolerance = read_space_tolerance(in, "Space/Data tolerance", input.hooks);
    if (!is_auto(in.text("Space/Maximum refinements")))
      input.adaptation.most_refinements = in.integer("Space/Maximum refinements", 0, 30);
    read_steps(in, input);
    const bool is_limited = input.time.follows_data && input.adaptation.tolerance > 0;
    input.time.largest_solve_error =
      is_limited ? solve_share_of_mesh * input.adaptation.tolerance : 1;
  }
} // namespace lbrfd
