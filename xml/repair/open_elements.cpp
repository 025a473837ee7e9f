#include "xml/repair/open_elements.hpp"

#include <algorithm>

namespace coppice::xml {
namespace {

constexpr std::size_t kMostChildNames = 64;
/// Where end tags are known to be missing, nesting this deep shows that another one is.
constexpr std::size_t kMostNestedAfterDamage = 8;

std::uint64_t count_of(const OpenElements::Level& level, std::string_view name) {
  const auto found = std::ranges::find(level.children, name, &OpenElements::Child::name);
  return found == level.children.end() ? 0 : found->count;
}

}  // namespace

void OpenElements::open(std::string_view name, const Finding& finding, std::uint64_t earlier) {
  if (depth_ == kDeepest) return;
  Level& level = levels_[++depth_];
  level.name = name;
  level.fate = finding.fate;
  level.leads_with_text = finding.leads_with_text;
  level.earlier = earlier;
  level.children.clear();
  level.has_unclosed_child = false;
}

std::uint64_t& OpenElements::children_named(std::string_view name) {
  std::vector<Child>& children = levels_[depth_].children;
  const auto found = std::ranges::find(children, name, &Child::name);
  if (found != children.end()) return found->count;
  if (children.size() == kMostChildNames) return uncounted_ = 0;
  return children.emplace_back(Child{std::string(name)}).count;
}

std::optional<OpenElements::Doubt> OpenElements::doubt(std::string_view name) const {
  std::optional<Doubt> weaker;
  for (std::size_t index = depth_; index > 0 && levels_[index].fate != Fate::ends; --index) {
    const Level& level = levels_[index];
    if (level.fate == Fate::cut) continue;
    if (level.name == name) return Doubt{index, Doubt::Cause::namesake};
    // One sibling of the name is too little cause to search a long way.
    const std::uint64_t least = level.fate == Fate::distant || index == 1 ? 2 : 1;
    if (count_of(levels_[index - 1], name) >= least) weaker = {index, Doubt::Cause::sibling};
  }
  const Level& innermost = levels_[depth_];
  const bool is_childless =
      std::ranges::all_of(innermost.children, [](const Child& child) { return child.count == 0; });
  if (!weaker && innermost.leads_with_text && is_childless && innermost.fate != Fate::ends &&
      innermost.fate != Fate::cut) {
    return Doubt{depth_, Doubt::Cause::after_text};
  }
  return weaker;
}

Sought OpenElements::sought(std::size_t level) const {
  Sought sought{{levels_[level].name, levels_[level - 1].name, levels_[1].name}};
  for (std::size_t inner = level + 1; inner <= depth_; ++inner) {
    for (std::size_t index = 0; index < sought.names.size(); ++index) {
      if (levels_[inner].name == sought.names[index]) ++sought.open[index];
    }
  }
  if (levels_[level - 1].has_unclosed_child) sought.most_nested = kMostNestedAfterDamage;
  return sought;
}

Sought OpenElements::sought_child(std::string_view name) const {
  Sought sought{{name, levels_[depth_].name, levels_[1].name}};
  if (levels_[depth_].has_unclosed_child) sought.most_nested = kMostNestedAfterDamage;
  return sought;
}

}  // namespace coppice::xml
