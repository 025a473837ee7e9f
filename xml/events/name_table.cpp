#include "xml/events/name_table.hpp"

#include <bit>
#include <utility>

#include "xml/input_error.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

constexpr std::size_t kFirstSlots = 1024;
constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

std::size_t home_of(std::uint64_t hash, std::size_t slots) {
  return (hash * kGoldenRatio) >> (64 - std::countr_zero(slots));
}

}  // namespace

NameTable::NameTable() : slots_(kFirstSlots), default_prefix_(&prefix("")) {
  prefix("xml").uri = uri(kXmlNamespace);
}

Spelling& NameTable::spelling(std::string_view qualified) {
  const std::uint64_t hash = std::hash<std::string_view>()(qualified);
  for (std::size_t index = home_of(hash, slots_.size());;
       index = (index + 1) & (slots_.size() - 1)) {
    const Slot& slot = slots_[index];
    if (slot.spelling == nullptr) return add(qualified, hash);
    if (slot.hash == hash && slot.spelling->qualified == qualified) return *slot.spelling;
  }
}

Spelling& NameTable::add(std::string_view text, std::uint64_t hash) {
  if (const std::size_t colon = text.find(':'); colon != std::string_view::npos) {
    if (colon == 0 || colon != text.rfind(':') || colon + 1 == text.size() ||
        !is_name_start(to_utf16(text.substr(colon + 1))[0])) {
      throw UnplacedError("the name '" + std::string(text) + "' is not of the form prefix:name",
                          kDamageHint);
    }
  }
  Spelling& added = spellings_.emplace_back();
  added.qualified = text;
  const std::string_view qualified = added.qualified;
  const std::size_t colon = qualified.find(':');
  added.local = qualified.substr(colon + 1);
  if (colon != std::string_view::npos) added.prefix = &prefix(qualified.substr(0, colon));
  if (qualified == "xmlns") added.declares = default_prefix_;
  if (qualified.starts_with("xmlns:")) added.declares = &prefix(added.local);
  added.is_xml_id = qualified == "xml:id";

  if (2 * spellings_.size() > slots_.size()) {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.spelling != nullptr) place(slot);
    }
  }
  place({hash, &added});
  return added;
}

void NameTable::place(Slot slot) {
  std::size_t index = home_of(slot.hash, slots_.size());
  while (slots_[index].spelling != nullptr) index = (index + 1) & (slots_.size() - 1);
  slots_[index] = slot;
}

Prefix& NameTable::prefix(std::string_view text) {
  return prefixes_.try_emplace(std::string(text), Prefix{std::string(text)}).first->second;
}

Uri NameTable::uri(std::string_view text) {
  if (text.empty()) return nullptr;
  uri_key_ = text;
  return &*uris_.insert(uri_key_).first;
}

std::vector<MetName> NameTable::met() const {
  std::vector<MetName> names;
  const auto add = [&](const Spelling& name, const std::string& uri) {
    const bool is_element = name.rules_of != 0;
    names.push_back(
        {name.qualified, uri, is_element, name.seen_in != 0 || !is_element, name.is_root});
  };
  for (const Spelling& name : spellings_) {
    if (!name.without_namespace.name.qualified.empty()) add(name, {});
  }
  for (const auto& [key, id] : ids_) add(*key.first, *key.second);
  return names;
}

Name NameTable::resolve(const Spelling& spelling, Uri uri) {
  // A spelling never forgets its name without a namespace, so only the others need a look-up.
  if (uri == nullptr) return {name_count_++, spelling.qualified, {}};
  const auto [entry, is_new] = ids_.try_emplace({&spelling, uri}, name_count_);
  if (is_new) ++name_count_;
  return {entry->second, spelling.qualified, *uri};
}

}  // namespace coppice::xml
