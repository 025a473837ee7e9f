// The sets of namespaces that are in scope for a fragment's elements. A scope is one binding on top
// of an outer scope, and equal chains are stored once, so an element needs only an id.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/bytes.hpp"
#include "xpath/xquery/nodes/name_pool.hpp"

namespace coppice::xquery {

enum class ScopeId : std::uint32_t {};
inline constexpr ScopeId kEmptyScope{0};

/// A prefix and its namespace. An empty URI means that the prefix is not bound.
struct Binding {
  std::string_view prefix;
  std::string_view uri;
};

/// The prefix `xml` is bound everywhere, and is never stored.
class Scopes {
 public:
  /// The scope that has this binding, and is otherwise like `scope`.
  ScopeId with(ScopeId scope, const Binding& binding);
  /// Empty if the prefix is not bound.
  std::string_view uri_of(ScopeId scope, std::string_view prefix) const;
  /// The declarations that turn `outer` into `inner`, in the order in which they were made.
  std::vector<Binding> changes(ScopeId outer, ScopeId inner) const;
  /// One more than the greatest id.
  std::size_t size() const { return links_.size() + 1; }

  void encode(std::string& out) const;
  /// The result is only for reading.
  static Scopes decode(ByteReader& in);

 private:
  struct Link {
    ScopeId outer;
    NameId binding;  // its local part is empty
  };
  const Link& link(ScopeId scope) const { return links_[static_cast<std::size_t>(scope) - 1]; }

  NamePool bindings_;
  std::vector<Link> links_;
  std::unordered_map<std::uint64_t, ScopeId> by_link_;
};

}  // namespace coppice::xquery
