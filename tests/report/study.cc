#include <lbrfd/output/report/study.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "files.h"

namespace lbrfd
{
  using testing::ContainsRegex;
  using testing::HasSubstr;
  using testing::Not;
  using Json = nlohmann::ordered_json;

  namespace
  {
    /// A run of degree 2 and order 4 whose errors, in all norms, are as given.
    StudyRun
    run(const unsigned int cells,
        const unsigned int steps,
        const double       error,
        const Settings    &others = {})
    {
      StudyRun run{others,
                   {{"status", "finished"}, {"final", {{"l2_norm", 1.}}}},
                   1. / cells,
                   1. / steps,
                   2,
                   4,
                   "coupled"};
      run.varied.emplace_back("Mesh/Cells", std::to_string(cells));
      run.varied.emplace_back("Time/Steps", std::to_string(steps));
      for (const report::ErrorNorm &norm : report::error_norms)
        run.summary["errors"][norm.key] = error;
      return run;
    }

    Json
    results(const std::vector<StudyRun> &runs)
    {
      return Json::parse(content_of(Study("", {}, runs).files("1.2"), "summary.json"))["runs"];
    }

    double
    order(const Json &result, const std::string &kind = "orders")
    {
      return result.at(kind).at("marching_l2");
    }

    /// The likely cause for the last of the runs.
    std::string
    cause(const std::vector<StudyRun> &runs)
    {
      return results(runs).back()["low_orders"].value("marching_l2", "none");
    }
  } // namespace

  // Table 6 of Huang, Zhang and Zhang: lbrfd(6,3) with the exact startup.
  TEST(Study, TabulatesOrdersInTime)
  {
    std::vector<StudyRun> runs = {run(1000, 20, 7.8273e-07), run(1000, 24, 3.8991e-07)};
    for (StudyRun &r : runs)
      {
        r.varied.erase(r.varied.begin());
        r.summary["errors"] = {{"startup_l2", nullptr},
                               {"marching_l2", r.summary["errors"]["marching_l2"]}};
      }
    const Study study("Table 6", {}, runs);
    EXPECT_EQ(study.table(),
              "Convergence in time\n"
              "  Steps             L2  order\n"
              "  20        7.8273e-07\n"
              "  24        3.8991e-07  3.82\n"
              "  expected              4\n");

    const Files files = study.files("1.2");
    EXPECT_THAT(content_of(files, "summary.json"),
                HasSubstr("\"format\": 1,\n  \"version\": \"1.2\""));
    EXPECT_THAT(content_of(files, "study.tex"), HasSubstr("24 & 3.8991e-07 & 3.82 \\\\\n"));
    EXPECT_THAT(content_of(files, "study.csv"),
                testing::MatchesRegex("Time/Steps,status,mesh_size,step_size,l2_norm,marching_l2,"
                                      "marching_l2_order,marching_l2_order_expected\n"
                                      "20,finished,0.001,0.05,1,7.8273e-07,,\n"
                                      "24,.*,3.8991e-07,3.822[0-9]*,4\n"));
    EXPECT_THAT(content_of(files, "marching_l2_in_time.svg"), HasSubstr(">4</text>"));
  }

  TEST(Study, FindsBothOrdersInAShuffledGrid)
  {
    std::vector<StudyRun> runs;
    for (const unsigned int a : {1, 2})
      for (const unsigned int cells : {4, 6, 16})
        for (const unsigned int steps : {10, 25, 30})
          runs.push_back(run(cells,
                             steps,
                             std::pow(cells, -1. * a) * std::pow(steps, -4.),
                             {{"Constants", std::to_string(a)}}));
    std::shuffle(runs.begin(), runs.end(), std::mt19937(1));

    const Json all = results(runs);
    ASSERT_EQ(all.size(), 18);
    for (const Json &result : all)
      {
        const Json &varied = result["varied"];
        if (varied["Mesh/Cells"] == "4")
          EXPECT_TRUE(result["orders"]["marching_l2"].is_null());
        else
          EXPECT_NEAR(order(result), varied["Constants"] == "1" ? 1 : 2, 1e-12);
        if (varied["Time/Steps"] == "10")
          EXPECT_TRUE(result["time_orders"]["marching_l2"].is_null());
        else
          EXPECT_NEAR(order(result, "time_orders"), 4, 1e-12);
      }
  }

  TEST(Study, RefinesMeshAndStepsTogether)
  {
    // With tau ~ h^(1/2) the time error falls like h^2; with tau ~ h the space error, h^3, leads.
    const Json all = results({run(4, 10, 1), run(16, 20, 1. / 16), run(32, 40, 1. / 128)});
    EXPECT_NEAR(order(all[1]), 2, 1e-12);
    EXPECT_NEAR(order(all[1], "expected_orders"), 2, 1e-12);
    EXPECT_NEAR(order(all[2], "expected_orders"), 3, 1e-12);
    EXPECT_FALSE(all[2].contains("time_orders"));
  }

  TEST(Study, KeepsSchemesWithTheirOwnStepsApart)
  {
    const Settings bdf1 = {{"Time/Scheme", "bdf1"}}, bdf2 = {{"Time/Scheme", "bdf2"}};
    const Json     all =
      results({run(4, 99, 8, bdf1), run(4, 10, 4, bdf2), run(8, 99, 1, bdf1), run(8, 10, 1, bdf2)});
    EXPECT_NEAR(order(all[2]), 3, 1e-12);
    EXPECT_NEAR(order(all[3]), 2, 1e-12);
    EXPECT_EQ(all[3]["expected_orders"]["marching_linf"], 3);
    EXPECT_EQ(all[3]["expected_orders"]["marching_energy"], 2);
  }

  TEST(Study, ExpectsTheOrderOfEachStartup)
  {
    for (const auto &[startup, expected] :
         {std::pair<std::string, Json>{"coupled", 5}, {"radau", 4}, {"exact", nullptr}})
      {
        std::vector<StudyRun> runs = {run(4, 10, 16), run(4, 20, 1)};
        runs[0].startup = runs[1].startup = startup;
        EXPECT_EQ(results(runs)[1]["expected_orders"]["startup_l2"], expected) << startup;
      }
  }

  TEST(Study, NamesTheCauseOfALowOrder)
  {
    EXPECT_EQ(cause({run(4, 9, 7), run(8, 9, 1)}), "none");
    EXPECT_THAT(cause({run(4, 9, 4), run(8, 9, 1)}), HasSubstr("time error"));
    EXPECT_THAT(cause({run(4, 9, 2), run(4, 18, 1)}), HasSubstr("space error"));
    EXPECT_THAT(cause({run(4, 9, 2e-13), run(8, 9, 3e-13)}), HasSubstr("round-off"));
    EXPECT_THAT(cause({run(4, 9, 9), run(16, 9, 1), run(8, 9, 8)}), HasSubstr("too coarse"));
    EXPECT_THAT(cause({run(4, 9, 2), run(8, 18, 1)}), HasSubstr("not smooth"));

    std::vector<StudyRun> runs = {run(4, 9, 16), run(4, 18, 1)};
    runs[1].scheme_order       = 6;
    runs[1].startup            = "radau";
    EXPECT_THAT(cause(runs), HasSubstr("Radau"));
    EXPECT_THAT(Study("", {}, runs).table(), ContainsRegex("4.00 a.*\na: Below the expected"));
  }

  TEST(Study, BridgesAFailedRun)
  {
    const Settings        others = {{"Equation/Source", hostile}};
    std::vector<StudyRun> runs   = {
        run(4, 9, 64, others), run(8, 9, 0, others), run(16, 9, 1, others)};
    runs[1] = {runs[1].varied, {{"status", "failed"}, {"message", hostile}}, 0, 0, 0, 0, ""};
    EXPECT_NEAR(order(results(runs)[2]), 3, 1e-12);

    const Study study(hostile, others, runs);
    const Files files = study.files("1.2");
    EXPECT_THAT(study.table(), ContainsRegex("\n  8 +failed\n.*Run 2 .*failed: =<script>"));
    EXPECT_THAT(content_of(files, "report.html"), Not(HasSubstr("<script")));
    EXPECT_THAT(content_of(files, "study.tex"), Not(HasSubstr("\\input")));
    EXPECT_THAT(content_of(files, "study.csv"), HasSubstr("\n\"'=<script>"));
    for (const auto &file : files)
      EXPECT_THAT(file.second, Not(HasSubstr("\xff"))) << file.first;
    EXPECT_THAT(Study("", {}, {runs[1]}).table(), HasSubstr("failed"));
  }

  TEST(Study, ShowsFinalValuesWithoutAnExactSolution)
  {
    std::vector<StudyRun> runs = {run(4, 9, 0), run(8, 9, 0)};
    runs[0].summary            = {{"final", {{"mass", 0.125}, {"probes", {-1.5}}}}};
    runs[1].summary            = {{"final", {{"mass", 0.25}, {"probes", {-2.5}}}}};
    const Study study("", {}, runs);
    EXPECT_THAT(study.table(), ContainsRegex("mass +probe 1\n.*\n  4 +0.125 +-1.5\n"));
    expect_sound_svg(content_of(study.files("1.2"), "final_probe_1.svg"));
  }

  TEST(Study, PlotsAgainstAParameterIfNothingIsRefined)
  {
    const std::vector<StudyRun> runs = {run(4, 9, 1e-2, {{"Space/Degree", "1"}}),
                                        run(4, 9, 1e-4, {{"Space/Degree", "2"}})};
    EXPECT_TRUE(results(runs)[1]["orders"]["marching_l2"].is_null());
    EXPECT_THAT(content_of(Study("", {}, runs).files("1.2"), "final_l2.svg"),
                HasSubstr(">Degree<"));
  }
} // namespace lbrfd
