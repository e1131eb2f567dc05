#pragma once

#include <random>
#include <string>

/// With a few bytes changed, dropped or repeated.
inline std::string mutated(std::string bytes, std::mt19937 &random) {
  const std::string letters = "0123456789-$ \n{|}(\"\\*,=<.";
  const auto below = [&](std::size_t n) { return random() % n; };
  for (std::size_t n = 1 + below(3); n > 0; --n) {
    const std::size_t at = below(bytes.size());
    const std::size_t kind = below(5);
    if (kind < 2)
      bytes[at] = kind == 0 ? static_cast<char>(random()) : letters[below(letters.size())];
    else if (kind == 2)
      bytes.insert(at, std::string(1 + below(12), '9'));
    else
      bytes.replace(at, kind == 3 ? below(8) : 0,
                    bytes.substr(below(bytes.size()), kind == 3 ? 1 : below(30)));
  }
  return bytes;
}
