#pragma once

#include <string>
#include <vector>

namespace dpgstar {

/// A named run of components within its family: fields, interface variables or test functions.
struct Variable {
  std::string name;
  int first = 0;
  int n_components = 1;
  /// What tells the components apart in output, such as "xy". Empty for a scalar.
  std::vector<std::string> suffixes = {};
  /// Those of the components, if they are not the name and a suffix.
  std::vector<std::string> own_names = {};

  std::string component_name(int c) const {
    return !own_names.empty() ? own_names[c] : suffixes.empty() ? name : name + "_" + suffixes[c];
  }
};

enum class InterfaceKind { trace, flux };
/// A function in L2 has the jet of one in H1, of which only the value is used.
enum class TestSpace { h1, hdiv, l2 };

/// One scalar interface unknown.
struct InterfaceComponent {
  InterfaceKind kind = InterfaceKind::trace;
  /// The field component that it is the trace of, or -1 for a flux.
  int field = -1;
  /// The component of the other kind that stays open where this one is prescribed, if any.
  int partner = -1;
};

/// The unknowns and the test functions of an equation.
///
/// At a point, a test function is its jet of dim + 1 numbers: value and gradient in H1, vector and
/// divergence in H(div). The jets of all test functions stand one after another.
struct Variables {
  int dim = 0;
  std::vector<Variable> fields;
  std::vector<Variable> interfaces;
  /// Their components count the values: dim for a function in H(div).
  std::vector<Variable> tests;
  std::vector<InterfaceComponent> interface_components;
  std::vector<TestSpace> test_spaces;
  /// The test functions in H1 whose constant on a cell gives a conservation law.
  std::vector<int> conserved = {};
  /// The interface components that are the traces of conforming trial functions. None if ultraweak.
  std::vector<int> conforming = {};
  /// The same as tests_with_trials().
  bool is_galerkin = false;

  /// Whether those trial functions are also the test functions, so that there are no fluxes.
  bool tests_with_trials() const { return is_galerkin; }
  void test_with_trials() { is_galerkin = true; }
  int n_fields() const {
    return fields.empty() ? 0 : fields.back().first + fields.back().n_components;
  }
  int n_interfaces() const { return static_cast<int>(interface_components.size()); }
  int n_tests() const { return static_cast<int>(test_spaces.size()); }
  int n_jets() const { return n_tests() * (dim + 1); }
  bool is_trace(int component) const {
    return interface_components[component].kind == InterfaceKind::trace;
  }
  /// Whether this component is the flux of a transported quantity: one with no trace as a partner.
  bool is_lone_flux(int component) const {
    return !is_trace(component) && interface_components[component].partner < 0;
  }
  /// Whether this entry of the jets is a value, and not a derivative.
  bool is_value(int jet) const;
  /// The entries of the jets that are values, in their order.
  std::vector<int> value_jets() const;
  /// The place among those of a test function's first value.
  int value_index(int test) const;
};

struct Entry;

/// The variable that the entry names. Refuses any other name.
const Variable &find_variable(const std::vector<Variable> &variables, const Entry &name,
                              const std::string &family);

} // namespace dpgstar
