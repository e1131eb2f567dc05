#include "methods/method_pick.h"

#include "base/text.h"
#include "methods/catalogue.h"

namespace dpgstar {
namespace {

/// The predictions are rough, since they know nothing of the solution.
constexpr double clearly_sooner = 3;

/// A method that is made from a copy of the entries, to see which of them it reads.
struct Trial {
  Trial(Parameters entries, const std::string &name, const Problem &problem, const Task &task)
      : parameters(std::move(entries)) {
    const MethodDescription description = Methods::get(name).make();
    if (const std::optional<Feature> lacking =
            first_lacking(description.abilities, task.requests)) {
      obstacle = "it lacks " + feature_names().at(*lacking);
      return;
    }
    try {
      method = description.make(parameters, problem, task);
    } catch (const InputError &) {
      obstacle = "it is not for this problem";
    }
  }

  Parameters parameters;
  /// Null if there is an obstacle.
  std::shared_ptr<const Method> method;
  std::string obstacle;
};

std::string as_time(double seconds) {
  return seconds < 100    ? formatted("%.2g s", seconds)
         : seconds < 6000 ? formatted("%.0f min", seconds / 60)
                          : formatted("%.0f h", seconds / 3600);
}

} // namespace

MethodPick pick_method(const Parameters &parameters, const Problem &problem, const Task &task,
                       const FirstMeshSize &mesh, double digits) {
  const std::string usual = parameters["Discretization/Method"].value;
  const Trial own(parameters, usual, problem, task);
  const auto picked = [](const std::string &name, const std::string &reason) -> MethodPick {
    return {name, "Method = " + name + " is picked, since " + reason + "."};
  };
  MethodPick pick = picked(usual, "no other gives a ±");
  for (const std::string &name : Methods::all_names()) {
    if (name == usual || !Methods::get(name).make().may_be_picked)
      continue;
    Trial other(parameters, name, problem, task);
    // An entry that the method does not read is a request that it would ignore.
    for (const Entry &entry : parameters.given())
      if (other.method && own.parameters.was_read(entry.path) &&
          !other.parameters.was_read(entry.path))
        other.obstacle = "it has no " + entry.path;
    const std::optional<double> seconds =
        other.obstacle.empty() ? other.method->predicted_seconds(problem, mesh, digits)
                               : std::nullopt;
    if (!seconds) {
      pick = picked(
          usual, name + " would not do: " +
                     (other.obstacle.empty() ? "the problem may not be positive" : other.obstacle));
      continue;
    }
    // A method that refuses the problem says so itself, once it is made.
    const double usual_seconds =
        own.method ? own.method->predicted_seconds(problem, mesh, digits).value_or(0) : 0;
    const std::string times =
        "about " + as_time(*seconds) + ", against " + as_time(usual_seconds) + " for " + usual;
    if (usual_seconds > clearly_sooner * *seconds)
      return picked(name, "it is predicted to take " + times);
    pick = picked(usual, join({name, " would not be clearly faster: ", times}, ""));
  }
  return pick;
}

} // namespace dpgstar
