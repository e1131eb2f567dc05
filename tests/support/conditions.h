#pragma once

#include "support/runs.h"

#include <gtest/gtest.h>

/// One subsection of Boundary conditions.
inline Settings prescribe(const std::string &boundaries, const std::string &variable,
                          const std::string &value, const std::string &frame = "axes") {
  const std::string section = "Boundary conditions/" + variable + " on " + boundaries;
  return {section + "/Boundaries=" + boundaries, section + "/Prescribe=" + variable,
          section + "/Value=" + value, section + "/Frame=" + frame};
}

/// The same with an impedance.
inline Settings impedance_wall(const std::string &boundaries, const std::string &variable,
                               const std::string &value, const std::string &impedance,
                               const std::string &frame = "axes") {
  return prescribe(boundaries, variable, value, frame) +
         Settings{"Boundary conditions/" + variable + " on " + boundaries +
                  "/Impedance=" + impedance};
}

/// Each ± of a named goal must hold, and the last one must be within the relative tolerance.
inline void expect_named_goal(const Records &records, const std::string &name, double exact,
                              double tolerance) {
  for (const dpgstar::CycleRecord &record : records)
    if (const auto bound = record.extras.find("goal_" + name + "_bound");
        bound != record.extras.end())
      EXPECT_LE(std::abs(record.extras.at("goal_" + name) - exact), bound->second) << record.cycle;
  EXPECT_LE(records.back().extras.at("goal_" + name + "_bound"), tolerance * std::abs(exact));
}

/// One unknown of the equation 'general'.
inline Settings unknown(const std::string &name, const std::string &flux,
                        const std::string &source = "0") {
  const std::string section = "Equation/Unknowns/" + name;
  return {"Equation/Name=general", section + "/Flux=" + flux, section + "/Source=" + source};
}

inline Settings periodic(const std::string &here, const std::string &there,
                         const std::string &jump = "0") {
  const std::string section = "Boundary conditions/" + here;
  return {section + "/Boundaries=" + here, section + "/Periodic with=" + there,
          section + "/Value=" + jump};
}

/// With the default strategy, the run must reach the tolerance, and each ± on the way must hold.
inline Records expect_reached(const Settings &settings, double exact, double tolerance,
                              const std::string &file = "") {
  Records records =
      run(Settings{"Adaptivity/Maximum dofs=4e4"} + settings +
              Settings{"Adaptivity/Relative tolerance=" + dpgstar::exact_text(tolerance)},
          file);
  for (const dpgstar::CycleRecord &record : records)
    EXPECT_LE(std::abs(record.goal.value() - exact),
              record.goal_bound.value_or(HUGE_VAL) + 1e-14 * std::abs(exact))
        << "cycle " << record.cycle;
  EXPECT_LE(records.back().goal_bound.value_or(HUGE_VAL), tolerance * std::abs(exact));
  return records;
}
