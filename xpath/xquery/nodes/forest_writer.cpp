#include "xpath/xquery/nodes/forest_writer.hpp"

#include <algorithm>
#include <string>
#include <tuple>
#include <utility>

#include "base/assert.hpp"
#include "base/error.hpp"
#include "base/supervision.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// Offsets and node numbers have 32 bits.
void require_forest_room(std::size_t size) {
  if (size < kNoParent) return;
  throw Error(ErrorCode::limit, "one constructor has made 4 GiB of text, or four billion nodes",
              "Return the parts as separate items.");
}

[[noreturn]] void fail_repeated_attribute(const NameView& element, const NameView& attribute) {
  fail("XQDY0025",
       "the element <" + element.written() + "> gets the attribute '" + attribute.written() +
           "' twice",
       "Leave one out, as in `@* except @" + attribute.written() + "`.");
}

}  // namespace

Forest::Node& ForestWriter::append(NodeKind kind, NameId name) {
  checkpoint_after(1);
  if (is_in_start_tag_ && kind != NodeKind::attribute) end_start_tag();
  require_forest_room(forest_.nodes.size() + 1);
  if (!has_open()) {
    forest_.roots.push_back(forest_.size());
    values_before_tree_ = forest_.values.size();
  }
  return forest_.nodes.emplace_back(
      Forest::Node{.parent = open_,
                   .text_before = static_cast<std::uint32_t>(forest_.text.size()),
                   .name = name,
                   .kind = kind});
}

Forest::Node& ForestWriter::append_valued(NodeKind kind, const NameView& name,
                                          std::string_view value) {
  require_forest_room(forest_.values.size() + value.size());
  Forest::Node& node = append(kind, forest_.names.intern(name));
  node.detail = static_cast<std::uint32_t>(forest_.values.size());
  node.extent = static_cast<std::uint32_t>(value.size());
  forest_.values += value;
  return node;
}

ScopeId ForestWriter::settled_scope() {
  if (is_in_start_tag_) end_start_tag();
  return has_open() ? forest_.nodes[open_].scope() : kEmptyScope;
}

const std::string_view* ForestWriter::declared_uri(std::string_view prefix) const {
  const auto found = std::ranges::find(claimed_, prefix, &Binding::prefix);
  return found == claimed_.end() ? nullptr : &found->uri;
}

void ForestWriter::start_document() {
  append(NodeKind::document, kNoName);
  open_ = forest_.size() - 1;
}

void ForestWriter::start_element(const NameView& name, ScopeId scope) {
  append(NodeKind::element, forest_.names.intern(name)).detail = static_cast<std::uint32_t>(scope);
  open_ = forest_.size() - 1;
  is_in_start_tag_ = true;
  claimed_.clear();
}

void ForestWriter::bind_weakly(const Binding& binding) {
  COPPICE_ASSERT(is_in_start_tag_);
  Forest::Node& element = forest_.nodes[open_];
  element.detail = static_cast<std::uint32_t>(forest_.scopes.with(element.scope(), binding));
}

void ForestWriter::lone_namespace(const Binding& binding) {
  append_valued(NodeKind::namespace_, {.local = binding.prefix}, binding.uri);
}

void ForestWriter::declaration(std::string_view prefix, std::string_view uri) {
  bind_weakly({prefix, uri});
  if (uri.empty()) return;
  const NameView& kept = forest_.names[forest_.names.intern({uri, prefix, {}})];
  claimed_.push_back({kept.prefix, kept.uri});
}

void ForestWriter::attribute(const NameView& name, std::string_view value, bool is_id) {
  COPPICE_ASSERT(is_in_start_tag_ || !has_open());
  append_valued(NodeKind::attribute, name, value).is_id = is_id;
}

void ForestWriter::text(std::string_view piece) {
  if (has_open() && piece.empty()) return;
  require_forest_room(forest_.text.size() + piece.size());
  checkpoint_after(piece.size() / 16);
  const bool continues = has_open() && forest_.nodes.back().kind == NodeKind::text &&
                         forest_.nodes.back().parent == open_;
  if (!continues) append(NodeKind::text, kNoName);
  forest_.text += piece;
}

void ForestWriter::comment(std::string_view content) {
  append_valued(NodeKind::comment, {}, content);
}

void ForestWriter::processing_instruction(std::string_view target, std::string_view data) {
  append_valued(NodeKind::processing_instruction, {.local = target}, data);
}

void ForestWriter::end_element() {
  COPPICE_ASSERT(has_open());
  if (is_in_start_tag_) end_start_tag();
  forest_.nodes[open_].extent = forest_.size();
  open_ = forest_.nodes[open_].parent;
}

void ForestWriter::end_start_tag() {
  if (forest_.size() - open_ > 2) refuse_repeated_attributes();
  for (std::uint32_t number = open_; number < forest_.size(); ++number) {
    Forest::Node& node = forest_.nodes[number];
    if (!forest_.names[node.name].uri.empty()) {
      bind_name(node);
    } else if (number == open_ && node.scope() != kEmptyScope) {
      bind_weakly({});
    }
  }
  is_in_start_tag_ = false;
}

void ForestWriter::refuse_repeated_attributes() const {
  constexpr std::uint32_t kFew = 12;
  const auto name = [&](std::uint32_t node) -> const NameView& {
    return forest_.names[forest_.nodes[node].name];
  };
  if (forest_.size() - open_ <= kFew) {
    for (std::uint32_t one = open_ + 2; one < forest_.size(); ++one) {
      for (std::uint32_t other = open_ + 1; other < one; ++other) {
        if (name(one) == name(other)) fail_repeated_attribute(name(open_), name(one));
      }
    }
    return;
  }
  std::vector<NameView> all;
  all.reserve(forest_.size() - open_);
  for (std::uint32_t one = open_ + 1; one < forest_.size(); ++one) all.push_back(name(one));
  std::ranges::sort(all, {}, [](const NameView& one) { return std::tie(one.local, one.uri); });
  const auto repeated = std::ranges::adjacent_find(all);
  if (repeated != all.end()) fail_repeated_attribute(name(open_), *repeated);
}

void ForestWriter::bind_name(Forest::Node& node) {
  NameView name = forest_.names[node.name];
  const std::string_view* declared = declared_uri(name.prefix);
  if (declared != nullptr && *declared == name.uri) return;
  if (declared != nullptr) {
    const std::string stem = name.prefix.empty() ? "ns" : std::string{name.prefix} + '_';
    std::string prefix;
    for (std::size_t attempt = 1; prefix.empty(); ++attempt) {
      prefix = stem + std::to_string(attempt);
      const std::string_view taken = forest_.scopes.uri_of(forest_.nodes[open_].scope(), prefix);
      if (!taken.empty() && taken != name.uri) prefix.clear();
    }
    node.name = forest_.names.intern({name.uri, prefix, name.local});
    name = forest_.names[node.name];
  }
  bind_weakly({name.prefix, name.uri});
  claimed_.push_back({name.prefix, name.uri});
}

void ForestWriter::discard_tree() {
  if (!has_open()) return;
  forest_.text.resize(forest_.nodes[forest_.roots.back()].text_before);
  forest_.values.resize(values_before_tree_);
  forest_.nodes.resize(forest_.roots.back());
  forest_.roots.pop_back();
  open_ = kNoParent;
  is_in_start_tag_ = false;
}

Forest ForestWriter::take() {
  COPPICE_ASSERT(!has_open());
  Forest next;
  next.base_uri = forest_.base_uri;
  return std::exchange(forest_, std::move(next));
}

}  // namespace coppice::xquery
