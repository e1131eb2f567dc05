#pragma once

#include <dpgstar/base/named_sets.h>
#include <dpgstar/base/parameters.h>
#include <dpgstar/base/types.h>

#include <map>
#include <memory>

namespace dpgstar {

/// What expressions may name besides `pi`: the coordinates, the user's constants, and in `in(...)`
/// the mesh's regions.
struct Symbols {
  int dim = 3;
  std::map<std::string, double> constants;
  NamedSets regions = {};
  /// For an equation's scales: whether the run's method seeks the best approximation in the fields'
  /// norm.
  bool seeks_best_fields = false;
  /// Whether the domain is a section through a body of revolution: x is the radius, y the axis.
  bool is_axisymmetric = false;
  /// Further names, whose values come with each point. A constant of the same name hides one.
  std::vector<std::string> arguments = {};

  /// The same, with the outward normal nx, ny (, nz) as the arguments.
  Symbols on_boundary() const;
  /// From a list such as "a=1, b=2*a".
  static Symbols read(int dim, const Entry &constants);
  /// The value of an entry that is one expression without coordinates.
  double number(const Entry &entry) const;
  /// An entry of `dim` such expressions, separated by commas.
  Position point(const Entry &entry) const;
};

/// If the entry is just `plain`, such as "0", that serves every component.
Entry for_all_components(Entry entry, const std::string &plain, int n_components);

/// A function of the point in muparser's syntax, with `;` between its components.
class Expression {
public:
  /// Throws an InputError if the entry does not parse. A blank entry has no components.
  Expression(const Entry &entry, const Symbols &symbols);
  /// The same, and refuses any other number of components.
  Expression(const Entry &entry, const Symbols &symbols, int n_components);

  int n_components() const { return static_cast<int>(parts.size()); }
  bool is_constant() const;
  bool is_zero() const;
  bool is_zero(int component) const;
  /// Whether it names this one of Symbols::arguments, or any.
  bool uses_argument(int index) const;
  bool uses_arguments() const;
  /// Some of the components, which may be finite where the others are not.
  Expression components(int first, int count) const;
  const Entry &entry() const { return source; }

  /// At points of one region: a row per point and one column per component. A value that is not
  /// finite is a DataError.
  Matrix operator()(const Positions &points, int region) const;
  /// The same with a row of arguments per point, which may be empty if it uses none.
  Matrix operator()(const Positions &points, int region, const Matrix &arguments) const;
  /// Throws a DataError: "<the entry>: the value <fault> at the point ...".
  [[noreturn]] void refuse_at(const Position &point, const std::string &fault) const;

private:
  class Component;
  Entry source;
  int dim;
  std::vector<std::shared_ptr<Component>> parts;
};

} // namespace dpgstar
