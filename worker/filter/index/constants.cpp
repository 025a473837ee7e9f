#include "worker/filter/index/constants.hpp"

#include "base/bytes.hpp"
#include "base/checksum.hpp"

namespace coppice::worker::filter {
namespace {

/// Starts with a byte that UTF-8 never has, so that no string has the same key.
std::string key_of(double number) {
  std::string key = "\xff";
  put_fixed(key, number == 0 ? 0.0 : number);
  return key;
}

std::uint32_t hash_of(std::string_view key) {
  return static_cast<std::uint32_t>(checksum(key) >> 33);
}

}  // namespace

ConstantId Constants::intern(std::string_view text) {
  longest_ = std::max(longest_, text.size());
  return intern_key(text);
}

ConstantId Constants::intern(double number) { return intern_key(key_of(number)); }

void Constants::remove(ConstantId id) {
  const Entry removed = entries_.remove(id);
  const std::uint32_t hash = hash_of(removed.key);
  ConstantId* pointer = &by_hash_[hash];
  while (*pointer != id) pointer = &entries_[*pointer].next;
  *pointer = removed.next;
  if (by_hash_.find(hash) == kNone) by_hash_.erase(hash);
}

const Constants::ByProbe* Constants::find(double number) const { return facts_of(key_of(number)); }

ConstantId Constants::intern_key(std::string_view key) {
  ConstantId& first = by_hash_[hash_of(key)];
  if (const ConstantId known = find_from(first, key); known != kNone) return known;
  return first = entries_.add({.key = std::string(key), .next = first});
}

ConstantId Constants::find_from(ConstantId first, std::string_view key) const {
  while (first != kNone && entries_[first].key != key) first = entries_[first].next;
  return first;
}

const Constants::ByProbe* Constants::facts_of(std::string_view key) const {
  const ConstantId id = find_from(by_hash_.find(hash_of(key)), key);
  return id == kNone ? nullptr : &entries_[id].facts;
}

}  // namespace coppice::worker::filter
