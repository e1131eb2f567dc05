#pragma once

namespace dpgstar {

/// A face as one of its cells has it.
struct CellFace {
  /// Its number in a NamedSets, and back.
  int id() const { return most_faces * cell + face; }
  static CellFace of(int id) { return {id / most_faces, id % most_faces}; }

  bool exists() const { return cell >= 0; }
  bool operator<(const CellFace &other) const { return id() < other.id(); }
  bool operator==(const CellFace &other) const { return id() == other.id(); }

  int cell = -1;
  int face = 0;
  static constexpr int most_faces = 6;
};

} // namespace dpgstar
