#include <lbrfd/output/report/power_law.h>
#include <lbrfd/output/report/run_report.h>
#include <lbrfd/output/report/scheme_report.h>

#include <random>

#include "files.h"

namespace lbrfd
{
  using testing::ContainsRegex;
  using testing::ElementsAre;
  using testing::HasSubstr;
  using testing::Not;
  using Json = nlohmann::ordered_json;

  namespace
  {
    RunRecord
    finished_run()
    {
      RunRecord record;
      record.summary = Json::parse(R"({
        "status": "finished", "unknowns": 163840, "steps": 2, "time": 0.1,
        "final": {"l2_norm": 0.87199679, "mass": -1, "probes": [0.5]},
        "errors": {"startup_l2": null, "final_l2": 7.57e-8},
        "work": {"linear_solves": 12}, "seconds": {"total": 1.5}})");
      record.history_csv =
        "step,time,step_size,l2_norm,mass,energy,min,max,g_energy,l2_error,probe_1\n"
        "0,0,0,1,-1,3,-1,1,,0,0.7\n"
        "1,0.05,0.05,0.9,-1,2,-1,1,5,1e-8,0.6\n"
        "2,0.1,0.05,0.8,-1,1,-1,1,4,2e-8,0.5\n";
      return record;
    }
  } // namespace

  TEST(RunReport, ClosingTable)
  {
    EXPECT_EQ(closing_table(finished_run().summary),
              "Run finished\n"
              "  unknowns                        163840\n"
              "  steps                                2\n"
              "  time                               0.1\n"
              "Final values\n"
              "  L2 norm                     0.87199679\n"
              "  mass                                -1\n"
              "  probe 1                            0.5\n"
              "Errors\n"
              "  L2 error at the final time  7.5700e-08\n"
              "Work\n"
              "  linear solves                       12\n"
              "Seconds\n"
              "  total                             1.50\n");
  }

  TEST(RunReport, EmbedsAFigureForEachQuantity)
  {
    RunRecord record = finished_run();
    record.fields.assign(2, {"t = 0", 2, 2, {0, 0}, {1, 1}, {1, 2, 3, 4}});
    const Files files = run_report(record);
    EXPECT_THAT(names_of(files),
                testing::ElementsAreArray({"report.html",
                                           "field_0.svg",
                                           "field_1.svg",
                                           "errors.svg",
                                           "energy.svg",
                                           "mass.svg",
                                           "norm.svg",
                                           "extrema.svg",
                                           "probes.svg",
                                           "g_energy.svg"}));
    for (std::size_t i = 1; i < files.size(); ++i)
      {
        expect_sound_svg(files[i].second);
        EXPECT_THAT(files[0].second, HasSubstr(files[i].second));
      }
    EXPECT_THAT(files[0].second, Not(ContainsRegex("(src|href)=.[^d]")));

    record.history_csv += "3,0.2,0.1,0.7,-1,1,-1,1,3,3e-8,0.4\n";
    EXPECT_THAT(names_of(run_report(record)), testing::Contains("step_size.svg"));
  }

  TEST(RunReport, PutsAllProfilesInOnePlot)
  {
    RunRecord record;
    record.fields     = {{"t = 0", 2, 1, {0, 0}, {1, 0}, {1, 2}},
                         {"t = 5", 2, 1, {0, 0}, {1, 0}, {0, 1}}};
    const Files files = run_report(record);
    ASSERT_THAT(names_of(files), ElementsAre("report.html", "field.svg"));
    EXPECT_THAT(files[1].second, testing::AllOf(HasSubstr("t = 0"), HasSubstr("t = 5")));
  }

  TEST(RunReport, StaysBelowTenMegabytes)
  {
    // Noise does not compress, so these frames would take 16 MB, and as many again as stills.
    std::mt19937 random(1);
    RunRecord    record;
    for (unsigned int frame = 0; frame < 120; ++frame)
      {
        std::vector<double> noise(std::size_t(320) * 320);
        std::generate(noise.begin(), noise.end(), std::ref(random));
        record.fields.push_back({"t = " + std::to_string(frame), 320, 320, {0, 0}, {1, 1}, noise});
      }
    const std::string movie = run_report(record)[0].second;
    EXPECT_LT(movie.size(), 10'000'000);
    EXPECT_THAT(movie, HasSubstr("max='119'"));

    for (FieldImage &image : record.fields)
      image.is_frame = false;
    const Files stills = run_report(record);
    EXPECT_LT(stills[0].second.size(), 10'000'000);
    EXPECT_EQ(stills.size(), 121);
  }

  TEST(PowerLaw, WeighsEqualFactorsAlike)
  {
    // One decade has the exponent 1 and most of the points, and the other 0.
    std::vector<report::Point> points = {{0, 5}, {0.5, 7}, {1, 10}, {10, 10}};
    for (unsigned int x = 11; x <= 100; ++x)
      points.push_back({double(x), double(x)});
    EXPECT_NEAR(report::fit_power_law(points, 1).value_or(report::PowerLaw{}).exponent, 0.5, 1e-12);
    EXPECT_NEAR(report::fit_power_law(points, 20).value_or(report::PowerLaw{})(50), 50, 1e-10);
    EXPECT_FALSE(report::fit_power_law(points, 99).has_value());
  }

  TEST(RunReport, ReportsARunThatFailedEarly)
  {
    for (const char *history : {"", "step,time,mass\n", "step,time,mass\n0,0,1\n1,0.", "x\n1\n2\n"})
      {
        const Json  summary = {{"status", "failed"}, {"message", "not finite " + hostile}};
        const Files files   = run_report(
          {hostile, {{hostile + "/<script>", hostile}}, summary, history, {}, {hostile}});
        ASSERT_THAT(names_of(files), ElementsAre("report.html"));
        EXPECT_THAT(files[0].second, HasSubstr("Run failed: not finite =&lt;script&gt;"));
        EXPECT_THAT(files[0].second, Not(testing::AnyOf(HasSubstr("<script"), HasSubstr("\xff"))));
      }
  }

  TEST(SchemeReport, Json)
  {
    const Json json = Json::parse(scheme_as_json(Scheme(5, 2)));
    EXPECT_EQ(json["order"], 3);
    EXPECT_EQ(json["error_constant"], "-1/2");
    EXPECT_EQ(json["coefficients"], Json({"-1/5", "3/4", "-4/3", "2", "-3", "107/60"}));
    EXPECT_EQ(json["zero_stable"], true);
    EXPECT_NEAR(json["alpha"].get<double>(), 88.212710, 1e-6);
    EXPECT_NEAR(json["eta"].get<double>(), 0.057022, 1e-6);
    EXPECT_EQ(json["G"].size(), 5);
    EXPECT_EQ(json["r"].size(), 6);

    const Json bdf6 = Json::parse(scheme_as_json(Scheme(6, 6)));
    for (const char *key : {"eta", "G", "r", "lambda_min", "lambda_max", "tau_0"})
      EXPECT_TRUE(bdf6.at(key).is_null()) << key;
  }

  TEST(SchemeReport, Text)
  {
    EXPECT_THAT(scheme_as_text(Scheme(2, 2)), HasSubstr("G\n   0.25000000  -0.50000000\n"));
    EXPECT_THAT(scheme_as_text(Scheme(6, 6)), ContainsRegex("17.839778 degrees\n +eta +none"));
    EXPECT_THAT(scheme_as_text(Scheme(7, 7)), ContainsRegex("zero-stable +no"));
  }

  TEST(SchemeReport, RanksByOrderThenAngle)
  {
    const Json schemes = Json::parse(scheme_ranking_as_json())["schemes"];
    EXPECT_EQ(schemes.front()["name"], "bdf1");
    EXPECT_EQ(schemes.back()["order"], 6);
    for (std::size_t i = 1; i < schemes.size(); ++i)
      {
        const Json &a = schemes[i - 1], &b = schemes[i];
        EXPECT_TRUE(a["order"] < b["order"] ||
                    (a["order"] == b["order"] && a["alpha"] >= b["alpha"]))
          << b["name"];
      }
    EXPECT_THAT(scheme_ranking(), ContainsRegex("lbrfd.6,3. +80.39 +-2/5 +0.207659\n"));
  }

  TEST(SchemeReport, DrawsAnyPair)
  {
    for (const Scheme &scheme : {Scheme(1, 1), Scheme(2, 0), Scheme(8, 5), Scheme(32, 31)})
      for (const auto &file : scheme_figures(scheme))
        expect_sound_svg(file.second);
    EXPECT_THAT(content_of(scheme_figures(Scheme(6, 3)), "stability_region.svg"),
                HasSubstr("bdf4, \u03B1 = 73.35"));
  }
} // namespace lbrfd
