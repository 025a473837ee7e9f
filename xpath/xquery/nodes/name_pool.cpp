#include "xpath/xquery/nodes/name_pool.hpp"

#include <algorithm>
#include <functional>

namespace coppice::xquery {

NameId& NamePool::slot_of(const NameView& name) {
  const std::hash<std::string_view> hash;
  std::size_t at = hash(name.local);
  if (!name.uri.empty()) at += 31 * hash(name.uri);
  if (!name.prefix.empty()) at += 961 * hash(name.prefix);
  for (;; ++at) {
    NameId& slot = slots_[at & (slots_.size() - 1)];
    if (slot == kNoName || ((*this)[slot] == name && (*this)[slot].prefix == name.prefix)) {
      return slot;
    }
  }
}

NameId NamePool::intern(const NameView& name) {
  if (name.local.empty() && name.prefix.empty() && name.uri.empty()) return kNoName;
  if (2 * size() > slots_.size()) {
    slots_.assign(std::max<std::size_t>(16, 2 * slots_.size()), kNoName);
    for (std::uint32_t id = 1; id < size(); ++id) slot_of((*this)[NameId{id}]) = NameId{id};
  }
  NameId& slot = slot_of(name);
  if (slot != kNoName) return slot;

  Entry entry;
  entry.bytes.reserve(name.uri.size() + name.prefix.size() + name.local.size());
  const auto keep = [&bytes = entry.bytes](std::string_view part) -> std::string_view {
    const char* start = bytes.data() + bytes.size();
    bytes.insert(bytes.end(), part.begin(), part.end());
    return {start, part.size()};
  };
  entry.name = {keep(name.uri), keep(name.prefix), keep(name.local)};
  entries_.push_back(std::move(entry));
  slot = NameId{static_cast<std::uint32_t>(entries_.size())};
  return slot;
}

void NamePool::encode(std::string& out) const {
  put_varint(out, entries_.size());
  for (const Entry& entry : entries_) {
    put_string(out, entry.name.uri);
    put_string(out, entry.name.prefix);
    put_string(out, entry.name.local);
  }
}

NamePool NamePool::decode(ByteReader& in) {
  NamePool pool;
  const std::size_t count = in.count();
  for (std::size_t index = 0; index < count; ++index) {
    pool.intern({in.string(), in.string(), in.string()});
  }
  ByteReader::require(pool.entries_.size() == count);
  return pool;
}

}  // namespace coppice::xquery
