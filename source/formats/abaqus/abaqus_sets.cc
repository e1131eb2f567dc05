// The sets, surfaces and materials of an Abaqus or CalculiX deck.

#include "base/text.h"
#include "formats/abaqus/abaqus_elements.h"
#include "formats/abaqus/abaqus_model.h"

#include <set>

namespace dpgstar {
namespace {

/// Each kind has its own names.
enum class SetKind { elements, nodes, surface };

struct DeckSet {
  std::string name;
  /// The cards that add to it, of which the first `n_read` are read.
  std::vector<const AbaqusDeck::Card *> cards = {};
  std::size_t n_read = 0;
  /// Of a surface, the elements are its faces.
  std::vector<int> elements = {};
  std::vector<int> nodes = {};
  /// How deep sets are nested in it.
  int depth = 0;
  bool is_open = false;
  bool is_internal = false;
};

void append(std::vector<int> &all, const std::vector<int> &more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// The number that some digits of a name spell, or 0.
int number_of_digits(const std::string &name) {
  std::string digits;
  std::copy_if(name.begin(), name.end(), std::back_inserter(digits),
               [](char c) { return c >= '0' && c <= '9'; });
  return static_cast<int>(std::min<std::int64_t>(to_integer(digits).value_or(0), INT32_MAX - 1));
}

int leading_number(const std::string &text) {
  return number_of_digits(text.substr(0, text.find_first_not_of("0123456789")));
}

class SetReader {
public:
  explicit SetReader(AbaqusModel &model)
      : model(model), dim(mesh.dim()), region_numbers(mesh.elements.size()) {}

  void read() {
    for (AbaqusScope &scope : model.scopes)
      for (const Card *card : scope.cards)
        if (DeckSet *set = set_of(scope, *card)) {
          set->cards.push_back(card);
          set->is_internal = card->option("internal") || starts_with(set->name, "_");
        }
    for (AbaqusScope &scope : model.scopes) {
      for (const Card *card : scope.cards)
        if (DeckSet *set = set_of(scope, *card);
            set != nullptr && set->n_read < set->cards.size() && set->cards[set->n_read] == card)
          read_next_card(scope, *set);
      for (const Card *card : scope.cards)
        if (card->is("solidsection") || card->is("shellsection"))
          section(scope, *card);
    }
    export_names();
    export_numbers();
  }

private:
  using Card = AbaqusDeck::Card;
  using Fields = AbaqusDeck::Fields;
  using Key = std::tuple<const AbaqusScope *, std::string, SetKind>;

  /// The set that a card adds to, if any.
  DeckSet *set_of(const AbaqusScope &scope, const Card &card) {
    const bool has_nodes = card.is("nset") || card.is("node");
    const bool has_elements = card.is("elset") || card.is("element");
    if (!has_nodes && !has_elements && !card.is("surface"))
      return nullptr;
    model.deck.go_to(card);
    const std::string name = card.option(has_nodes      ? "nset"
                                         : has_elements ? "elset"
                                                        : "name")
                                 .value_or("");
    // meshio writes Gmsh's bookkeeping as if it were a set.
    if (name.empty() || starts_with(name, "gmsh:"))
      return nullptr;
    const SetKind kind = has_nodes      ? SetKind::nodes
                         : has_elements ? SetKind::elements
                                        : SetKind::surface;
    within_limit(static_cast<double>(sets.size()), max_mesh_sets, "sets");
    return &sets.try_emplace({&scope, folded(name), kind}, DeckSet{name}).first->second;
  }

  void read_next_card(AbaqusScope &scope, DeckSet &set) {
    const Card &card = *set.cards[set.n_read++];
    model.deck.go_to(card);
    if (++n_open > max_set_depth)
      refuse_depth();
    set.is_open = true;
    if (card.is("surface"))
      surface(scope, card, set);
    else if (card.is("nset") || card.is("elset"))
      members(scope, card, set);
    else
      whole_card(scope, card, set);
    set.is_open = false;
    --n_open;
  }

  [[noreturn]] static void refuse_depth() {
    throw DataError("sets are nested beyond the limit of " + std::to_string(max_set_depth) + ".");
  }

  void whole_card(const AbaqusScope &scope, const Card &card, DeckSet &set) {
    const auto [first, end] = scope.ranges.at(&card);
    const int block = starts_with(folded(set.name), "eb") ? leading_number(set.name.substr(2)) : 0;
    for (int index = first; index < end; ++index) {
      (card.is("node") ? set.nodes : set.elements).push_back(index);
      if (card.is("element"))
        region_numbers[index] = block;
    }
  }

  /// A set as it stands now, or as it will be if all its cards are still to come.
  const DeckSet &used_set(AbaqusScope &scope, std::string_view word, SetKind kind, DeckSet &user) {
    AbaqusScope *owner = &scope;
    auto found = sets.find({owner, folded(unquoted(std::string(word))), kind});
    if (found == sets.end()) {
      const std::string whole = unquoted(std::string(word));
      const auto [instance, name] =
          model.qualified(scope, word.find("\".") == std::string::npos ? whole : word);
      owner = instance;
      found = sets.find({owner, folded(unquoted(std::string(name))), kind});
    }
    if (found == sets.end() || (&found->second == &user && user.n_read == 1))
      throw DataError(found != sets.end()
                          ? "the set " + in_quotes(word) + " contains itself."
                          : in_quotes(word) + " is neither a number nor a set that is defined.");
    DeckSet &set = found->second;
    if (&set == &user)
      return nothing;
    if (set.is_open)
      throw DataError("the sets " + in_quotes(set.name) + " and " + in_quotes(user.name) +
                      " contain each other.");
    for (const bool is_to_come = set.n_read == 0; is_to_come && set.n_read < set.cards.size();)
      read_next_card(*owner, set);
    user.depth = std::max(user.depth, set.depth + 1);
    if (user.depth > max_set_depth)
      refuse_depth();
    for (std::vector<int> *members : {&set.elements, &set.nodes}) {
      mesh.count_members(static_cast<double>(members->size()));
      if (!std::is_sorted(members->begin(), members->end()))
        std::sort(members->begin(), members->end());
      members->erase(std::unique(members->begin(), members->end()), members->end());
    }
    return set;
  }

  /// The nodes or elements that a label or a set's name stands for.
  std::vector<int> named_by(AbaqusScope &scope, std::string_view word, SetKind kind,
                            DeckSet &user) {
    const auto [owner, rest] = model.qualified(scope, word);
    const std::optional<std::int64_t> label = to_integer(rest);
    if (!label) {
      const DeckSet &set = used_set(scope, word, kind, user);
      return kind == SetKind::nodes ? set.nodes : set.elements;
    }
    const std::optional<int> index =
        (kind == SetKind::nodes ? owner->nodes : owner->elements).find(*label);
    if (!index)
      model.note("member", "the set " + in_quotes(user.name) + " has the " +
                               (kind == SetKind::nodes ? "node " : "element ") + std::string(word) +
                               ", which is not defined.");
    return std::vector<int>(index.value_or(-1) >= 0 ? 1 : 0, index.value_or(-1));
  }

  void members(AbaqusScope &own_scope, const Card &card, DeckSet &set) {
    const std::optional<std::string> instance = card.option("instance");
    AbaqusScope *scope = instance ? model.instance_named(*instance) : &own_scope;
    if (scope == nullptr)
      throw DataError("there is no instance " + in_quotes(instance.value_or("")) + ".");
    const SetKind kind = card.is("nset") ? SetKind::nodes : SetKind::elements;
    std::vector<int> &all = kind == SetKind::nodes ? set.nodes : set.elements;
    if (const std::optional<std::string> cells = card.option("elset");
        cells && kind == SetKind::nodes)
      for (const int element : used_set(*scope, *cells, SetKind::elements, set).elements)
        for (int n = 0; n < mesh.elements[element].type->n_nodes(); ++n)
          all.push_back(mesh.node_of(mesh.elements[element], n));
    const bool generates = card.option("generate").has_value();
    model.deck.for_each_line(card, [&](const Fields &fields) {
      if (generates)
        return generate(kind == SetKind::nodes ? scope->nodes : scope->elements, fields, all);
      for (const std::string_view word : fields)
        if (!word.empty())
          append(all, named_by(*scope, word, kind, set));
    });
  }

  void generate(const AbaqusLabels &labels, const Fields &fields, std::vector<int> &all) {
    std::array<std::int64_t, 3> range{-1, -1, 1};
    for (std::size_t f = 0; f < std::min(fields.size(), range.size()); ++f)
      range[f] = std::min<std::int64_t>(to_integer(fields[f]).value_or(-1), INT64_MAX / 2);
    const auto [first, last, step] = range;
    if (first < 0 || last < first || step < 1 || fields.size() > range.size())
      throw DataError(
          "GENERATE needs a first number, a last that is not below it, and a positive step.");
    const std::int64_t count = (last - first) / step + 1;
    mesh.count_members(static_cast<double>(count));
    for (std::int64_t label = first; label <= last; label += step)
      if (const int index = labels.find(label).value_or(-1); index >= 0)
        all.push_back(index);
  }

  void surface(AbaqusScope &scope, const Card &card, DeckSet &set) {
    const std::string type = card.option("type").value_or("element");
    const std::string combine = card.option("combine").value_or("");
    if ((type != "element" && type != "node") || card.option("crop") ||
        (!combine.empty() && combine != "union"))
      return model.note("surface", "the surface " + in_quotes(set.name) +
                                       " is not made of faces or nodes, and is left out.");
    model.deck.for_each_line(card, [&](const Fields &fields) {
      if (!combine.empty()) {
        for (const std::string_view word : fields) {
          const DeckSet &part = used_set(scope, word, SetKind::surface, set);
          append(set.elements, part.elements);
          append(set.nodes, part.nodes);
        }
      } else if (type == "node") {
        append(set.nodes, named_by(scope, fields[0], SetKind::nodes, set));
      } else {
        for (const int element : named_by(scope, fields[0], SetKind::elements, set))
          add_faces(element, fields.size() > 1 ? folded(std::string(fields[1])) : "", set.elements);
      }
    });
  }

  /// Without a label, all of an element's sides count that lie on the boundary.
  void add_faces(int element, const std::string &label, std::vector<int> &faces) {
    const ElementType &type = *mesh.elements[element].type;
    std::int64_t number = label.empty() ? 0 : to_integer(label.substr(1)).value_or(-1);
    if (type.dim < dim) {
      if (label.empty() || label[0] != 'e')
        faces.push_back(element);
      return;
    }
    if (type.dim == 2 && starts_with_any(label, {"sp", "sn"})) // The plane itself.
      return;
    if (model.is_shell[element] && label[0] == 's' && number > 0 && numbers_shells_as_calculix()) {
      number -= 2;
      if (number < 1)
        return;
    }
    if (!label.empty() && abaqus_side(type, number) == 0)
      throw DataError("an element with " + std::to_string(type.n_corners) +
                      " corners has no side " + in_quotes(label) + ".");
    for (const Corners side : type.sides)
      if (label.empty() || side == abaqus_side(type, number))
        faces.push_back(mesh.add_side(element, side));
  }

  /// In Abaqus a shell's edges are E1 to E4, and deal.II takes S1 to S4 for those. In CalculiX they
  /// are S3 to S6.
  bool numbers_shells_as_calculix() {
    if (!has_fifth_side) {
      has_fifth_side = false;
      AbaqusDeck &deck = model.deck;
      for (const Card &card : deck.cards)
        for (const AbaqusDeck::Text &text : card.data)
          for (const char *label : {"S5", "s5", "S6", "s6"})
            for (Cursor in(text.lines); card.is("surface") && in.n_left() > 0;)
              if (const std::string_view line = in.rest_of_line();
                  trimmed(line.substr(line.rfind(',') + 1)) == label)
                has_fifth_side = true;
      if (!*has_fifth_side && mesh.grid_in_order)
        mesh.warnings.push_back(
            "In the mesh, at " + deck.place() + ", " +
            "S1 to S4 are taken for the edges of a shell. If the file is for CalculiX, "
            "where they begin at S3, write E1 to E4.");
    }
    return *has_fifth_side || !mesh.grid_in_order;
  }

  void section(AbaqusScope &scope, const Card &card) {
    model.deck.go_to(card);
    const std::string material = card.option("material").value_or("");
    const auto found =
        sets.find({&scope, folded(card.option("elset").value_or("")), SetKind::elements});
    if (material.empty() || found == sets.end())
      return;
    const DeckSet &set = found->second;
    mesh.count_members(static_cast<double>(set.elements.size()));
    append(
        materials.try_emplace(folded(material), ElementMesh::Set{material}).first->second.elements,
        set.elements);
    // GridIn knows only the sets of *ELSET here.
    const std::size_t dash = material.find('-');
    const int number = leading_number(material.substr(dash + 1));
    if (number > 0 || set.cards.back()->is("elset"))
      for (const int element : set.elements)
        if (set.cards.back()->is("elset") || region_numbers[element] == 0)
          region_numbers[element] = number;
  }

  /// A name alone means the model's set, or else that set in all instances.
  void export_names() {
    std::set<std::string> names_of_model;
    for (const auto &[key, set] : sets)
      if (std::get<0>(key)->name.empty())
        names_of_model.insert(std::get<1>(key));
    std::map<std::string, ElementMesh::Set> named;
    const auto add = [&](const std::string &name, const DeckSet &set, bool is_listed) {
      ElementMesh::Set &all = named.try_emplace(folded(name), ElementMesh::Set{name}).first->second;
      append(all.elements, set.elements);
      append(all.nodes, set.nodes);
      all.is_listed = all.tags = is_listed;
    };
    for (const auto &[key, set] : sets) {
      const std::string &instance = std::get<0>(key)->name;
      const bool is_hidden = !instance.empty() && names_of_model.count(std::get<1>(key)) > 0;
      if (!is_hidden)
        add(set.name, set, !set.is_internal);
      if (!instance.empty())
        add(instance + "." + set.name, set, is_hidden && !set.is_internal);
    }
    for (const auto &[name, scope] : model.instances) {
      ElementMesh::Set instance{scope->name};
      for (const auto &[card, range] : scope->ranges)
        for (int element = range.first; element < range.second && card->is("element"); ++element)
          instance.elements.push_back(element);
      instance.is_listed = model.instances.size() > 1;
      materials.emplace(name, std::move(instance));
    }
    for (auto &[name, set] : materials) {
      set.tags = false;
      // Faces or nodes may have the same name.
      const std::vector<int> &taken = named[name].elements;
      if (std::none_of(taken.begin(), taken.end(),
                       [&](int e) { return mesh.elements[e].type->dim == dim; }) &&
          !set.name.empty())
        mesh.add_set(std::move(set));
    }
    for (auto &[name, set] : named)
      if (!set.name.empty())
        mesh.add_set(std::move(set)).escapes_grid_in = mesh.grid_in_order.has_value();
  }

  /// The numbers that deal.II gives: the digits in a surface's name, the 3 of ELSET=EB3, and that
  /// of MATERIAL=Steel-3.
  void export_numbers() {
    const std::size_t first = mesh.sets.size();
    NumberedSets numbered;
    for (std::size_t element = 0; element < region_numbers.size(); ++element)
      if (region_numbers[element] > 0 && mesh.elements[element].type->dim == dim)
        numbered.add(mesh, static_cast<int>(element), region_numbers[element]);
    for (const auto &[key, set] : sets)
      if (const int number = number_of_digits(set.name);
          std::get<2>(key) == SetKind::surface && number > 0)
        for (const int face : set.elements)
          numbered.add(mesh, face, number);
    numbered.move_into(mesh);
    for (std::size_t s = first; s < mesh.sets.size(); ++s)
      mesh.sets[s].is_listed = false;
  }

  AbaqusModel &model;
  ElementMesh &mesh = model.mesh;
  int dim;
  std::map<Key, DeckSet> sets;
  const DeckSet nothing{};
  std::map<std::string, ElementMesh::Set> materials;
  std::vector<int> region_numbers;
  int n_open = 0;
  std::optional<bool> has_fifth_side;
};

} // namespace

void read_abaqus_sets(AbaqusModel &model) {
  SetReader(model).read();
}

} // namespace dpgstar
