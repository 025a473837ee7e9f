#include "storage/segment/summary.hpp"

#include <algorithm>
#include <functional>
#include <tuple>

#include "storage/cache.hpp"

namespace coppice::storage {

std::span<const ClassId> Summary::named(std::string_view local) const {
  const auto [low, high] =
      std::equal_range(hashes_.begin(), hashes_.end(), std::hash<std::string_view>{}(local));
  auto first = by_name_.begin() + (low - hashes_.begin());
  auto last = by_name_.begin() + (high - hashes_.begin());
  while (first != last && name_of(*first).local() != local) ++first;
  while (first != last && name_of(*(last - 1)).local() != local) --last;
  return {first, last};
}

std::uint64_t Summary::count(std::span<const ClassId> ids) const {
  std::uint64_t total = 0;
  for (const ClassId id : ids) total += classes[id].count;
  return total;
}

void Summary::index() {
  paths.link();
  std::vector<std::tuple<std::size_t, std::string_view, ClassId>> entries;
  for (ClassId id = 0; id < classes.size(); ++id) {
    kinds_ |= 1U << static_cast<int>(classes[id].kind);
    const std::string_view local = name_of(id).local();
    if (!local.empty()) entries.emplace_back(std::hash<std::string_view>{}(local), local, id);
  }
  std::sort(entries.begin(), entries.end());
  for (const auto& [hash, local, id] : entries) {
    hashes_.push_back(hash);
    by_name_.push_back(id);
  }
}

std::size_t Summary::bytes() const {
  std::size_t total =
      bytes_of(names, classes, paths.parent, paths.right, paths.level, by_name_, hashes_);
  for (const NodeName& name : names) total += name.qualified.size() + name.uri.size();
  return total;
}

}  // namespace coppice::storage
