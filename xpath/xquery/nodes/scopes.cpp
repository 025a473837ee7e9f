#include "xpath/xquery/nodes/scopes.hpp"

#include <algorithm>
#include <bit>

#include "base/supervision.hpp"

namespace coppice::xquery {

ScopeId Scopes::with(ScopeId scope, const Binding& binding) {
  if (binding.prefix == "xml" || uri_of(scope, binding.prefix) == binding.uri) return scope;
  const Link added{scope, bindings_.intern({binding.uri, binding.prefix, {}})};
  const auto [found, is_new] = by_link_.try_emplace(std::bit_cast<std::uint64_t>(added),
                                                    ScopeId{static_cast<std::uint32_t>(size())});
  if (is_new) links_.push_back(added);
  return found->second;
}

std::string_view Scopes::uri_of(ScopeId scope, std::string_view prefix) const {
  for (; scope != kEmptyScope; scope = link(scope).outer) {
    checkpoint_after(1);
    const NameView& binding = bindings_[link(scope).binding];
    if (binding.prefix == prefix) return binding.uri;
  }
  return {};
}

std::vector<Binding> Scopes::changes(ScopeId outer, ScopeId inner) const {
  std::vector<Binding> found;
  const auto add = [&](std::string_view prefix, std::string_view uri) {
    checkpoint_after(found.size());
    if (std::ranges::count(found, prefix, &Binding::prefix) == 0) found.push_back({prefix, uri});
  };
  ScopeId at = inner;
  for (; at != outer && at != kEmptyScope; at = link(at).outer) {
    add(bindings_[link(at).binding].prefix, bindings_[link(at).binding].uri);
  }
  // Unless `inner` was built on `outer`, it lacks the prefixes that it does not bind itself.
  if (at != outer) {
    for (at = outer; at != kEmptyScope; at = link(at).outer) {
      add(bindings_[link(at).binding].prefix, {});
    }
  }
  std::erase_if(found, [&](const Binding& one) { return uri_of(outer, one.prefix) == one.uri; });
  std::ranges::reverse(found);
  return found;
}

void Scopes::encode(std::string& out) const {
  bindings_.encode(out);
  put_varint(out, links_.size());
  for (const Link& each : links_) {
    put_varint(out, static_cast<std::uint32_t>(each.outer));
    put_varint(out, static_cast<std::uint32_t>(each.binding));
  }
}

Scopes Scopes::decode(ByteReader& in) {
  Scopes scopes;
  scopes.bindings_ = NamePool::decode(in);
  for (std::size_t left = in.count(); left > 0; --left) {
    scopes.links_.push_back({ScopeId{in.varint_below(scopes.size())},
                             NameId{in.varint_below(scopes.bindings_.size())}});
  }
  return scopes;
}

}  // namespace coppice::xquery
