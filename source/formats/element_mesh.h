#pragma once

#include "formats/element_type.h"

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>

namespace dpgstar {

/// The limits for a mesh file.
constexpr double max_mesh_bytes = 1e9;
constexpr double max_mesh_elements = 5e6;
constexpr double max_mesh_nodes = 4e7;
constexpr double max_mesh_sets = 1e5;

/// Throws a DataError if a count is negative or above its limit. `what` is a plural.
std::int64_t within_limit(double count, double limit, const char *what);

/// Some corners of an element as nodes: each once, in ascending order, and then -1.
template <std::size_t size>
using NodeKey = std::array<int, size>;

/// A mesh as a file has it: elements of any dimension and shape, and sets of them. Every reader
/// fills one. Its functions throw a DataError at a limit.
struct ElementMesh {
  struct Element {
    const ElementType *type;
    /// Where its nodes begin in `connectivity`.
    std::size_t first;
  };

  /// Its cells make a region, and its faces a boundary. If it has none, its nodes may.
  struct Set {
    /// Empty if it has only a number.
    std::string name;
    /// -1 if it has only a name.
    int number = -1;
    std::vector<int> elements = {};
    std::vector<int> nodes = {};
    /// Whether its members stop being `untagged`.
    bool tags = true;
    /// Otherwise it is a second name, or a program's helper, and messages leave it out.
    bool is_listed = true;
    /// Whether GridIn reads this file without the set, so that 0 has stood for its members too.
    bool escapes_grid_in = false;
  };

  /// Where GridIn puts the corners of this format's boxes. Checkpoints name cells by that.
  struct GridInOrder {
    std::array<int, 4> quadrilateral;
    std::array<int, 8> hexahedron;
    bool mirrors_quadrilaterals;
  };

  /// What the file says of the model that was meshed. An entity is one of its curves in 2D, or one
  /// of its surfaces in 3D.
  struct Model {
    /// By element, a number that counts within its dimension. It is 0 or missing for none.
    std::vector<int> entities;
    /// By node, an index into `carriers`, or missing.
    std::vector<int> carrier_of;
    /// For each point, curve or surface: the curves, and the surfaces, that it is or lies on.
    std::vector<std::array<std::set<int>, 2>> carriers;
    /// Otherwise a script may have given one number to a whole polygon.
    bool is_from_mesher = false;
  };

  /// These return the new index.
  int add_node(const Position &node);
  int add_element(const ElementType &type, const std::vector<int> &element_nodes);
  /// A straight element on a side of another.
  int add_side(int element, Corners corners);
  Set &add_set(Set set);
  void set_entity(int element, int number);
  /// Counts members of sets before they are stored: sets of sets could fill the memory.
  void count_members(double count);

  int node_of(const Element &element, int n) const { return connectivity[element.first + n]; }
  const Position &position_of(const Element &element, int n) const {
    return nodes[node_of(element, n)];
  }
  template <std::size_t size>
  NodeKey<size> key_of(const Element &element, Corners corners = ~0U) const;
  /// The highest of the elements'.
  int dim() const;

  std::vector<Position> nodes;
  std::vector<int> connectivity;
  std::vector<Element> elements;
  std::vector<Set> sets;
  /// By dimension, another name for what is in no set.
  std::map<int, std::string> untagged_names;
  std::optional<GridInOrder> grid_in_order;
  Model model;
  /// What the user should know of how the file was read.
  std::vector<std::string> notes;
  /// The same, where the answer may be that of another problem.
  std::vector<std::string> warnings;
  double n_members = 0;
};

/// Sets that elements join by a number, which counts within their dimension.
class NumberedSets {
public:
  void add(ElementMesh &mesh, int element, int number);
  /// In the order of their numbers. `names` is by the dimension and the number.
  void move_into(ElementMesh &mesh, const std::map<std::pair<int, int>, std::string> &names = {});

private:
  std::map<std::pair<int, int>, std::vector<int>> members;
};

} // namespace dpgstar
