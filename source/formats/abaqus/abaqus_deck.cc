#include "formats/abaqus/abaqus_deck.h"

#include "base/files.h"
#include "base/text.h"

namespace dpgstar {
namespace {

using DeckText = AbaqusDeck::Text;

/// Takes the first line off a text.
std::string_view next_line(std::string_view &text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return trimmed(line);
}

bool is_comment(std::string_view line) {
  return line.empty() || line.substr(0, 2) == "**";
}

void split_fields(std::string_view line, AbaqusDeck::Fields &fields) {
  fields.clear();
  bool is_quoted = false;
  for (std::size_t at = 0, start = 0; at <= line.size(); ++at)
    if (at == line.size() || (line[at] == ',' && !is_quoted)) {
      fields.push_back(trimmed(line.substr(start, at - start)));
      start = at + 1;
    } else if (line[at] == '"') {
      is_quoted = !is_quoted;
    }
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
}

std::vector<DeckText> pieces_of(std::string_view text, const std::string *file) {
  std::vector<DeckText> pieces;
  bool is_in_data = false;
  bool goes_on = false;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = next_line(text);
    if (is_comment(line))
      continue;
    const bool is_keyword = line[0] == '*';
    // A keyword line that ends in a comma may go on. Some writers end it so, and give data next.
    const bool continues = goes_on && !is_keyword &&
                           (line.find('=') != std::string::npos ||
                            AbaqusKeyword::is_flag(line.substr(0, line.find(','))));
    if (continues || (is_in_data && !is_keyword)) {
      const char *start = pieces.back().lines.data();
      pieces.back().lines = {start, static_cast<std::size_t>(line.data() + line.size() - start)};
    } else {
      pieces.push_back({line, file, number});
    }
    is_in_data = !is_keyword && !continues;
    goes_on = !is_in_data && line.back() == ',';
    if (static_cast<double>(pieces.size()) > 2 * max_cards)
      break; // The deck refuses it.
  }
  return pieces;
}

} // namespace

std::optional<std::string> AbaqusDeck::Card::option(const std::string &name) const {
  const auto found = line.options.find(name);
  return found == line.options.end() ? std::nullopt : std::optional(found->second);
}

std::string AbaqusDeck::Card::required(const std::string &name) const {
  std::string value = option(name).value_or("");
  if (value.empty())
    throw DataError(in_quotes(heading.lines) + " needs the option '" + name + "'.");
  return value;
}

AbaqusDeck::AbaqusDeck(const MeshFile &file) : main_folder(file.path.parent_path()) {
  std::error_code ignored;
  Source &main = sources[std::filesystem::weakly_canonical(file.path, ignored)];
  main.content = decode_text(file.bytes);
  main.pieces = pieces_of(main.content, &main.name);
  try {
    add(main, main_folder, 0);
  } catch (const DataError &error) {
    throw DataError(place() + ": " + error.what());
  }
}

void AbaqusDeck::add(Source &source, const std::filesystem::path &folder, int depth) {
  n_bytes += static_cast<double>(source.content.size());
  within_limit(n_bytes, max_mesh_bytes, "bytes");
  source.is_open = true;
  for (const Text &piece : source.pieces) {
    here = piece;
    within_limit(++n_pieces, 2 * max_cards, "keywords and blocks of data");
    if (piece.lines[0] != '*') {
      if (!cards.empty())
        cards.back().data.push_back(piece);
      continue;
    }
    Fields fields;
    split_fields(piece.lines, fields);
    const Card card{AbaqusKeyword(fields), piece, {}};
    if (!card.is("include"))
      cards.push_back(card);
    if (card.is("include") || card.option("input"))
      include(card.required("input"), folder, depth + 1);
  }
  source.is_open = false;
}

void AbaqusDeck::include(const std::string &name, const std::filesystem::path &folder, int depth) {
  if (depth > max_include_depth)
    throw DataError("includes are nested beyond the limit of " + std::to_string(max_include_depth) +
                    ".");
  within_limit(++n_includes, max_includes, "includes");
  std::string spelled = name;
  std::replace(spelled.begin(), spelled.end(), '\\', '/');
  // Abaqus and CalculiX look where they are run, which is usually beside the main file.
  std::error_code error;
  std::filesystem::path path = main_folder / spelled;
  if (!std::filesystem::exists(path, error))
    path = folder / spelled;
  if (!std::filesystem::is_regular_file(path, error))
    throw DataError("cannot include '" + name + "': " +
                    (std::filesystem::exists(path, error) ? "it is no regular file."
                                                          : "there is no such file."));
  const auto [found, is_new] = sources.try_emplace(std::filesystem::weakly_canonical(path, error));
  Source &source = found->second;
  if (source.is_open)
    throw DataError("'" + name + "' includes itself.");
  if (is_new) {
    source.name = name;
    source.content = decode_text(read_file(path, max_mesh_bytes));
    source.pieces = pieces_of(source.content, &source.name);
  }
  add(source, path.parent_path(), depth);
}

void AbaqusDeck::for_each_line(const Card &card, const std::function<void(const Fields &)> &visit) {
  Fields fields;
  for (const Text &text : card.data) {
    std::string_view rest = text.lines;
    for (int number = text.first_line; !rest.empty(); ++number) {
      const std::string_view line = next_line(rest);
      split_fields(is_comment(line) ? "" : line, fields);
      here = {line, text.file, number};
      if (!fields.empty())
        visit(fields);
    }
  }
}

std::string AbaqusDeck::place() const {
  return "line " + std::to_string(std::max(1, here.first_line)) +
         (here.file == nullptr || here.file->empty() ? "" : " of " + *here.file);
}

} // namespace dpgstar
