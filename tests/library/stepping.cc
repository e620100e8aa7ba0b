#include <lbrfd/lbrfd.h>

#include <gtest/gtest.h>

namespace
{
  using namespace lbrfd;
  using Entries = std::map<std::string, std::string>;

  /// u_t = u_xx between insulated ends.
  Simulation<1>
  heat(const Entries &entries)
  {
    Simulation<1> simulation;
    simulation.set("Equation/Dynamics", "nonconserved");
    simulation.set("Boundary all/Type", "no flux");
    for (const auto &[key, value] : entries)
      simulation.set(key, value);
    return simulation;
  }

  double
  value_at(Simulation<1> &simulation, const double x)
  {
    return simulation.at("u", {dealii::Point<1>(x)})[0];
  }

  TEST(Stepping, FollowsChangesOfTheSolutionAndOfTheEquation)
  {
    for (const Entries &numerics :
         {Entries{{"Accuracy", "1e-5"}}, Entries{{"Space/Degree", "5"}, {"Time/Steps", "400"}}})
      {
        Simulation<1> simulation = heat(numerics);
        simulation.set("Equation/Initial value", "cos(pi*x)");
        simulation.set("Time/End", "0.1");

        simulation.advance(0.0333);
        const double first = std::exp(-M_PI * M_PI * 0.0333);
        EXPECT_NEAR(value_at(simulation, 0), first, 2e-5);

        // cos^2 = (1 + cos 2 pi x) / 2. The second advance goes beyond Time/End.
        simulation.assign("u", "u^2");
        simulation.advance(0.05);
        simulation.set("Equation/Mobility", "0.1");
        simulation.advance(0.3);
        EXPECT_EQ(simulation.time(), 0.3);
        const double mean = first * first / 2;
        EXPECT_NEAR(value_at(simulation, 0),
                    mean * (1 + std::exp(-4 * M_PI * M_PI * (0.05 - 0.0333 + 0.1 * 0.25))),
                    2e-5);
        EXPECT_NEAR(simulation.summary().at("final/mass"), mean, 2e-5);

        const std::vector<double> times = simulation.history().at("time");
        EXPECT_TRUE(std::is_sorted(times.begin(), times.end()));
        EXPECT_NEAR(times.back(), 0.3, 1e-12);
      }
  }

  TEST(Stepping, FindsTheMeshForANarrowSeed)
  {
    Simulation<1> simulation =
      heat({{"Equation/Initial value", "x"}, {"Equation/Mobility", "1e-4"}});
    simulation.advance(0.5);
    simulation.assign("u", "u + exp(-(x - 0.41)^2/(4*1e-5))");
    simulation.advance(0.8);
    EXPECT_NEAR(value_at(simulation, 0.41), 0.41 + std::sqrt(1e-5 / (1e-5 + 1e-4 * 0.3)), 2e-3);
    EXPECT_GT(simulation.summary().at("accuracy/attempts"), 1);
  }

  TEST(Stepping, EndsAtItsEvent)
  {
    Simulation<1> simulation = heat({{"Equation/Source", "2"}, {"Time/Stop when", "mass > 1"}});
    simulation.advance(0.9);
    EXPECT_NEAR(simulation.time(), 0.5, 5e-4);
  }

  TEST(Stepping, RefusesWhatItCannotDoAndGoesOn)
  {
    Simulation<1> simulation = heat({{"Equation/Source", "2"}});
    simulation.advance(0.25);
    EXPECT_THROW(simulation.advance(0.1), InputError);
    EXPECT_THROW(simulation.set("Mesh/Upper corner", "2"), InputError);
    EXPECT_THROW(simulation.set("Equation/Mobility", "-1"), InputError);
    EXPECT_THROW(simulation.assign("v", "1"), InputError);
    EXPECT_THROW(simulation.assign("u", "1 +"), InputError);
    EXPECT_THROW(simulation.assign("u", "log(x - 0.5)"), InputError);
    simulation.advance(0.5);
    EXPECT_NEAR(value_at(simulation, 0.3), 1, 1e-3);
    EXPECT_TRUE(std::isnan(value_at(simulation, 1.5)));
  }
} // namespace
