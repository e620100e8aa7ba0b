#include <lbrfd/solvers/chain_lu.h>

#include <gtest/gtest.h>

#include "setting.h"

namespace
{
  using namespace lbrfd;

  /// Three fields of random kinds, with a random potential and random boundaries.
  class RandomModel
  {
  public:
    /// A gradient flow has no source, only constant mobilities, and data that do no work.
    RandomModel(const unsigned int seed, const bool is_gradient_flow)
      : generator(seed)
    {
      text.has_named_fields = true;
      text.potential.text =
        product(true) + " + " + product(true) + " + sin(" + product(seed % 2 == 0) + ")";
      text.fields.clear();
      for (const char *name : {"a", "b", "c"})
        {
          FieldText &field =
            text.fields.emplace_back(FieldText{name, name, static_cast<Dynamics>(generator() % 3)});
          const bool is_conserved        = field.dynamics == Dynamics::conserved,
                     bends               = generator() % 2 == 0;
          field.curvature_stiffness.text = bends ? pick({"0.01", "0.01*(1 + y)"}) : "0";
          field.stiffness.text           = is_conserved && is_gradient_flow ? "0.2" :
                                           bends ? pick({"-0.2", "0", "0.1*x"}) :
                                                   pick({"0.2", "0.1*(1 + x)"});
          if (field.dynamics != Dynamics::equilibrium)
            field.mobility.text =
              is_gradient_flow ? "2" : pick({"2", "1 + x*t", "2 + sin(" + product(false) + ")"});
          if (!is_gradient_flow)
            field.source.text = "x*t + " + product(true) +
                                pick({"",
                                      " + sin(mu_a/1e4)*mu_" +
                                        std::string(field.name == "b" ? "c" : "b") + "_x/1e4"});
          if (!is_gradient_flow && generator() % 2 == 0)
            field.current.text = "x*" + field.name + " + sin(" +
                                 (field.name == "a" ? "b*c_x" : "a_y") + "), -y*" + field.name;
          for (const char *side : {"left", "top", "all"})
            field.boundaries.push_back(
              boundary(side, is_conserved && !bends && is_gradient_flow, is_conserved || bends));
        }
      if (!is_gradient_flow)
        couple(text.fields[0], text.fields[1]);
    }

    ModelText text;

  private:
    std::string
    pick(const std::vector<std::string> &choices)
    {
      return choices[generator() % choices.size()];
    }

    void
    couple(FieldText &a, FieldText &b)
    {
      if (a.dynamics == b.dynamics && a.dynamics != Dynamics::equilibrium)
        a.cross_mobility.text = "b: sin(c + a_x)/4";
      if (a.dynamics != Dynamics::equilibrium)
        b.source.text += pick({" + a_t/2", " + c*a_t"});
      for (BoundaryText &boundary : b.boundaries)
        if (boundary.type == BoundaryType::no_flux && b.dynamics == Dynamics::conserved)
          boundary.data[Datum::flux] = {"a*sin(mu_b/1e4)", "Flux"};
        else if (boundary.type != BoundaryType::no_flux)
          boundary.data[Datum::value].text += " + sin(c)";
    }

    std::string
    product(const bool with_slopes)
    {
      std::string factors = pick({"3", "-2", "(1 + y)"});
      for (int i = 0; i < 3; ++i)
        factors +=
          '*' + pick({"a", "b", "c"}) + (with_slopes ? pick({"", "", "_x/9", "_y/9"}) : "");
      return factors;
    }

    BoundaryText
    boundary(const char *side, const bool must_be_free, const bool is_of_higher_order)
    {
      const unsigned int choice = must_be_free ? 2 : generator() % 3;
      if (choice == 2)
        return {{side}, side, BoundaryType::no_flux};
      return {{side},
              side,
              is_of_higher_order ? static_cast<BoundaryType>(choice) : BoundaryType::fixed,
              {{Datum::value, {"0.1*x + 0.2", "Value"}}}};
    }

    std::mt19937 generator;
  };

  TEST(Systems, TheJacobianIsTheDerivativeOfTheResidual)
  {
    for (unsigned int seed = 0; seed < 40; ++seed)
      {
        const ModelText     model     = RandomModel(seed, false).text;
        const auto          equations = make_equations(model, distorted_square(seed % 3 == 0));
        const BlockVector   y         = random_fields(*equations, seed);
        const OperatorChain jacobian  = equations->jacobian({0.3, y});

        // One field at a time, so that the highest derivatives do not hide the couplings.
        for (unsigned int column = 0; column < 3; ++column)
          {
            BlockVector direction = equations->discretization.layout.make_fields(3), product = y,
                        residual    = y;
            direction.block(column) = random_fields(*equations, seed + 100).block(column);
            BlockVector difference  = difference_of_residual(*equations, {0.3, y}, direction);
            equations->apply_jacobian(product, jacobian, direction);
            equations->residual(residual, {0.3, y});
            difference -= product;
            for (unsigned int row = 0; row < 3; ++row)
              EXPECT_LT(difference.block(row).l2_norm(),
                        1e-6 * product.block(row).l2_norm() + 1e-9 * residual.block(row).l2_norm())
                << "seed " << seed << ", block " << row << ", " << column
                << ", F = " << model.potential.text;
          }
      }
  }

  /// R = -T mu, where mu is the derivative of the energy and T is a multiple of M or of B.
  TEST(Systems, TheResidualIsTheDerivativeOfTheEnergy)
  {
    for (unsigned int seed = 0; seed < 40; ++seed)
      {
        const ModelText       model     = RandomModel(seed, true).text;
        const auto            equations = make_equations(model, distorted_square(seed % 3 == 0));
        const Discretization &space     = equations->discretization;
        const BlockVector     y         = random_fields(*equations, seed);
        BlockVector           residual  = y;
        equations->residual(residual, {0, y});
        ASSERT_TRUE(equations->traits.is_gradient_flow);

        // (R, q) = -(mu, M^-1 T q), which is minus the change of E in the direction M^-1 T q.
        for (unsigned int field = 0; field < 3; ++field)
          {
            Vector q = random_fields(*equations, seed + 100).block(field), direction = q;
            if (model.fields[field].dynamics == Dynamics::conserved)
              {
                Operands operands(space, {0, y});
                equations->terms.equation(field).diffusions[0].matrix(operands)->vmult_add(
                  direction = 0, q);
                space.inverse_mass.vmult(direction, direction);
              }
            else if (equations->traits.fields[field].floats)
              continue;

            const double step     = 1e-5 / direction.linfty_norm(),
                         mobility = equations->model.fields[field].mobility->value();
            BlockVector ahead = y, behind = y;
            ahead.block(field).add(step, direction);
            behind.block(field).add(-step, direction);
            const double slope =
              (equations->energy({0, ahead}) - equations->energy({0, behind})) / (2 * step);
            EXPECT_NEAR(residual.block(field) * q,
                        -mobility * slope,
                        1e-6 * std::abs(slope) + 1e-14 * std::abs(equations->energy({0, y})) / step)
              << "seed " << seed << ", field " << field << ", F = " << model.potential.text;
          }
      }
  }

  TEST(Systems, LuInvertsTheJacobian)
  {
    for (unsigned int seed = 0; seed < 12; ++seed)
      {
        const auto equations =
          make_equations(RandomModel(seed, false).text, make_box({0, 0}, {1, 1}, {3, 2}, false));
        const OperatorChain jacobian = equations->jacobian({0.3, random_fields(*equations, seed)});
        const double        shift    = std::pow(1e3, seed % 4);

        const BlockVector known = random_fields(*equations, seed + 100);
        BlockVector       x = known, weighted = known;
        jacobian.vmult(x, known);
        for (unsigned int field = 0; field < 3; ++field)
          equations->discretization.mass->vmult(weighted.block(field), known.block(field));
        x.add(shift, weighted);

        ChainLU(jacobian,
                ChainLU::nodes_of(jacobian, {0, 1, 2}, true),
                {shift, shift, shift},
                {1, 10, 0.1})
          .solve(x);
        EXPECT_LT((x -= known).l2_norm(), 1e-6 * known.l2_norm()) << seed;
      }
  }
} // namespace
