#include "xml/scanner/name_cache.hpp"

#include <algorithm>
#include <utility>

#include "xml/markup/syntax.hpp"

namespace coppice::xml {

std::uint64_t NameCache::hash_of(const Head& head, std::string_view name) {
  std::uint64_t hash = mix(head);
  for (std::size_t at = sizeof(Head); at < name.size(); at += sizeof hash) {
    std::uint64_t word = 0;
    std::memcpy(&word, &name[std::min(at, name.size() - sizeof word)], sizeof word);
    hash = mix({word, hash});
  }
  return hash;
}

const NameCache::Entry* NameCache::search(std::string_view name) {
  const Head head = head_of(name.substr(0, sizeof(Head)));
  for (std::size_t index = hash_of(head, name) >> shift_; slots_[index].size != UINT32_MAX;
       index = (index + 1) & (slots_.size() - 1)) {
    const Entry& entry = slots_[index];
    if (entry.head[0] == head[0] && entry.head[1] == head[1] && entry.size == name.size() &&
        (name.size() <= sizeof(Head) || names_[entry.number] == name)) {
      return &entry;
    }
  }
  if (!is_plain_name(name)) return nullptr;

  if (4 * names_.size() >= slots_.size()) {
    const std::vector<Entry> old = std::exchange(slots_, std::vector<Entry>(2 * slots_.size()));
    --shift_;
    for (const Entry& entry : old) {
      if (entry.size != UINT32_MAX) place(entry);
    }
  }
  names_.emplace_back(name);
  return &place({head, static_cast<std::uint32_t>(name.size()),
                 static_cast<std::uint32_t>(names_.size() - 1), bits_of(name)});
}

NameMask NameCache::bits_of(std::string_view name) const {
  const std::size_t colon = name.find(':');
  const bool needs_context =
      name == "xmlns" || (colon != std::string_view::npos && !name.starts_with("xml:"));
  return bits_->of(name.substr(colon + 1)) | (needs_context ? kNeedsContext : 0);
}

void NameCache::refresh_bits() {
  for (Entry& entry : slots_) {
    if (entry.size != UINT32_MAX) entry.bits = bits_of(names_[entry.number]);
  }
}

const NameCache::Entry& NameCache::place(const Entry& entry) {
  std::size_t index = hash_of(entry.head, names_[entry.number]) >> shift_;
  while (slots_[index].size != UINT32_MAX) index = (index + 1) & (slots_.size() - 1);
  return slots_[index] = entry;
}

}  // namespace coppice::xml
