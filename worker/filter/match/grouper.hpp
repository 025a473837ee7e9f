#pragma once

#include <deque>
#include <vector>

#include "worker/filter/match/joiner.hpp"
#include "worker/filter/match/result_buffer.hpp"
#include "worker/messages/group.hpp"

namespace coppice::worker::filter {

/// Diao and Franklin's shared GroupBy: fills the slots of FLWRs from the buffer. A list is made
/// when the first subscription that has matched a binding asks for it, and serves all the others.
class Grouper {
 public:
  Grouper(const Subscriptions& subscriptions, const Skeleton& skeleton, ResultBuffer& buffer,
          Joiner& joiner, Judge& judge)
      : subscriptions_(&subscriptions),
        skeleton_(&skeleton),
        buffer_(&buffer),
        joiner_(&joiner),
        judge_(&judge) {}

  /// Call it after any change to the buffer, before the next `lists_of`.
  void begin_pass() {
    has_streams_ = false;
    binding_ = kNone;
  }

  /// For a binding that has ended. They last until the next call.
  Lists lists_of(SubscriptionId subscription, NodeIndex binding);

 private:
  /// The candidates at the end of a return path, in document order.
  using Stream = std::vector<const Candidate*>;
  struct Memo {
    std::uint64_t turn = 0;
    const List* list = nullptr;
  };

  void gather_streams();
  const List& make_list(const Return& source, NodeIndex binding);
  void take_nodes(const Return& path, NodeIndex binding, List& list);
  std::string entry_of(const Candidate& candidate, xpath::Slot::Need need) const;

  const Subscriptions* subscriptions_;
  const Skeleton* skeleton_;
  ResultBuffer* buffer_;
  Joiner* joiner_;
  Judge* judge_;

  bool has_streams_ = false;
  FlatMap<std::uint32_t> stream_places_;  // by the state where a path ends
  std::vector<Stream> streams_;

  NodeIndex binding_ = kNone;  // that `lists_` belong to
  std::uint64_t turn_ = 0;     // counts the bindings
  std::deque<List> lists_;
  std::size_t lists_used_ = 0;
  std::vector<Memo> memos_;  // by `ReturnId`
  std::vector<const List*> slots_;
};

}  // namespace coppice::worker::filter
