#include "table/record_choice.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/format.hpp"

namespace coppice::table {
namespace {

constexpr std::uint32_t kDeepestCensusPath = 12;
constexpr std::size_t kMostCensusPaths = 100'000;
constexpr std::string_view kOtherPaths = "*";

/// A lone document with no plain list is one row if it has at most so many nodes.
constexpr std::uint64_t kSmallDocumentNodes = 10'000;

/// A path's *weight* is the number of elements and attributes on it and beneath it, and its *share*
/// is that weight over the weight of the root element.
class RecordChooser {
 public:
  using Id = Census::Id;
  using Ids = std::vector<Id>;

  explicit RecordChooser(const Census& census)
      : paths_(&census.paths()), weights_(paths_->size()), elements_(paths_->size()) {
    for (std::size_t number = paths_->size() - 1; number > 0; --number) {
      const auto id = static_cast<Id>(number);
      weights_[id] += at(id).count;
      weights_[at(id).parent] += weights_[id];
      if (!at(id).is_attribute) elements_[at(id).parent].push_back(id);
    }
    for (Ids& children : elements_) sort_by_weight(children);
    if (elements_[Census::kDocuments].empty()) {
      throw Error(ErrorCode::not_found, "there is no document to find records in",
                  "Name XML files, or load some.");
    }
    root_ = elements_[Census::kDocuments].front();
  }

  RecordChoice choose() const {
    const Id record = at(root_).count > 1 ? among_documents() : in_one_document();
    RecordChoice choice{steps_to(record), formatted("Records: {}.", describe(record))};
    Ids left_out;
    for (Id id = record; id != Census::kDocuments; id = at(id).parent) {
      std::ranges::remove_copy(elements_[at(id).parent], std::back_inserter(left_out), id);
    }
    if (!left_out.empty()) choice.remark += formatted(" Left out: {}.", describe(left_out));
    choice.remark += " --record chooses others.";
    return choice;
  }

 private:
  const Census::Path& at(Id id) const { return (*paths_)[id]; }
  bool repeats(Id id) const { return at(id).count > at(at(id).parent).count; }
  double share(Id id) const {
    return static_cast<double>(weights_[id]) / static_cast<double>(weights_[root_]);
  }

  double share_of_repeated(Id parent) const {
    double sum = 0;
    for (const Id child : elements_[parent]) sum += repeats(child) ? share(child) : 0;
    return sum;
  }

  /// The heaviest come first. Names break ties, since the order of a census may vary.
  void sort_by_weight(Ids& ids) const {
    std::ranges::sort(ids, [&](Id one, Id other) {
      return std::tie(weights_[other], at(one).name) < std::tie(weights_[one], at(other).name);
    });
  }

  /// The repeated element that makes up much of the documents. The way down to it may pass any
  /// number of wrappers, as in `rss/channel/item`, but only one header beside a body.
  std::optional<Id> find_list() const {
    bool has_passed_header = false;
    for (Id parent = root_; !elements_[parent].empty();) {
      const Ids& children = elements_[parent];
      const auto best = std::ranges::find_if(children, [&](Id id) { return repeats(id); });
      // An element inside one of its own name is a branch of a tree, and no record of a list.
      if (best != children.end() && at(*best).name != at(parent).name) {
        // A few records with children count even beside a larger header, as in a short wiki dump.
        const bool is_plain = has_passed_header
                                  ? share(*best) >= 0.6
                                  : share_of_repeated(parent) >= 0.5 ||
                                        (!elements_[*best].empty() && share(*best) >= 0.15);
        if (is_plain) return *best;
      }
      parent = children.front();
      if (repeats(parent) || share(parent) < 0.6) break;
      if (children.size() > 1 && std::exchange(has_passed_header, true)) break;
    }
    return std::nullopt;
  }

  /// Each document is a record, such as an invoice, unless it is a long list or nothing but a list.
  Id among_documents() const {
    const std::optional<Id> list = find_list();
    if (!list) return root_;
    const Id parent = at(*list).parent;
    const bool is_long =
        at(*list).count >= 10 * at(root_).count && share_of_repeated(parent) >= 0.8;
    return is_long || (parent == root_ && root_only_wraps()) ? *list : root_;
  }

  /// Whether the root has one kind of child, and no attribute that could be data.
  bool root_only_wraps() const {
    return elements_[root_].size() == 1 && std::ranges::none_of(*paths_, [&](const auto& path) {
             return path.parent == root_ && path.is_attribute && !path.name.starts_with("xsi:");
           });
  }

  Id in_one_document() const {
    if (const std::optional<Id> list = find_list()) return *list;
    const Ids& children = elements_[root_];
    if (weights_[root_] <= kSmallDocumentNodes) {
      // A list that happens to have one record should give the same columns as a longer one.
      const bool is_list_of_one = !children.empty() && weights_[children[0]] > 1 &&
                                  (root_only_wraps() || share(children[0]) >= 0.9);
      return is_list_of_one ? children[0] : root_;
    }
    Ids lists;
    for (Ids open = {root_}; !open.empty();) {
      const Id parent = open.back();
      open.pop_back();
      for (const Id child : elements_[parent]) (repeats(child) ? lists : open).push_back(child);
    }
    if (lists.empty()) return root_;
    throw Error(ErrorCode::usage, "no one element is plainly the record",
                formatted("Choose one with --record. The likeliest are {}.", describe(lists)));
  }

  std::vector<std::string> steps_to(Id id) const {
    std::vector<std::string> steps(at(id).depth);
    for (; id != Census::kDocuments; id = at(id).parent) steps[at(id).depth - 1] = at(id).name;
    return steps;
  }

  std::string describe(Id id) const {
    return formatted("/{} ({})", joined_by(steps_to(id), "/"), at(id).count);
  }

  std::string describe(Ids ids) const {
    constexpr std::size_t kMostNamed = 8;
    sort_by_weight(ids);
    std::string text = describe(ids[0]);
    for (std::size_t i = 1; i < std::min(ids.size(), kMostNamed); ++i)
      text += ", " + describe(ids[i]);
    if (ids.size() > kMostNamed) text += formatted(" and {} more", ids.size() - kMostNamed);
    return text;
  }

  const IdVector<Id, Census::Path>* paths_;
  IdVector<Id, std::uint64_t> weights_;
  IdVector<Id, Ids> elements_;  // the child elements of each path, the heaviest first
  Id root_{};
};

}  // namespace

Census::Id Census::add(Id parent, bool is_attribute, std::string_view name, std::uint64_t count) {
  std::optional<Id> id =
      paths_[parent].name == kOtherPaths ? parent : index_.find(parent, is_attribute, name);
  const std::uint32_t depth = paths_[parent].depth + 1;
  if (!id && name != kOtherPaths &&
      (depth > kDeepestCensusPath || paths_.size() >= kMostCensusPaths)) {
    return add(parent, is_attribute, kOtherPaths, count);
  }
  if (!id) {
    id = paths_.next_id();
    paths_.push_back({parent, depth, is_attribute, std::string(name)});
    index_.insert(parent, is_attribute, name, *id);
  }
  paths_[*id].count += count;
  return *id;
}

RecordChoice choose_record(const Census& census) { return RecordChooser(census).choose(); }

}  // namespace coppice::table
