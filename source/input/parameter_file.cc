#include "input/parameter_file.h"

#include "base/text.h"
#include "input/declarations.h"

#include <dpgstar/base/errors.h>

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/split.hpp>

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace dpgstar {
namespace {

constexpr std::size_t most_faults = 20;

std::string without_comment(const std::string &line) {
  std::string result;
  for (const char letter : line)
    if (letter != '#')
      result += letter;
    else if (!result.empty() && result.back() == '\\')
      result.back() = '#';
    else
      break;
  return trim(result);
}

/// The next statement with its continuation lines. Advances `line_number` to its last line.
bool read_statement(std::istream &input, std::string &statement, int &line_number) {
  statement.clear();
  for (std::string line; std::getline(input, line);) {
    ++line_number;
    statement += without_comment(line);
    if (statement.empty() || statement.back() != '\\')
      return true;
    statement.pop_back();
  }
  return !statement.empty();
}

void print_comment(std::ostream &output, const std::string &indent, const std::string &text) {
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word; line += " " + word)
    if (indent.size() + line.size() + word.size() > 96) {
      output << indent << '#' << line << '\n';
      line.clear();
    }
  output << indent << '#' << line << '\n';
}

class Parser {
public:
  Parser(ParameterFile &result, const ParameterFile::Reader &read) : result(result), read(read) {}

  std::string text_of(const std::string &file) const {
    std::string text = plain_punctuation(decode_text(read(file)));
    if (text.find('\0') != std::string::npos || starts_with(text, "$MeshFormat"))
      throw InputError(file + ": this is not a parameter file.");
    return text;
  }

  void parse(const std::string &file, const std::string &text, const std::string &prefix) {
    including.push_back(identity_of(file));
    std::istringstream input(text);
    std::vector<Entry> open_sections;
    std::string statement;
    for (int last = 0, first = 1; read_statement(input, statement, last) && !has_given_up();
         first = last + 1)
      if (!statement.empty())
        take(statement,
             {open_sections.empty() ? prefix : open_sections.back().path + "/", "",
              file + ":" + std::to_string(first), file},
             open_sections);
    if (!open_sections.empty() && !has_given_up())
      result.faults.push_back(open_sections.back().origin() + ": this subsection has no 'end'.");
    including.pop_back();
  }

private:
  /// `here` has the path of the open subsection, and the statement's place.
  void take(const std::string &statement, const Entry &here, std::vector<Entry> &open_sections) {
    const std::size_t gap = std::min(statement.find_first_of(" \t"), statement.size());
    const std::string keyword = folded(statement.substr(0, gap));
    const std::string rest = trim(statement.substr(gap));
    const std::size_t equals = rest.find('=');
    if (++n_statements > 3 * max_parameter_entries ||
        result.entries.size() > max_parameter_entries || open_sections.size() > 10)
      throw InputError(here.location + ": the file is beyond the limit of " +
                       std::to_string(max_parameter_entries) +
                       " entries, or of 10 nested subsections.");
    if (keyword == "subsection" && !rest.empty() && rest.find('/') == std::string::npos)
      open_sections.push_back({here.path + rest, "", here.location});
    else if (keyword == "end" && rest.empty() && !open_sections.empty())
      open_sections.pop_back();
    else if (keyword == "end" && rest.empty())
      result.faults.push_back(here.location + ": this 'end' closes no subsection.");
    else if (keyword == "set" && equals != std::string::npos)
      result.entries.push_back({here.path + trim(rest.substr(0, equals)),
                                trim(rest.substr(equals + 1)), here.location, here.file});
    else if (keyword == "include" && !rest.empty())
      include(unquoted(rest), here);
    else
      result.faults.push_back(here.location + ": cannot read '" + statement.substr(0, 80) +
                              "'. A line is 'set NAME = VALUE', 'subsection NAME' (without /), "
                              "'end' or 'include FILE'.");
  }

  void include(std::string name, const Entry &here) {
    std::replace(name.begin(), name.end(), '\\', '/');
    const std::string file = std::filesystem::path(here.file).parent_path() / name;
    if (std::count(including.begin(), including.end(), identity_of(file)) > 0 ||
        including.size() > 20)
      throw InputError(here.location + ": the includes form a cycle: " + file +
                       " is being read already.");
    std::string text;
    try {
      text = text_of(file);
    } catch (const InputError &error) {
      throw InputError(here.location + ": " + error.what());
    }
    parse(file, text, here.path);
  }

  static std::filesystem::path identity_of(const std::string &file) {
    std::error_code ignored;
    const std::filesystem::path canonical = std::filesystem::canonical(file, ignored);
    return canonical.empty() ? std::filesystem::path(file).lexically_normal() : canonical;
  }

  bool has_given_up() const { return result.faults.size() > most_faults; }

  ParameterFile &result;
  const ParameterFile::Reader &read;
  std::vector<std::filesystem::path> including;
  std::size_t n_statements = 0;
};

} // namespace

ParameterFile::ParameterFile(const std::string &file, const Reader &read) {
  Parser parser(*this, read);
  parser.parse(file, parser.text_of(file), "");
}

std::vector<Entry> parse_parameter_file(const std::string &text, const std::string &file) {
  const ParameterFile parsed(file, [&](const std::string &name) {
    return name == file ? text : throw InputError(name + ": cannot be included here.");
  });
  refuse_all(parsed.faults);
  return parsed.entries;
}

void refuse_all(std::vector<std::string> faults) {
  std::set<std::string> seen;
  faults.erase(std::remove_if(faults.begin(), faults.end(),
                              [&](const std::string &fault) { return !seen.insert(fault).second; }),
               faults.end());
  if (faults.size() > most_faults) {
    faults.resize(most_faults);
    faults.emplace_back("There are more faults.");
  }
  if (!faults.empty())
    throw InputError(join(faults, "\n"));
}

Entry parse_override(const std::string &text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos || text.find('\n') != std::string::npos)
    throw InputError("--set: cannot read '" + text + "'. Write --set \"Section/Entry=value\".");
  return {trim(text.substr(0, equals)), trim(text.substr(equals + 1)), "--set"};
}

std::string print_parameter_file(const std::vector<Entry> &entries,
                                 const Declarations &declarations) {
  std::ostringstream output;
  std::vector<std::string> open;
  const auto indent = [&] { return std::string(2 * open.size(), ' '); };
  const auto enter = [&](const std::vector<std::string> &sections) {
    while (open.size() > sections.size() ||
           !std::equal(open.begin(), open.end(), sections.begin())) {
      open.pop_back();
      output << indent() << "end\n";
    }
    while (open.size() < sections.size()) {
      output << (open.empty() ? "\n" : "") << indent() << "subsection " << sections[open.size()]
             << '\n';
      open.push_back(sections[open.size()]);
    }
  };
  for (Entry entry : entries) {
    const Declaration &declaration = match_declaration(entry, declarations);
    std::vector<std::string> sections;
    const std::string path = boost::replace_all_copy(entry.path, "#", "\\#");
    boost::split(sections, path, boost::is_any_of("/"));
    const std::string name = sections.back();
    sections.pop_back();
    enter(sections);
    const std::string &accepted = declaration.pattern.description;
    print_comment(output, indent(),
                  declaration.meaning + (accepted.empty() ? "" : " (" + accepted + ")"));
    output << indent()
           << trim("set " + name + " = " + boost::replace_all_copy(entry.value, "#", "\\#"))
           << '\n';
  }
  enter({});
  return output.str();
}

} // namespace dpgstar
