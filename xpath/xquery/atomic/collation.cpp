#include "xpath/xquery/atomic/collation.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/atomic/unicode_collation.hpp"
#include "xpath/xquery/atomic/uri_reference.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

constexpr std::string_view kCaseBlindCollation =
    "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
constexpr std::string_view kUnicodeCollation = "http://www.w3.org/2013/collation/UCA";

/// Code points, with the capitals of ASCII taken as small letters.
class CaseBlindCollation final : public Collation {
 public:
  void append_key(std::string_view text, std::string& out) const override {
    for (const char c : text) out += static_cast<char>(small(c));
  }

  int compare(std::string_view one, std::string_view other) const override {
    const auto [left, right] = std::ranges::mismatch(one, other, {}, small, small);
    return (left == one.end() ? -1 : small(*left)) - (right == other.end() ? -1 : small(*right));
  }

  std::optional<std::string_view> find(std::string_view text, std::string_view part,
                                       bool last) const override {
    std::string whole;
    std::string wanted;
    append_key(text, whole);
    append_key(part, wanted);
    if (last) {
      std::ranges::reverse(whole);
      std::ranges::reverse(wanted);
    }
    const std::size_t at = xpath::find(whole, wanted);
    if (at == std::string_view::npos) return std::nullopt;
    return text.substr(last ? text.size() - at - part.size() : at, part.size());
  }

 private:
  static int small(char c) { return c >= 'A' && c <= 'Z' ? c + 32 : static_cast<unsigned char>(c); }
};

}  // namespace

std::shared_ptr<const Collation> find_collation(std::string_view uri, const Settings& settings) {
  if (uri.empty()) uri = settings.default_collation;
  if (uri.empty() || uri == kCodepointCollation) return nullptr;
  const std::string absolute = resolve_uri(uri, settings.base_uri);
  if (absolute == kCodepointCollation) return nullptr;
  if (absolute == kCaseBlindCollation) return std::make_shared<const CaseBlindCollation>();
  const std::size_t query = std::min(absolute.find('?'), absolute.size());
  if (std::string_view{absolute}.substr(0, query) != kUnicodeCollation) {
    fail("FOCH0002", formatted("there is no collation \"{}\"", uri),
         formatted("For a language's order, write {}?lang=de. Add ;strength=primary to ignore "
                   "case and accents.",
                   kUnicodeCollation));
  }
  return unicode_collation(std::string_view{absolute}.substr(std::min(query + 1, absolute.size())));
}

}  // namespace coppice::xquery
