#include <lbrfd/lbrfd.h>

/// A plate on an elastic foundation: u_t + Laplace^2 u + c u = f.
template <int dim>
class Foundation : public lbrfd::Plugin<dim>
{
public:
  void
  declare_parameters(dealii::ParameterHandler &prm) override
  {
    prm.add_parameter(
      "Spring constant", c, "The force for each area and deflection.", dealii::Patterns::Double(0));
  }

  void
  extend(lbrfd::Extension<dim> &extension) override
  {
    lbrfd::Term<dim> &term = extension.terms.emplace_back();
    term.cell_worker       = [this](const dealii::FEValues<dim> &values,
                              dealii::FullMatrix<double>  &matrix) {
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) += c * values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
    };
  }

private:
  double c = 1;
};

LBRFD_REGISTER_PLUGIN(Foundation, "Foundation");
