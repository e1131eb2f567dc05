#pragma once

#include <stdexcept>

namespace dpgstar {

/// Bad input, found by every rank alike. The program exits with status 2.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A run that cannot go on, known to every rank. The program exits with status 1.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Bad data at a point that only some ranks see. `collectively` turns it into an InputError.
class DataError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace dpgstar
