// TwigStack matches a whole tree pattern in one pass over the streams of its nodes. The `Twig`
// operator and `--tuples` run on it, in place of a semi-join for each edge.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "plan/twig_node.hpp"
#include "storage/segment/stream.hpp"
#include "worker/vocabulary.hpp"

namespace coppice::worker {

/// The holistic twig join of Bruno, Koudas and Srivastava. It reads label streams only. README.md
/// lists where it departs from the paper.
class TwigStack {
 public:
  /// Runs the first phase, and weighs the path solutions for the second. There is a stream for
  /// each node of `twig`, and both must outlive the join. Matches whose last column is below
  /// `first_owned` are left out of `tuples` and `count`: another slice has them.
  TwigStack(std::span<const plan::TwigNode> twig, std::span<const storage::Stream> streams,
            storage::NodeId first_owned = 0);

  /// The nodes that some full match binds to `output`, found without enumerating matches.
  storage::Nodes matches_of(std::uint32_t output) const;
  /// How many nodes the path solutions hold, the context's aside.
  std::size_t solution_nodes() const;
  /// The number of full matches. Throws `limit` if it does not fit in 64 bits.
  std::uint64_t count() const;
  /// Visits the full matches in lexicographic order, until `visit` returns false.
  void tuples(const std::function<bool(storage::NodeSpan)>& visit) const;

 private:
  /// A node that was pushed. The entries of a path, with their links, encode its solutions.
  struct Entry {
    std::uint32_t at = 0;     // in its stream
    std::uint32_t above = 0;  // the top of the parent's stack at the time
    std::uint32_t under = 0;  // the entry beneath on its own stack, or `kNone`
  };
  struct Cursor {
    storage::Stream stream;
    std::vector<std::uint32_t> children;
    std::uint32_t at = 0;
    storage::NodeId left = 0;  // of the node at `at`; `kNone` at the end
    std::uint32_t top = kNone;
    std::vector<Entry> entries;
    std::vector<std::uint64_t> matches;  // of the subtwig, for each entry

    void move_to(std::size_t index);
    void clean_stack(storage::NodeId next_left);
  };

  void find_path_solutions();
  std::uint32_t next(std::uint32_t node);
  void merge_path_solutions(storage::NodeId first_owned);

  std::span<const plan::TwigNode> twig_;
  std::vector<Cursor> cursors_;
};

}  // namespace coppice::worker
