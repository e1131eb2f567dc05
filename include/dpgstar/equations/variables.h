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

  /// Its components are then those of the real part, and those of the imaginary part.
  bool is_complex() const { return !suffixes.empty() && suffixes[0].compare(0, 2, "re") == 0; }
  std::string component_name(int c) const {
    return !own_names.empty() ? own_names[c] : suffixes.empty() ? name : name + "_" + suffixes[c];
  }
};

enum class InterfaceKind { trace, flux, tangential };

/// A function in L2 has the jet of one in H1, of which only the value is used.
/// A vector in H(curl) counts as a function per component, each with the jet of one in H1. Of their
/// gradients, only the curl has a meaning.
enum class TestSpace { h1, hdiv, l2, hcurl };

/// One scalar interface unknown.
struct InterfaceComponent {
  InterfaceKind kind = InterfaceKind::trace;
  /// The field component that it is the trace of, or -1 for a flux.
  int field = -1;
  /// The component of the other kind that stays open where this one is prescribed, if any.
  int partner = -1;
  /// Which component it is of a vector's tangential part, or -1.
  int axis = -1;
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
  /// The field components that are trial functions in L2 beside those, as in a mixed formulation.
  std::vector<int> broken = {};

  int n_fields() const {
    return fields.empty() ? 0 : fields.back().first + fields.back().n_components;
  }
  int n_interfaces() const { return static_cast<int>(interface_components.size()); }
  int n_tests() const { return static_cast<int>(test_spaces.size()); }
  int n_jets() const { return n_tests() * (dim + 1); }
  bool is_trace(int component) const {
    return interface_components[component].kind == InterfaceKind::trace;
  }
  bool is_flux(int component) const {
    return interface_components[component].kind == InterfaceKind::flux;
  }
  bool is_tangential(int component) const {
    return interface_components[component].kind == InterfaceKind::tangential;
  }
  bool has_tangential_traces() const;
  /// Whether this component or its partner is tangential.
  bool meets_tangential(int component) const;
  /// Whether this component is the flux of a transported quantity: one with no trace as a partner.
  bool is_lone_flux(int component) const {
    return is_flux(component) && interface_components[component].partner < 0;
  }
  const Variable &interface_of(int component) const;
  /// Which component a test function in H(curl) is of its vector.
  int axis_of_test(int test) const;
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
