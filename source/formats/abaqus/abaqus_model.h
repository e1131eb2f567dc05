#pragma once

#include "base/numbering.h"
#include "formats/abaqus/abaqus_deck.h"

#include <Eigen/Geometry>

#include <deque>

namespace dpgstar {

/// The nodes or the elements of a scope, by their numbers in the file.
class AbaqusLabels {
public:
  /// False if the label had another index, which this one replaces.
  bool set(std::int64_t label, int index) {
    const auto [number, is_new] = labels.add(label);
    (is_new ? indices.emplace_back() : indices[number]) = index;
    return is_new;
  }
  /// The index in the mesh, which is -1 for an element that is no part of it.
  std::optional<int> find(std::int64_t label) const {
    const int number = labels.find(label);
    return number < 0 ? std::nullopt : std::optional(indices[number]);
  }

private:
  Numbering<std::int64_t> labels;
  std::vector<int> indices;
};

/// A placed part, or the model outside the parts. Each has its own labels and its own names.
struct AbaqusScope {
  /// Of the instance. Empty for the model.
  std::string name;
  std::vector<const AbaqusDeck::Card *> cards;
  Eigen::Isometry3d placement = Eigen::Isometry3d::Identity();
  AbaqusLabels nodes = {};
  AbaqusLabels elements = {};
  /// What each *NODE and *ELEMENT has added to the mesh: from the first index up to the second.
  std::map<const AbaqusDeck::Card *, std::pair<int, int>> ranges = {};
};

/// A deck's nodes and elements, before its sets are read.
struct AbaqusModel {
  /// A label as in "12" or "Plate-1.12", or likewise a set's name: its scope, and the rest.
  std::pair<AbaqusScope *, std::string_view> qualified(AbaqusScope &scope, std::string_view word) {
    // Both names may have points of their own.
    for (std::size_t point = word.rfind('.', 200); point != std::string::npos && point > 0;
         point = word.rfind('.', point - 1))
      if (AbaqusScope *instance = instance_named(std::string(word.substr(0, point))))
        return {instance, word.substr(point + 1)};
    return {&scope, word};
  }
  /// Null if there is none.
  AbaqusScope *instance_named(const std::string &name) const;
  /// Notes each kind of oddity once, at its first place.
  void note(const std::string &kind, const std::string &text);

  AbaqusDeck deck;
  ElementMesh mesh = {};
  /// The instances, and then the model.
  std::deque<AbaqusScope> scopes = {};
  std::map<std::string, AbaqusScope *> instances = {};
  /// For each element that *ELEMENT has added.
  std::vector<bool> is_shell = {};
  std::vector<std::string> noted = {};
};

/// Sets may contain sets up to this depth.
constexpr int max_set_depth = 100;

/// Adds the element sets, node sets, surfaces and materials to the mesh. Throws a DataError.
void read_abaqus_sets(AbaqusModel &model);

} // namespace dpgstar
