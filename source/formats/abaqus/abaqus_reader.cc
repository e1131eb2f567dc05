// The parts, instances, nodes and elements of an Abaqus or CalculiX deck.

#include "base/text.h"
#include "formats/abaqus/abaqus_elements.h"
#include "formats/abaqus/abaqus_model.h"
#include "formats/foreign_formats.h"

namespace dpgstar {
namespace {

using Card = AbaqusDeck::Card;
using Fields = AbaqusDeck::Fields;

constexpr double degree = M_PI / 180;

std::int64_t label_in(std::string_view field) {
  const std::optional<std::int64_t> label = to_integer(field);
  if (!label)
    throw DataError("expected a whole number, but found " + in_quotes(field) + ".");
  return *label;
}

/// A field that is empty or missing is zero.
Position point_in(const Fields &fields, std::size_t first) {
  Position point = Position::Zero();
  for (std::size_t f = first; f < std::min(fields.size(), first + 3); ++f) {
    const std::optional<double> value = fields[f].empty() ? 0 : to_real(fields[f]);
    if (!value)
      throw DataError("expected a number, but found " + in_quotes(fields[f]) + ".");
    point[static_cast<Index>(f - first)] = *value;
  }
  return point;
}

class AbaqusReader {
public:
  explicit AbaqusReader(const MeshFile &file) : dim(file.dim), model{AbaqusDeck(file)} {}

  ElementMesh read() {
    try {
      sort_cards();
      for (std::size_t s = 0; s < model.scopes.size(); ++s)
        fill(model.scopes[s], n_alike[s]);
      if (mesh.elements.empty())
        throw DataError(
            "the file has no solid or plane elements. Was it saved before meshing, or cut short?");
      note_unused_nodes();
      // GridIn takes every element for a cell.
      if (std::all_of(mesh.elements.begin(), mesh.elements.end(),
                      [&](const ElementMesh::Element &element) {
                        return element.type->dim == dim && element.type->is_box();
                      }))
        mesh.grid_in_order = {{0, 1, 3, 2}, {0, 1, 5, 4, 2, 3, 7, 6}, true};
      read_abaqus_sets(model);
    } catch (const DataError &error) {
      throw DataError(deck.place() + ": " + error.what());
    }
    return std::move(mesh);
  }

private:
  struct Part {
    std::string name;
    std::vector<const Card *> cards;
    std::vector<std::size_t> instances;
  };

  /// Gives each scope its cards. An instance has those of its part, and then its own.
  void sort_cards() {
    std::vector<const Card *> outside;
    std::vector<const Card *> *current = &outside;
    std::vector<const Card *> open;
    for (const Card &card : deck.cards) {
      deck.go_to(card);
      if (card.is("part") || card.is("instance") || card.is("assembly"))
        open.push_back(&card);
      if (card.is("part")) {
        const std::string name = card.option("name").value_or("");
        current = &parts.try_emplace(folded(name), Part{name, {}, {}}).first->second.cards;
      } else if (card.is("instance")) {
        current = &add_instance(card).cards;
      } else if (card.is("endpart") || card.is("endinstance") || card.is("endassembly")) {
        current = &outside;
        open.resize(open.empty() ? 0 : open.size() - 1);
      } else {
        current->push_back(&card);
      }
    }
    if (!open.empty())
      throw DataError("the file ends inside " + in_quotes(open.back()->heading.lines) +
                      ". It is truncated.");
    for (auto &[key, part] : parts)
      if (model.instances.empty() && !part.cards.empty())
        place(part.name, part);
    n_alike.resize(model.scopes.size() + 1, 0);
    for (const auto &[key, part] : parts)
      if (!part.instances.empty())
        n_alike[part.instances[0]] = static_cast<double>(part.instances.size());
    for (AbaqusScope &scope : model.scopes)
      model.instances[folded(scope.name)] = &scope;
    model.scopes.push_back({"", outside});
  }

  AbaqusScope &place(const std::string &name, Part &part) {
    n_cards += static_cast<double>(part.cards.size() + 1);
    within_limit(n_cards, max_cards, "keywords in instances");
    for (const Card *card : part.cards)
      for (const AbaqusDeck::Text &text : card->data)
        n_bytes += static_cast<double>(text.lines.size());
    within_limit(n_bytes, max_mesh_bytes, "bytes in instances");
    part.instances.push_back(model.scopes.size());
    return model.scopes.emplace_back(AbaqusScope{name, part.cards});
  }

  /// Its first line moves it, and its second then turns it about the axis through two points.
  AbaqusScope &add_instance(const Card &card) {
    const std::string part = card.required("part");
    if (parts.count(folded(part)) == 0)
      throw DataError("there is no part " + in_quotes(part) + " before this instance.");
    AbaqusScope &scope = place(card.required("name"), parts.at(folded(part)));
    if (!model.instances.emplace(folded(scope.name), &scope).second)
      throw DataError("there are two instances named " + in_quotes(scope.name) + ".");
    deck.for_each_line(card, [&](const Fields &fields) {
      const Position start = point_in(fields, 0);
      const Position axis = point_in(fields, 3) - start;
      const double angle = point_in(fields, 6)[0] * degree;
      if (fields.size() <= 3)
        scope.placement.pretranslate(start);
      else if (angle != 0 && axis.isZero(0))
        throw DataError("the two points of the axis are the same.");
      else if (angle != 0)
        scope.placement.pretranslate(-start)
            .prerotate(Eigen::AngleAxisd(angle, axis.normalized()))
            .pretranslate(start);
    });
    return scope;
  }

  /// `n_copies` instances are as large as this one, so a mesh beyond the limits is refused at once.
  void fill(AbaqusScope &scope, double n_copies) {
    const auto n_nodes = static_cast<double>(mesh.nodes.size());
    const auto n_elements = static_cast<double>(mesh.elements.size());
    Eigen::Isometry3d system = Eigen::Isometry3d::Identity();
    for (const Card *card : scope.cards) {
      deck.go_to(*card);
      if (card->is("system"))
        system = local_system(*card);
      else if (card->is("node"))
        add_nodes(scope, *card, scope.placement * system);
    }
    for (const Card *card : scope.cards)
      if (card->is("element"))
        add_elements(scope, *card);
    within_limit(n_copies * (static_cast<double>(mesh.nodes.size()) - n_nodes), max_mesh_nodes,
                 "nodes in instances");
    within_limit(n_copies * (static_cast<double>(mesh.elements.size()) - n_elements),
                 max_mesh_elements, "elements in instances");
  }

  /// From its origin, a point on its first axis, and a point in the plane of its first two.
  Eigen::Isometry3d local_system(const Card &card) {
    std::vector<Position> points;
    deck.for_each_line(card, [&](const Fields &fields) {
      for (std::size_t first = 0; first < fields.size(); first += 3)
        points.push_back(point_in(fields, first));
    });
    Eigen::Isometry3d system = Eigen::Isometry3d::Identity();
    if (!points.empty())
      system.translation() = points[0];
    if (points.size() < 2)
      return system;
    const Position along = points[1] - points[0];
    const Position third =
        points.size() > 2 ? along.cross(points[2] - points[0]).normalized() : Position::UnitZ();
    const Position second = third.cross(along).normalized();
    if (second.isZero(0))
      throw DataError("these points give no axes.");
    system.linear() << second.cross(third), second, third;
    return system;
  }

  void add_nodes(AbaqusScope &scope, const Card &card, const Eigen::Isometry3d &placement) {
    const std::string system = card.option("system").value_or("rectangular");
    const auto first = static_cast<int>(mesh.nodes.size());
    deck.for_each_line(card, [&](const Fields &fields) {
      const std::int64_t label = label_in(fields[0]);
      Position point = point_in(fields, 1);
      if (system == "spherical")
        point = {point[0] * std::cos(point[2] * degree), point[1],
                 point[0] * std::sin(point[2] * degree)};
      if (system == "spherical" || system == "cylindrical")
        point = {point[0] * std::cos(point[1] * degree), point[0] * std::sin(point[1] * degree),
                 point[2]};
      if (!scope.nodes.set(label, mesh.add_node(placement * point)))
        model.note("node", "node " + std::to_string(label) +
                               " is defined again, and the later one counts.");
    });
    scope.ranges[&card] = {first, mesh.nodes.size()};
  }

  /// An element may take several lines.
  void add_elements(AbaqusScope &scope, const Card &card) {
    deck.go_to(card);
    const std::string name = card.option("type").value_or("");
    const auto first = static_cast<int>(mesh.elements.size());
    std::optional<AbaqusType> type;
    std::optional<std::int64_t> label;
    std::vector<int> nodes;
    deck.for_each_line(card, [&](const Fields &fields) {
      const AbaqusType &kind =
          type ? *type : type.emplace(name, static_cast<int>(fields.size()) - 1, dim);
      const bool begins = !label;
      const std::int64_t number = label.emplace(begins ? label_in(fields[0]) : *label);
      if (kind.order != nullptr) {
        for (std::size_t f = begins ? 1 : 0; f < fields.size(); ++f)
          nodes.push_back(node_named(scope, fields[f], number));
        if (static_cast<int>(nodes.size()) < kind.order->n_listed())
          return;
        // The next element's line would pass for the rest of one that is too short.
        if (static_cast<int>(nodes.size()) > kind.order->n_listed() && !begins)
          refuse_count(number, name, *kind.order);
        if (static_cast<int>(nodes.size()) > kind.order->n_listed() &&
            kind.order->element_type().dim > 1)
          model.note("extra",
                     "element " + std::to_string(number) +
                         " has more nodes than its type. As in CalculiX, the first ones count.");
      }
      if (!scope.elements.set(number, kind.order != nullptr ? kind.order->add(mesh, nodes) : -1))
        model.note("element", "two elements have the number " + std::to_string(number) +
                                  ". Sets take the later one.");
      model.is_shell.resize(mesh.elements.size(), kind.is_shell);
      if (kind.is_axisymmetric)
        model.note("axisymmetric",
                   "elements of the type " + name +
                       " give only their plane shape, and do not make the problem axisymmetric.");
      label.reset();
      nodes.clear();
    });
    if (label && type)
      refuse_count(*label, name, *type->order);
    scope.ranges[&card] = {first, mesh.elements.size()};
    // Gmsh writes a card for each entity of its model.
    const std::string set = card.option("elset").value_or("");
    if (const std::string stem = dim == 2 ? "Line" : "Surface";
        starts_with(set, stem) && to_integer(set.substr(stem.size()))) {
      mesh.model.is_from_mesher = true;
      for (int element = first; element < static_cast<int>(mesh.elements.size()); ++element)
        mesh.set_entity(element, first + 1);
    }
  }

  [[noreturn]] static void refuse_count(std::int64_t label, const std::string &type,
                                        const NodeOrder &order) {
    throw DataError("element " + std::to_string(label) + " does not have the " +
                    std::to_string(order.n_listed()) + " nodes of the type " + in_quotes(type) +
                    ".");
  }

  int node_named(AbaqusScope &scope, std::string_view field, std::int64_t element) {
    const auto [owner, label] = model.qualified(scope, field);
    const std::optional<int> node = owner->nodes.find(label_in(label));
    if (!node)
      throw DataError("element " + std::to_string(element) + " has the node " + std::string(field) +
                      ", which is not defined.");
    return *node;
  }

  /// A deck has no mark at its end, so this is the only sign of a file that is cut between lines.
  void note_unused_nodes() {
    std::vector<bool> is_used(mesh.nodes.size());
    for (const int node : mesh.connectivity)
      is_used[node] = true;
    if (const auto count = std::count(is_used.begin(), is_used.end(), false); count > 0)
      mesh.notes.push_back("no element has " + grouped(static_cast<double>(count)) + " of the " +
                           grouped(static_cast<double>(is_used.size())) +
                           " nodes. Unless those are reference points, the file is incomplete.");
  }

  int dim;
  AbaqusModel model;
  AbaqusDeck &deck = model.deck;
  ElementMesh &mesh = model.mesh;
  std::map<std::string, Part> parts;
  /// By scope: the number of its part's instances, if it is the first.
  std::vector<double> n_alike;
  double n_cards = 0;
  double n_bytes = 0;
};

bool is_abaqus(const MeshFile &file) {
  const std::string head = folded(file.head);
  if (head[0] == '*')
    return foreign_format(file).empty();
  // CalculiX skips any text before the first keyword.
  return file.ending == ".inp" && head[0] != '#' && head[0] != '$' &&
         (head.find(" *node") != std::string::npos || head.find(" *include") != std::string::npos);
}

const bool reads_abaqus = add_mesh_format(
    {"a deck of Abaqus or CalculiX, nor a UCD mesh", {".inp"}, is_abaqus, [](const MeshFile &file) {
       return AbaqusReader(file).read();
     }});

} // namespace

AbaqusScope *AbaqusModel::instance_named(const std::string &name) const {
  const auto found = instances.find(folded(unquoted(name)));
  return found == instances.end() ? nullptr : found->second;
}

void AbaqusModel::note(const std::string &kind, const std::string &text) {
  if (std::count(noted.begin(), noted.end(), kind) > 0)
    return;
  noted.push_back(kind);
  mesh.notes.push_back(deck.place() + ": " + text);
}

} // namespace dpgstar
