#include "xpath/xquery/library/deep_equal.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "base/bytes.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"
#include "xpath/xquery/model/failure.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

/// Writes bytes that are equal for two subtrees exactly if those are deep-equal. So it sorts the
/// attributes, and leaves out prefixes, comments and instructions.
class SubtreeKey final : public NodeSink {
 public:
  static std::string of(const Item& node, const Collation* collation) {
    SubtreeKey key(collation);
    node.source().write(node, key);
    key.flush();
    return std::move(key.bytes_);
  }

 private:
  explicit SubtreeKey(const Collation* collation) : collation_(collation) {}

  void start_element(const NameView& name) override {
    flush();
    put_name(bytes_ += '<', name);
  }
  void declaration(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& name, std::string_view value, bool /*is_id*/) override {
    put_name(attributes_.emplace_back("@"), name);
    put_value(attributes_.back(), value);
  }
  void text(std::string_view piece) override { text_ += piece; }
  void comment(std::string_view /*content*/) override { flush(); }
  void processing_instruction(std::string_view /*target*/, std::string_view /*data*/) override {
    flush();
  }
  void end_element() override {
    flush();
    bytes_ += '>';
  }

  static void put_name(std::string& out, const NameView& name) {
    put_string(out, name.uri);
    put_string(out, name.local);
  }
  void put_value(std::string& out, std::string_view value) const {
    if (collation_ == nullptr) return put_string(out, value);
    std::string key;
    collation_->append_key(value, key);
    put_string(out, key);
  }

  /// Writes the attributes and the text that have come since the last tag.
  void flush() {
    std::ranges::sort(attributes_);
    for (const std::string& one : attributes_) bytes_ += one;
    attributes_.clear();
    if (!text_.empty()) put_value(bytes_ += '"', text_);
    text_.clear();
  }

  const Collation* collation_;
  std::string bytes_;
  std::vector<std::string> attributes_;
  std::string text_;
};

bool nodes_deep_equal(const Item& one, const Item& other, const CompareRules& rules) {
  const NodeKind kind = kind_of(one);
  if (kind != kind_of(other) || name_of(one) != name_of(other)) return false;
  if (kind <= NodeKind::element) {
    return SubtreeKey::of(one, rules.collation) == SubtreeKey::of(other, rules.collation);
  }
  return same_value(value_of(one), value_of(other),
                    kind == NodeKind::namespace_ ? CompareRules{} : rules);
}

using SequencePairs = std::vector<std::pair<Sequence, Sequence>>;

/// Compares two items, but leaves the members of maps and arrays in `waiting`.
bool shallow_equal(const Item& one, const Item& other, const CompareRules& rules,
                   SequencePairs& waiting) {
  if (one.is(Type::function) || other.is(Type::function)) {
    fail("FOTY0015", "deep-equal cannot compare a function");
  }
  if (is_atomic(one.type()) && is_atomic(other.type())) return same_value(one, other, rules);
  if (one.type() != other.type()) return false;
  if (one.is(Type::node)) return nodes_deep_equal(one, other, rules);
  if (one.is(Type::array)) {
    const auto& left = one.object<Array>();
    const auto& right = other.object<Array>();
    if (left.size() != right.size()) return false;
    for (std::size_t at = 0; at < left.size(); ++at) {
      waiting.emplace_back(left.member(at), right.member(at));
    }
    return true;
  }
  const auto& right = other.object<Map>();
  bool has_all = one.object<Map>().size() == right.size();
  one.object<Map>().for_each([&](const Item& key, Sequence value) {
    const std::optional<Sequence> found = has_all ? right.find(key) : std::nullopt;
    has_all = found.has_value();
    if (has_all) waiting.emplace_back(value, *found);
  });
  return has_all;
}

}  // namespace

bool deep_equal(Sequence one, Sequence other, const CompareRules& rules) {
  SequencePairs waiting;
  for (;;) {
    if (one.size() != other.size()) return false;
    for (std::size_t at = 0; at < one.size(); ++at) {
      checkpoint_after(1);
      if (!shallow_equal(one[at], other[at], rules, waiting)) return false;
    }
    if (waiting.empty()) return true;
    std::tie(one, other) = waiting.back();
    waiting.pop_back();
  }
}

}  // namespace coppice::xquery
