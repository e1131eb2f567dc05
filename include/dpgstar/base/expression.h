#pragma once

#include <dpgstar/base/named_sets.h>
#include <dpgstar/base/parameters.h>
#include <dpgstar/base/types.h>

#include <map>
#include <memory>

namespace dpgstar {

struct BoxSides;
class Formula;
struct Vocabulary;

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
  /// The user's definitions and tables. It may be null.
  std::shared_ptr<const Vocabulary> vocabulary = {};
  /// How the mesh lies in its bounding box. It is not set while there is no mesh.
  std::function<const BoxSides &()> box_sides = {};
  /// The diagonal of that box, or 0 if there is no mesh yet.
  double diameter = 0;

  /// Begins the name of an argument that no expression is to use.
  static constexpr const char *hidden = "_hidden_";
  /// Whatever the case of their letters.
  void let_constants_hide_arguments();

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

/// A function of the point, with `;` between its components.
class Expression {
public:
  /// Throws an InputError if the entry does not parse. A blank entry has no components.
  Expression(const Entry &entry, const Symbols &symbols);
  /// The same, and refuses any other number of components.
  Expression(const Entry &entry, const Symbols &symbols, int n_components);

  /// Components that no formula gives. `values` is called like the expression itself.
  struct Computed {
    int count;
    std::function<Matrix(const Positions &, int, const Matrix &)> values;
    bool uses_arguments = false;
    /// Cheap to evaluate, and smooth only where they are. It may be null.
    std::shared_ptr<const Expression> guide = {};
  };
  /// For the library: one that it has derived. The entry is the one to blame.
  Expression(Entry entry, int dim, const std::vector<Formula> &formulas);
  Expression(Entry entry, int dim, const std::vector<Formula> &formulas, Computed further);
  /// For the library: the components before those that are computed.
  const std::vector<Formula> &formulas() const;
  const Computed &computed() const;
  /// For the library: other formulas, from the same entry.
  Expression with(const std::vector<Formula> &others) const { return {source, dim, others}; }

  int n_components() const;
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
  struct Body;
  Entry source;
  int dim;
  std::shared_ptr<const Body> body;
};

} // namespace dpgstar
