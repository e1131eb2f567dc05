#include "linear/sparse_cholesky.h"

#include "base/assertion.h"
#include "base/progress.h"
#include "linear/nested_dissection.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace dpgstar {
namespace {

using Block = SparseCholesky::Block;

/// Adds the parts of a block between which all entries are zero.
void add_uncoupled_parts(Block block, std::vector<Block> &parts) {
  const std::size_t size = block.unknowns.size();
  std::vector<bool> is_taken(size);
  std::size_t n_taken = 0;
  for (int seed = 0; n_taken < size; ++seed) {
    if (is_taken[seed])
      continue;
    std::vector<int> rows{seed};
    is_taken[seed] = true;
    for (std::size_t next = 0; next < rows.size() && n_taken + rows.size() < size; ++next)
      for (int i = seed; i < static_cast<int>(size); ++i)
        if (!is_taken[i] && block.values(i, rows[next]) != 0) {
          is_taken[i] = true;
          rows.push_back(i);
        }
    if (rows.size() == size) {
      parts.push_back(std::move(block));
      return;
    }
    n_taken += rows.size();
    Block &part = parts.emplace_back(Block{rows, block.values(rows, rows)});
    for (int &row : part.unknowns)
      row = block.unknowns[row];
  }
}

/// For each unknown a number from 0, which it shares with those that are in the same blocks.
std::vector<int> group_unknowns(const std::vector<Block> &blocks, int n_unknowns) {
  std::vector<int> groups(n_unknowns);
  // Each block moves its share of a group to a new one. This has the last block to do so, and that.
  std::vector<std::pair<const Block *, int>> moves(1);
  for (const Block &block : blocks)
    for (const int unknown : block.unknowns) {
      int &group = groups[unknown];
      if (moves[group].first != &block) {
        moves[group] = {&block, moves.size()};
        moves.emplace_back();
      }
      group = moves[group].second;
    }
  std::vector<int> numbers(moves.size(), -1);
  int count = 0;
  for (int &group : groups) {
    DPGSTAR_ASSERT(group > 0, "each unknown is in a block");
    group = numbers[group] = numbers[group] < 0 ? count++ : numbers[group];
  }
  return groups;
}

void sort_uniquely(std::vector<int> &list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

} // namespace

/// Finds the fronts. A node is a group of unknowns, and the nodes count in the order of
/// elimination.
class SparseCholesky::Analysis {
public:
  Analysis(const std::vector<Block> &blocks, int n_unknowns)
      : node_of(group_unknowns(blocks, n_unknowns)) {
    Cliques graph{{}, std::vector<int>(*std::max_element(node_of.begin(), node_of.end()) + 1)};
    for (const int group : node_of)
      ++graph.sizes[group];
    for (const Block &block : blocks) {
      std::vector<int> &clique = graph.members.emplace_back();
      for (const int unknown : block.unknowns)
        if (clique.empty() || clique.back() != node_of[unknown])
          clique.push_back(node_of[unknown]);
      sort_uniquely(clique);
    }
    const std::vector<int> turns = elimination_turns(graph);
    nodes.resize(turns.size());
    for (int &node : node_of)
      ++nodes[node = turns[node]].size;
    for (int b = 0; b < static_cast<int>(blocks.size()); ++b) {
      std::vector<int> &clique = graph.members[b];
      for (int &group : clique)
        group = turns[group];
      Node &first = nodes[*std::min_element(clique.begin(), clique.end())];
      first.blocks.push_back(b);
      first.remaining.insert(first.remaining.end(), clique.begin(), clique.end());
    }
    for (int k = 0; k < static_cast<int>(nodes.size()); ++k)
      eliminate(k);
  }

  void set_fronts(SparseCholesky &result) {
    std::vector<int> starts(nodes.size());
    std::vector<int> front_of(nodes.size());
    int place = 0;
    for (Node &node : nodes)
      for (const int member : node.eliminated)
        starts[member] = std::exchange(place, place + nodes[member].size);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      Node &node = nodes[k];
      if (node.eliminated.empty())
        continue;
      front_of[k] = static_cast<int>(result.fronts.size());
      Front &front = result.fronts.emplace_back(Front{starts[node.eliminated[0]], node.height});
      std::sort(node.remaining.begin(), node.remaining.end(),
                [&](int a, int b) { return starts[a] < starts[b]; });
      front.remaining.resize(node.width);
      auto next = front.remaining.begin();
      for (const int later : node.remaining) {
        std::iota(next, next + nodes[later].size, starts[later]);
        next += nodes[later].size;
      }
      for (const int child : node.children)
        front.children.push_back(front_of[child]);
      front.blocks = std::move(node.blocks);
    }
    for (const int node : node_of)
      result.places.push_back(starts[node]++);
  }

private:
  /// With the front that ends at it, unless a later one has taken that over.
  struct Node {
    int size = 0;
    std::vector<int> eliminated;
    std::vector<int> remaining;
    /// The unknowns of those two.
    Index height = 0;
    Index width = 0;
    std::vector<int> children;
    std::vector<int> blocks;
  };

  void eliminate(int k) {
    Node &node = nodes[k];
    for (const int child : node.children)
      node.remaining.insert(node.remaining.end(), nodes[child].remaining.begin(),
                            nodes[child].remaining.end());
    sort_uniquely(node.remaining);
    node.remaining.erase(node.remaining.begin());
    for (const int later : node.remaining)
      node.width += nodes[later].size;
    if (!node.remaining.empty())
      nodes[node.remaining[0]].children.push_back(k);
    if (!node.children.empty())
      take_over_a_child(node);
    node.eliminated.push_back(k);
    node.height += node.size;
  }

  /// That saves a pass over the child's whole update, at the price of some zeros in its columns.
  void take_over_a_child(Node &node) {
    const auto widest =
        std::max_element(node.children.begin(), node.children.end(),
                         [&](int a, int b) { return nodes[a].width < nodes[b].width; });
    Node &child = nodes[*widest];
    if (child.height * (node.size + node.width - child.width) > 4 * child.width)
      return;
    node.children.erase(widest);
    node.children.insert(node.children.end(), child.children.begin(), child.children.end());
    node.blocks.insert(node.blocks.end(), child.blocks.begin(), child.blocks.end());
    node.eliminated = std::exchange(child.eliminated, {});
    node.height = child.height;
    child.remaining = std::vector<int>();
  }

  std::vector<int> node_of;
  std::vector<Node> nodes;
};

SparseCholesky::SparseCholesky(std::vector<Block> given, int n_unknowns) {
  for (Block &block : given)
    add_uncoupled_parts(std::move(block), blocks);
  if (n_unknowns > 0)
    Analysis(blocks, n_unknowns).set_fronts(*this);
}

double SparseCholesky::bytes() const {
  const auto width = [](const Front &front) { return static_cast<Index>(front.remaining.size()); };
  Index held = 0;
  Index most = 0;
  for (const Front &front : fronts) {
    held += front.size * (front.size + width(front)) + width(front) * width(front);
    most = std::max(most, held);
    for (const int child : front.children)
      held -= width(fronts[child]) * width(fronts[child]);
  }
  return 8 * static_cast<double>(most);
}

bool SparseCholesky::factorize() {
  // What each front takes away from the matrix of its remaining places.
  std::vector<Matrix> updates(fronts.size());
  std::vector<int> position(places.size());
  std::vector<int> at;
  // The last few fronts take most of the time, so the progress counts multiplications.
  const auto work_of = [](const Front &front) {
    const auto n = static_cast<double>(front.size);
    const auto width = static_cast<double>(front.remaining.size());
    return n * (n * n / 3 + n * width + width * width);
  };
  double all_work = 0;
  for (const Front &front : fronts)
    all_work += work_of(front);
  double work = 0;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    Front &front = fronts[f];
    const auto n = static_cast<int>(front.size);
    const auto width = static_cast<int>(front.remaining.size());
    std::iota(&position[front.first], &position[front.first] + n, 0);
    for (int i = 0; i < width; ++i)
      position[front.remaining[i]] = n + i;
    // Calls visit(values, sign) for each summand, with the positions of its rows in `at`.
    const auto for_each_summand = [&](const auto &visit) {
      for (const int b : front.blocks) {
        at.clear();
        for (const int unknown : blocks[b].unknowns)
          at.push_back(position[places[unknown]]);
        visit(blocks[b].values, 1.0);
      }
      for (const int child : front.children) {
        at.clear();
        for (const int place : fronts[child].remaining)
          at.push_back(position[place]);
        visit(updates[child], -1.0);
      }
    };

    front.lower.setZero(n, n);
    front.coupling.setZero(n, width);
    std::vector<int> rows;
    for_each_summand([&](const Matrix &values, double sign) {
      rows.clear();
      for (int i = 0; i < values.rows(); ++i)
        if (at[i] < n)
          rows.push_back(i);
      for (Index j = 0; j < values.cols(); ++j) {
        double *column = at[j] < n ? &front.lower(0, at[j]) : &front.coupling(0, at[j] - n);
        for (const int i : rows)
          column[at[i]] += sign * values(i, j);
      }
    });
    if (!cholesky(front.lower))
      return false;
    if (width > 0) {
      solve_lower(front.lower, front.coupling);
      updates[f] = normal_matrix(front.coupling);
    }
    for_each_summand([&](Matrix &values, double sign) {
      rows.clear();
      for (int i = 0; i < values.rows(); ++i)
        if (at[i] >= n)
          rows.push_back(i);
      for (const int j : rows) {
        double *column = &updates[f](0, at[j] - n);
        for (const int i : rows)
          column[at[i] - n] -= sign * values(i, j);
      }
      values.resize(0, 0);
    });
    report_progress(work += work_of(front), all_work);
  }
  blocks = std::vector<Block>();
  return true;
}

void SparseCholesky::solve(MatrixView vectors) const {
  DPGSTAR_ASSERT(blocks.empty() && vectors.rows() == static_cast<Index>(places.size()),
                 "the matrix is factorized, and fits its right-hand sides");
  Matrix x(vectors.rows(), vectors.cols());
  x(places, Eigen::all) = vectors;
  DenseVector buffer(x.rows());
  for (const Front &front : fronts)
    for (Index k = 0; k < x.cols(); ++k) {
      auto own = x.col(k).segment(front.first, front.size);
      auto rest = buffer.head(front.coupling.cols());
      solve_lower(front.lower, own);
      rest.setZero();
      add_transposed_product(rest, 1, front.coupling, own);
      for (Index i = 0; i < rest.size(); ++i)
        x(front.remaining[i], k) -= rest[i];
    }
  for (auto front = fronts.rbegin(); front != fronts.rend(); ++front)
    for (Index k = 0; k < x.cols(); ++k) {
      auto own = x.col(k).segment(front->first, front->size);
      auto rest = buffer.head(front->coupling.cols());
      for (Index i = 0; i < rest.size(); ++i)
        rest[i] = x(front->remaining[i], k);
      add_product(own, -1, front->coupling, rest);
      solve_lower_transposed(front->lower, own);
    }
  vectors = x(places, Eigen::all);
}

} // namespace dpgstar
