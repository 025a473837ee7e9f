// Interns element and attribute names for the `EventWriter`. A name is checked once,
// and gets the small id by which handlers know it.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "xml/dtd/dtd.hpp"
#include "xml/handler.hpp"
#include "xml/met_name.hpp"

namespace coppice::xml {

/// An interned namespace name: equal URIs are the same string. Null for none.
using Uri = const std::string*;

struct Prefix {
  std::string text;
  Uri uri = nullptr;  // what it is bound to at this point of the document
};

/// A name as a file writes it, with all that is worth working out only once.
struct Spelling {
  struct Resolved {
    Name name;
    Uri uri = nullptr;
  };

  std::string qualified;
  std::string_view local;
  Prefix* prefix = nullptr;    // null if it has none
  Prefix* declares = nullptr;  // for xmlns and xmlns:*
  bool is_xml_id = false;
  bool is_root = false;     // some root has had it
  Resolved with_namespace;  // the last that it had
  Resolved without_namespace;

  /// As an element: the rules of DTD number `rules_of`.
  const std::vector<AttributeRule>* rules = nullptr;
  std::vector<Spelling*> rule_names;
  std::uint64_t rules_of = 0;
  std::uint64_t bare_in = 0;  // the same number, if it has neither rules nor a prefix
  /// As an attribute: its place in the list of start tag number `seen_in`.
  std::uint32_t position = 0;
  std::uint64_t seen_in = 0;
};

/// Interns the names, prefixes and URIs of everything that one reader reads.
class NameTable {
 public:
  NameTable();

  /// Throws an `UnplacedError` for a name that namespaces forbid.
  Spelling& spelling(std::string_view qualified);
  Prefix& default_prefix() { return *default_prefix_; }
  Uri uri(std::string_view text);
  /// Each name that events have had, once for each of its namespaces.
  std::vector<MetName> met() const;

  const Name& name(Spelling& spelling, Uri uri) {
    Spelling::Resolved& last =
        uri != nullptr ? spelling.with_namespace : spelling.without_namespace;
    if (last.uri != uri || last.name.qualified.empty()) last = {resolve(spelling, uri), uri};
    return last.name;
  }

 private:
  struct Slot {
    std::uint64_t hash = 0;
    Spelling* spelling = nullptr;
  };

  Spelling& add(std::string_view text, std::uint64_t hash);
  void place(Slot slot);
  Prefix& prefix(std::string_view text);
  Name resolve(const Spelling& spelling, Uri uri);

  std::deque<Spelling> spellings_;
  std::vector<Slot> slots_;  // open addressing, at most half full
  std::unordered_map<std::string, Prefix> prefixes_;
  Prefix* default_prefix_;
  std::unordered_set<std::string> uris_;
  std::string uri_key_;
  std::map<std::pair<const Spelling*, Uri>, std::uint32_t> ids_;
  std::uint32_t name_count_ = 0;
};

inline constexpr std::string_view kXmlNamespace = "http://www.w3.org/XML/1998/namespace";

}  // namespace coppice::xml
