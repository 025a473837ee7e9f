#include "xpath/xquery/serializer/nested_writer.hpp"

#include "base/supervision.hpp"
#include "xpath/xquery/containers/array.hpp"
#include "xpath/xquery/containers/map.hpp"

namespace coppice::xquery {

void NestedWriter::write(Sequence value) {
  start(value);
  while (!open_.empty()) {
    checkpoint_after(1);
    Open& inner = open_.back();
    if (inner.next == inner.members.size()) {
      if (inner.next > 0) new_line(open_.size() - 1);
      out_ += inner.end;
      open_.pop_back();
      continue;
    }
    if (inner.next > 0) out_ += ',';
    new_line(open_.size());
    if (!inner.keys.empty()) {
      key(inner.keys[inner.next]);
      out_ += syntax_.indents ? ": " : ":";
    }
    start(inner.members[inner.next++]);
  }
}

void NestedWriter::start(Sequence value) {
  if (value.empty()) {
    out_ += syntax_.empty_sequence;
    return;
  }
  Open opened;
  if (value.size() > 1) {
    check_sequence(value);
    out_ += syntax_.sequence_start;
    opened.end = syntax_.sequence_end;
    opened.members.reserve(value.size());
    for (const Item& item : value) opened.members.emplace_back(&item, 1);
  } else if (value.front().is(Type::array)) {
    const auto& array = value.front().object<Array>();
    out_ += '[';
    opened.members.reserve(array.size());
    for (std::size_t at = 0; at < array.size(); ++at) opened.members.push_back(array.member(at));
  } else if (value.front().is(Type::map)) {
    value.front().object<Map>().for_each([&](const Item& its_key, Sequence member) {
      opened.keys.push_back(its_key);
      opened.members.push_back(member);
    });
    check_keys(opened.keys);
    out_ += syntax_.map_start;
    opened.end = '}';
  } else {
    return leaf(value.front());
  }
  open_.push_back(std::move(opened));
}

void NestedWriter::new_line(std::size_t depth) {
  if (syntax_.indents) out_.append(1, '\n').append(2 * depth, ' ');
}

}  // namespace coppice::xquery
