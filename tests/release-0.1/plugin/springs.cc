#include <lbrfd/driver/plugin.h>
#include <lbrfd/exceptions.h>
#include <lbrfd/model/pointwise_field.h>

#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>

#include <fstream>

/// u_t + Laplace^2 u + c u = f on a mesh of its own, where f makes u = (1 + t) x^3.
template <int dim>
class Springs : public lbrfd::Plugin<dim>
{
public:
  void
  declare_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter("Spring constant", c, "c", dealii::Patterns::Double(0));
    prm.add_parameter("Divisions", n_divisions, "The cells in each direction.");
    prm.add_parameter("Refuse", refuse, "Whether to refuse the input.");
    prm.add_parameter("Time file", time_file, "Gets the time of the latest step.");
  }

  void
  extend(lbrfd::Extension<dim> &extension) override
  {
    using V = lbrfd::Variable;
    if (refuse)
      throw lbrfd::InputError("the springs refuse");

    const auto triangulation = std::make_shared<dealii::Triangulation<dim>>();
    dealii::GridGenerator::subdivided_hyper_cube(*triangulation, n_divisions);
    extension.triangulation = triangulation;
    extension.mapping       = std::make_shared<dealii::MappingQ<dim>>(1);

    extension.fields["Equation/Source"] = lbrfd::make_field(
      [this](const lbrfd::PointValues &at) {
        return (1 + c * (1 + at[V::t])) * std::pow(at[V::x], 3);
      },
      {V::x, V::t});

    lbrfd::Term<dim> &term = extension.terms.emplace_back();
    term.cell_worker       = [this](const dealii::FEValues<dim> &values,
                              dealii::FullMatrix<double>  &matrix) {
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) += c * values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
    };

    extension.on_step = [this](const lbrfd::Step<dim> &step) {
      std::ofstream(time_file) << step.time << ' ' << c;
    };
  }

private:
  double       c           = 1;
  unsigned int n_divisions = 1;
  bool         refuse      = false;
  std::string  time_file   = "time.txt";
};

LBRFD_REGISTER_PLUGIN(Springs, "Springs");
