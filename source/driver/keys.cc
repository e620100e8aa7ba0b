#include <lbrfd/driver/keys.h>

#include <boost/algorithm/string/replace.hpp>

#include <optional>
#include <sstream>
#include <utility>

namespace lbrfd
{
  ParameterFile
  default_parameters(const std::vector<KeyDeclaration> &plugin_keys)
  {
    std::vector<KeyDeclaration> keys = {
      {"", "Dimension", "2", "1, 2 or 3."},
      {"", "Constants", "", "Named numbers for every expression, such as: a = 1, b = 2*pi"},
      {"",
       "Plugin",
       "",
       "A shared library with a model written in C++. Its own keys go in the subsection that bears "
       "its name.",
       true},

      {"Mesh", "Shape", "box", "box, ball or file. The ball is the one that fills the box."},
      {"Mesh", "Lower corner", "0", "Of the box: one number, or one for each direction."},
      {"Mesh", "Upper corner", "1", "Of the box: one number, or one for each direction."},
      {"Mesh",
       "Cells",
       "16",
       "In each direction: one number, or one for each. A ball has about so many across."},
      {"Mesh",
       "Cell type",
       "hypercube",
       "hypercube or simplex, for a box or a ball. A square is cut from (1, 0) to (0, 1)."},
      {"Mesh", "File", "", "A Gmsh .msh file, for the shape file.", true},
      {"Mesh", "Refinements", "0", "How often each cell is halved in every direction."},
      {"Mesh", "Periodic", "", "The periodic directions, such as: x, y"},

      {"Equation",
       "Stiffness",
       "1",
       "kappa(x, y, z) in u_t = div(M grad mu) + f, mu = -kappa Laplace u + F'(u)."},
      {"Equation", "Mobility", "1", "M(x, y, z, t, u)."},
      {"Equation", "Potential", "0", "F(u)."},
      {"Equation",
       "Source",
       "auto",
       "f(x, y, z, t, u, u_x, u_y, u_z). Here and below, auto is what makes the exact solution "
       "hold, or 0 without one. It may be a term of a sum."},
      {"Equation", "Initial value", "auto", "u(x, y, z) at t = 0. It may use random(seed)."},
      {"Equation",
       "Exact solution",
       "",
       "u(x, y, z, t), if it is known. The run then reports its errors."},

      {"Boundary",
       "Type",
       "clamped",
       "clamped, simply supported or no flux. The subsection's title names box sides (left, right, "
       "bottom, top, back, front), numbers or Gmsh groups; all covers the rest."},
      {"Boundary",
       "Value",
       "auto",
       "u, where clamped or simply supported. Boundary data depend on x, y, z, t and the outward "
       "normal nx, ny, nz."},
      {"Boundary", "Normal derivative", "auto", "du/dn, where clamped or of no flux."},
      {"Boundary", "Laplacian", "auto", "Laplace u, where simply supported."},
      {"Boundary", "Flux", "auto", "M dmu/dn, where of no flux."},

      {"Space", "Degree", "3", "The polynomial degree k, from 1 to 10."},
      {"Space",
       "Boundary value penalty",
       "auto",
       "On u at clamped boundaries. Each penalty is auto or an expression of k and h, such as "
       "10*k^2/h."},
      {"Space", "Boundary slope penalty", "0", "On du/dn at clamped boundaries."},
      {"Space",
       "Interior penalty",
       "auto",
       "On the jumps in the Laplacians. Simply supported boundaries take twice this."},
      {"Space", "Interior jump penalty", "0", "On the jumps of u in the evolution equation."},
      {"Space",
       "Initial projection",
       "l2",
       "l2, or global for the projection that the method's analysis uses."},

      {"Time", "End", "1", "The run goes from 0 to this time."},
      {"Time", "Steps", "100", "The number of equal steps."},
      {"Time",
       "Scheme",
       "lbrfd(6,3)",
       "A zero-stable lbrfd(n,d), or bdf1 to bdf6. See: lbrfd scheme --list"},
      {"Time", "Startup", "coupled", "coupled, radau, or exact (which needs the exact solution)."},
      {"Time",
       "Tolerance",
       "0",
       "Above 0 the step adapts, so that the relative error follows this, and Steps is not used."},
      {"Time",
       "Maximum step",
       "auto",
       "The longest adaptive step; auto is End/50. A pulse of the data is seen if it lasts longer "
       "than this, or than 1e-5 of the run."},

      {"Solver",
       "Type",
       "auto",
       "direct, iterative, or auto to choose by size, dimension and memory."},

      {"Output",
       "Snapshots",
       "10",
       "VTU files at so many evenly spaced times, and one at t = 0; 0 for none."},
      {"Output",
       "Diagnostics every",
       "1",
       "The steps between rows of history.csv; 0 for the final time alone."},
      {"Output", "Times", "", "Further times that get a row, such as: 1, 5, 10"},
      {"Output", "Probes", "", "Points at which u is recorded, such as: 0.5, 0.5; 0.25, 0.5"},
      {"Output",
       "Maximum norm",
       "true maximum",
       "How the largest error is found: true maximum, or paper for the few points with which the "
       "paper's tables agree."},
      {"Output",
       "Checkpoint every",
       "auto",
       "The steps between checkpoints; auto is every three minutes, and more often on several "
       "ranks. The end gets one too, unless "
       "this is 0."}};

    keys.insert(keys.end(), plugin_keys.begin(), plugin_keys.end());
    return {keys, {"Boundary"}};
  }

  std::string
  parameter_reference()
  {
    const ParameterFile defaults = default_parameters();
    std::ostringstream  page;
    page << "# Parameters\n\nThis page is the output of `lbrfd parameters --markdown`. "
            "[Input syntax](expressions.md) describes files, expressions and lists.\n";
    std::optional<std::string> section;
    for (const auto &[path, value] : defaults.entries())
      {
        const KeyDeclaration &key = defaults.declaration(path);
        if (std::exchange(section, key.section) != key.section)
          page << "\n## " << (key.section.empty() ? "Top level" : key.section)
               << "\n\n| Key | Default | Meaning |\n| --- | --- | --- |\n";
        page << "| `" << key.name << "` | " << (value.empty() ? "none" : '`' + value + '`') << " | "
             << boost::replace_all_copy(key.description, "*", "\\*") << " |\n";
      }
    return page.str();
  }
} // namespace lbrfd
