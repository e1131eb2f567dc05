// Seeded properties of the parsers that the project wrote itself, under the address and
// undefined-behaviour sanitizers.

#include "base/text.h"
#include "input/parameter_file.h"
#include "properties/mutation.h"
#include "run/checkpoint_format.h"
#include "study/alternatives.h"
#include "support/files.h"

#include <dpgstar/base/errors.h>
#include <dpgstar/base/expression.h>

#include <gtest/gtest.h>

#include <random>
#include <sstream>

namespace {

using namespace dpgstar;

class parsers : public testing::Test {
protected:
  std::size_t below(std::size_t n) { return random() % n; }

  std::string any_of(const std::vector<std::string> &pieces, std::size_t most) {
    std::string text;
    for (std::size_t n = below(most + 1); n > 0; --n)
      text += pieces[below(pieces.size())];
    return text;
  }

  std::string mutated(const std::string &bytes) { return ::mutated(bytes, random); }

  /// Whether `work` accepts its input. Any exception but a refusal fails the test.
  static bool accepts(const std::function<void()> &work) {
    try {
      work();
      return true;
    } catch (const InputError &) {
    } catch (const DataError &) {
    } catch (const DamagedCheckpoint &) {
    }
    return false;
  }

  std::mt19937 random{2026};
};

TEST_F(parsers, DecodingGivesTheSameTextAgain) {
  for (int trial = 0; trial < 2000; ++trial) {
    const std::string text = decode_text(
        "ab" + any_of({"a", "\xE9", "é", "\xFF", "\r", "\n", "\x96", "\xF0\x9F", "左"}, 12));
    EXPECT_EQ(decode_text(text), text);
    EXPECT_FALSE(contains(text, "\r"));
    decode_text(mutated("\xFF\xFE" + text));
  }
}

TEST_F(parsers, PrintedParametersReadBack) {
  const Declarations declarations{{"A", "", Pattern::text(), "x"},
                                  {"S/*/B", "", Pattern::text(), "y"},
                                  {"S/T/U/C", "", Pattern::text(), "z"}};
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<Entry> entries(below(6));
    for (Entry &entry : entries)
      entry = {std::vector<std::string>{"A", "S/a # b/B", "S/end/B", "S/T/U/C"}[below(4)],
               trim(any_of({"x", " ", "#", "=", "{", "|", "end", "é", "\\x"}, 8)), ""};
    const std::vector<Entry> read =
        parse_parameter_file(print_parameter_file(entries, declarations), "f");
    ASSERT_EQ(read.size(), entries.size());
    for (std::size_t i = 0; i < read.size(); ++i)
      EXPECT_EQ(read[i].path + "=" + read[i].value, entries[i].path + "=" + entries[i].value);
  }
}

TEST_F(parsers, ADamagedParameterFileIsReadOrRefused) {
  const std::string file = content_of(source_path("parameters/goals/flux-on-boundary.prm"));
  int n_accepted = 0;
  for (int trial = 0; trial < 500; ++trial)
    n_accepted +=
        accepts([&] { expand_alternatives(parse_parameter_file(mutated(file), "f")); }) ? 1 : 0;
  EXPECT_GT(n_accepted, 50);
  EXPECT_LT(n_accepted, 450);
}

TEST_F(parsers, AlternativesMultiply) {
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<Entry> entries(1 + below(4));
    std::size_t product = 1;
    for (Entry &entry : entries) {
      const std::vector<std::string> choices(1 + below(4), "f(a|b)");
      entry.value = "k + {" + join(choices, " | ") + "}";
      product *= choices.size();
    }
    const std::vector<Combination> all = expand_alternatives(entries);
    EXPECT_EQ(all.size(), product);
    EXPECT_EQ(all.back().entries.back().value, "k + f(a|b)");
  }
}

TEST_F(parsers, AFormulaIsRefusedOrMeansTheSameInAnySpelling) {
  const Symbols symbols{2, {{"k", 0.5}}, {"region", {{1, "a b"}}}};
  const auto value_of = [&](const std::string &text) {
    return Expression({"E", text, "f"}, symbols, 1)(Position(0.3, 0.7, 0), 1)(0, 0);
  };
  int n_accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = any_of({"x", "k", "2", "+y", "-1.5", "^2", "*k", "sin(x)", "+in(a b)",
                                     "in(", "(", ")", ",", "\"", "=", "&&", "max(", "é"},
                                    4);
    double value = 0;
    if (!accepts([&] { value = value_of(text); }))
      continue;
    ++n_accepted;
    std::string respelled;
    for (const char letter : text)
      respelled += letter == '^'   ? "**"
                   : letter == '-' ? "−"
                                   : std::string(1, static_cast<char>(std::toupper(letter)));
    EXPECT_EQ(value_of(respelled), value) << text;
  }
  EXPECT_GT(n_accepted, 100);
}

TEST_F(parsers, ACheckpointReadsBackAndAnyDamageShows) {
  CheckpointHead head{{{"Dimension", "2"}},
                      {std::vector<CycleRecord>(2), true, false, 1},
                      {1, {{"a picture", "bytes", 0, 1}}},
                      {0, 1},
                      1};
  head.state.cycles[1].goal = M_PI;
  head.state.cycles[1].errors["u"] = 1e-300;
  const std::string bytes =
      encode_head(head) +
      encode_cells({{{3, 29, (1ULL << 58) - 1}, 2, {true, 3}, DenseVector::LinSpaced(5, 0, 1)}});
  const auto reencoded = [](const std::string &file) {
    std::istringstream stream(file);
    std::vector<SavedCell> cells;
    const CheckpointHead read =
        decode_checkpoint(stream, [&](SavedCell &&cell) { cells.push_back(std::move(cell)); });
    return encode_head(read) + encode_cells(cells);
  };
  EXPECT_EQ(reencoded(bytes), bytes);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string flipped = bytes;
    flipped[at] = static_cast<char>(flipped[at] ^ (1 << below(8)));
    EXPECT_THROW(reencoded(flipped), DamagedCheckpoint) << at;
    EXPECT_THROW(reencoded(bytes.substr(0, at)), DamagedCheckpoint) << at;
  }
}

} // namespace
