#pragma once

#include "formats/abaqus/abaqus_keywords.h"
#include "formats/cursor.h"
#include "formats/mesh_format.h"

#include <functional>

namespace dpgstar {

/// The limits of a deck, with all that it includes.
constexpr int max_include_depth = 16;
constexpr double max_includes = 1e4;
constexpr double max_cards = 3e5;

/// The keywords of an Abaqus or CalculiX file with their data, and with what it includes.
class AbaqusDeck {
public:
  /// Some lines of one file.
  struct Text {
    std::string_view lines;
    /// For messages. Empty for the main file.
    const std::string *file;
    int first_line;
  };

  struct Card {
    AbaqusKeyword line;
    Text heading;
    std::vector<Text> data;

    bool is(std::string_view keyword) const { return line.name == keyword; }
    std::optional<std::string> option(const std::string &name) const;
    /// Throws a DataError if the option is missing.
    std::string required(const std::string &name) const;
  };

  using Fields = std::vector<std::string_view>;

  /// Throws a DataError with the place.
  explicit AbaqusDeck(const MeshFile &file);
  AbaqusDeck(const AbaqusDeck &) = delete;
  AbaqusDeck &operator=(const AbaqusDeck &) = delete;

  /// Calls visit(fields) for each line of a card's data. Empty fields at a line's end are dropped.
  void for_each_line(const Card &card, const std::function<void(const Fields &)> &visit);
  /// Messages name the card or the line that was last gone to.
  void go_to(const Card &card) { here = card.heading; }
  std::string place() const;

  std::vector<Card> cards;

private:
  struct Source {
    std::string name;
    std::string content;
    /// Its keyword lines, and the data between them.
    std::vector<Text> pieces;
    bool is_open = false;
  };

  void add(Source &source, const std::filesystem::path &folder, int depth);
  void include(const std::string &name, const std::filesystem::path &folder, int depth);

  std::filesystem::path main_folder;
  /// By their paths. The cards point into these.
  std::map<std::filesystem::path, Source> sources;
  double n_includes = 0;
  double n_bytes = 0;
  double n_pieces = 0;
  Text here{};
};

} // namespace dpgstar
