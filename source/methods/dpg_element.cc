#include "methods/dpg_element.h"

#include "base/text.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// A coupled problem's own form is the first of these that it has.
const std::vector<std::pair<std::string, WeakForm>> &forms() {
  static const std::vector<std::pair<std::string, WeakForm>> all{{"ultraweak", WeakForm::ultraweak},
                                                                 {"primal", WeakForm::primal},
                                                                 {"mixed", WeakForm::mixed},
                                                                 {"strong", WeakForm::strong}};
  return all;
}

/// The regions, which may be none, and the name of their form.
std::pair<std::string, std::string> parts_of(const std::string &piece) {
  const std::size_t colon = piece.rfind(':');
  if (colon == std::string::npos)
    return {"", piece};
  return {trim(piece.substr(0, colon)), trim(piece.substr(colon + 1))};
}

Pattern form_pattern() {
  std::vector<std::string> names;
  for (const auto &[name, form] : forms())
    names.push_back(name);
  const Pattern choice = Pattern::choice(names);
  return {choice.description, [choice](const std::string &text) {
            std::vector<std::string> pieces = split(text, ';');
            if (text.find(':') == std::string::npos)
              return choice.normalize(text);
            for (std::string &piece : pieces) {
              const auto [regions, name] = parts_of(piece);
              if (regions.empty())
                throw std::invalid_argument(
                    "'" + piece +
                    "' names no region. Write a list such as 'rubber: ultraweak; steel: primal'.");
              piece = regions + ": " + choice.normalize(name);
            }
            return join(pieces, "; ");
          }};
}

/// For each id that a cell has.
std::map<int, WeakForm> read_region_forms(const Entry &entry, const CoarseMesh &mesh) {
  std::map<int, WeakForm> named;
  WeakForm elsewhere = WeakForm::ultraweak;
  for (const std::string &piece : split(entry.value, ';')) {
    const std::pair<std::string, std::string> parts = parts_of(piece);
    const WeakForm form = std::find_if(forms().begin(), forms().end(), [&](const auto &any) {
                            return any.first == parts.second;
                          })->second;
    if (parts.first.empty())
      elsewhere = form;
    else
      for (const int id : mesh.regions.find_all(parts.first, entry))
        if (named.emplace(id, form).first->second != form)
          entry.refuse("the region '" + mesh.regions.labels().at(id) + "' has two formulations.");
  }
  std::map<int, WeakForm> all;
  for (int c = 0; c < static_cast<int>(mesh.cells().size()); ++c)
    all.emplace(mesh.region_id(c), named.emplace(mesh.region_id(c), elsewhere).first->second);
  return all;
}

} // namespace

Declaration formulation_entry() {
  return {"Discretization/Formulation", "ultraweak", form_pattern(),
          "The weak form of Method = dpg. The last three have conforming trial functions. Or one "
          "for each region, as in 'rubber: ultraweak; steel: primal'. A region that is left out is "
          "ultraweak."};
}

Declaration enrichment_entry() {
  return {"Discretization/Enrichment", "1", Pattern::integer(0, 4),
          "dp: the test space has the degree Order + dp. DPG needs 1 or more, and ll* has none."};
}

ElementSettings read_dpg_element(const Parameters &parameters, const CoarseMesh &mesh) {
  const std::map<int, WeakForm> by_region =
      read_region_forms(parameters["Discretization/Formulation"], mesh);
  const auto first = std::find_if(forms().begin(), forms().end(), [&](const auto &form) {
    return std::any_of(by_region.begin(), by_region.end(),
                       [&](const auto &region) { return region.second == form.second; });
  });
  ElementSettings element = ElementSettings::read(parameters, first->second);
  for (const auto &[id, form] : by_region)
    if (form != element.form)
      element.region_forms[id] = form;
  element.enrichment = parameters["Discretization/Enrichment"].integer();
  return element;
}

} // namespace dpgstar
