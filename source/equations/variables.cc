#include "base/text.h"

#include <dpgstar/base/parameters.h>
#include <dpgstar/equations/variables.h>

#include <algorithm>

namespace dpgstar {

bool Variables::has_tangential_traces() const {
  return std::any_of(interface_components.begin(), interface_components.end(),
                     [](const InterfaceComponent &any) { return any.axis >= 0; });
}

bool Variables::meets_tangential(int component) const {
  const int partner = interface_components[component].partner;
  return is_tangential(component) || (partner >= 0 && is_tangential(partner));
}

const Variable &Variables::interface_of(int component) const {
  return *std::find_if(interfaces.rbegin(), interfaces.rend(),
                       [&](const Variable &any) { return any.first <= component; });
}

int Variables::axis_of_test(int test) const {
  return static_cast<int>(
             std::count(test_spaces.begin(), test_spaces.begin() + test, TestSpace::hcurl)) %
         dim;
}

bool Variables::is_value(int jet) const {
  const int entry = jet % (dim + 1);
  return test_spaces[jet / (dim + 1)] == TestSpace::hdiv ? entry < dim : entry == 0;
}

std::vector<int> Variables::value_jets() const {
  std::vector<int> jets;
  for (int jet = 0; jet < n_jets(); ++jet)
    if (is_value(jet))
      jets.push_back(jet);
  return jets;
}

int Variables::value_index(int test) const {
  int index = 0;
  for (int jet = 0; jet < test * (dim + 1); ++jet)
    index += is_value(jet) ? 1 : 0;
  return index;
}

const Variable &find_variable(const std::vector<Variable> &variables, const Entry &name,
                              const std::string &family) {
  // A field's name has underscores, so that an expression can hold it.
  const auto spaced = [](std::string text) {
    std::replace(text.begin(), text.end(), '_', ' ');
    return folded(text);
  };
  std::vector<std::string> names;
  for (const Variable &variable : variables) {
    if (spaced(variable.name) == spaced(name.value))
      return variable;
    names.push_back(variable.name);
  }
  name.refuse("'" + name.value + "' is not one of the equation's " + family + ": " +
              join(names, ", ") + "." + suggestion(name.value, names));
}

} // namespace dpgstar
