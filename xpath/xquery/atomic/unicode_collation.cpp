#include "xpath/xquery/atomic/unicode_collation.hpp"

#include <unicode/uchar.h>
#include <unicode/ucol.h>
#include <unicode/uloc.h>
#include <unicode/usearch.h>
#include <unicode/ustring.h>

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/characters.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

using IcuCollator = std::unique_ptr<UCollator, decltype(&ucol_close)>;

/// ICU counts in 32 bits, and a key is several times as long as its text.
constexpr std::size_t kLongestCollatedText = std::size_t{64} << 20;

void check_icu(UErrorCode status) {
  if (status <= U_ZERO_ERROR) return;
  throw Error(ErrorCode::unavailable, formatted("ICU could not collate: {}", u_errorName(status)));
}

std::int32_t icu_length(std::size_t length) {
  if (length > kLongestCollatedText) {
    throw Error(ErrorCode::limit, "a string under a Unicode collation is longer than 64 MiB",
                "Compare a part of it, or use the codepoint collation.");
  }
  checkpoint_after(length);
  return static_cast<std::int32_t>(length);
}

std::u16string to_icu_text(std::string_view text) {
  std::u16string wide(text.size(), u'\0');
  std::int32_t length = 0;
  UErrorCode status = U_ZERO_ERROR;
  u_strFromUTF8WithSub(wide.data(), icu_length(wide.size()), &length, text.data(),
                       icu_length(text.size()), 0xFFFD, nullptr, &status);
  check_icu(status);
  wide.resize(static_cast<std::size_t>(length));
  return wide;
}

/// The bytes of `text` that make its first `units` units of UTF-16.
std::size_t bytes_of_units(std::string_view text, std::int32_t units) {
  std::size_t at = 0;
  while (units > 0 && at < text.size()) units -= xpath::next_code_point(text, at) > 0xFFFF ? 2 : 1;
  return at;
}

class UnicodeCollation final : public Collation {
 public:
  UnicodeCollation(IcuCollator collator, bool is_reordered)
      : collator_(std::move(collator)), is_reordered_(is_reordered) {}

  void append_key(std::string_view text, std::string& out) const override {
    const std::u16string wide = to_icu_text(text);
    const std::size_t start = out.size();
    const auto write_key = [&](std::size_t room) {
      out.resize(start + room);
      return static_cast<std::size_t>(ucol_getSortKey(
          collator_.get(), wide.data(), icu_length(wide.size()),
          reinterpret_cast<std::uint8_t*>(out.data() + start), static_cast<std::int32_t>(room)));
    };
    const std::size_t guess = 2 * wide.size() + 16;
    const std::size_t size = write_key(guess);
    if (size == 0) check_icu(U_MEMORY_ALLOCATION_ERROR);
    if (size > guess) write_key(size);
    out.resize(start + size - 1);  // ICU ends a key with a zero
  }

  int compare(std::string_view one, std::string_view other) const override {
    if (is_reordered_) {  // ICU's comparison of Latin text overlooks that digits were moved
      std::string left;
      std::string right;
      append_key(one, left);
      append_key(other, right);
      return left.compare(right);
    }
    UErrorCode status = U_ZERO_ERROR;
    const int order = ucol_strcollUTF8(collator_.get(), one.data(), icu_length(one.size()),
                                       other.data(), icu_length(other.size()), &status);
    check_icu(status);
    return order;
  }

  std::optional<std::string_view> find(std::string_view text, std::string_view part,
                                       bool last) const override {
    if (compare(part, "") == 0) return text.substr(last ? text.size() : 0, 0);
    if (text.empty()) return std::nullopt;
    const std::u16string whole = to_icu_text(text);
    const std::u16string wanted = to_icu_text(part);
    UErrorCode status = U_ZERO_ERROR;
    const std::unique_ptr<UStringSearch, decltype(&usearch_close)> search(
        usearch_openFromCollator(wanted.data(), icu_length(wanted.size()), whole.data(),
                                 icu_length(whole.size()), collator_.get(), nullptr, &status),
        &usearch_close);
    if (status == U_UNSUPPORTED_ERROR) {
      fail("FOCH0004", "a collation with numeric=yes cannot search for a part of a string",
           "Leave out numeric=yes.");
    }
    usearch_setAttribute(search.get(), USEARCH_OVERLAP, USEARCH_ON, &status);
    check_icu(status);
    std::optional<std::pair<std::int32_t, std::int32_t>> found;
    for (std::int32_t at = usearch_first(search.get(), &status); at != USEARCH_DONE;
         at = usearch_next(search.get(), &status)) {
      // The search knows nothing of `caseLevel`, so each of its matches is compared again.
      const std::int32_t length = usearch_getMatchedLength(search.get());
      if (ucol_strcoll(collator_.get(), whole.data() + at, length, wanted.data(),
                       icu_length(wanted.size())) != UCOL_EQUAL) {
        continue;
      }
      found = {at, length};
      if (!last) break;
    }
    check_icu(status);
    if (!found) return std::nullopt;
    text.remove_prefix(bytes_of_units(text, found->first));
    return text.substr(0, bytes_of_units(text, found->second));
  }

 private:
  IcuCollator collator_;
  bool is_reordered_;
};

struct IcuSetting {
  std::string_view parameter;
  UColAttribute attribute;
  UColAttributeValue value;
};

constexpr auto kIcuSettings = std::to_array<IcuSetting>({
    {"strength=primary", UCOL_STRENGTH, UCOL_PRIMARY},
    {"strength=1", UCOL_STRENGTH, UCOL_PRIMARY},
    {"strength=secondary", UCOL_STRENGTH, UCOL_SECONDARY},
    {"strength=2", UCOL_STRENGTH, UCOL_SECONDARY},
    {"strength=tertiary", UCOL_STRENGTH, UCOL_TERTIARY},
    {"strength=3", UCOL_STRENGTH, UCOL_TERTIARY},
    {"strength=quaternary", UCOL_STRENGTH, UCOL_QUATERNARY},
    {"strength=4", UCOL_STRENGTH, UCOL_QUATERNARY},
    {"strength=identical", UCOL_STRENGTH, UCOL_IDENTICAL},
    {"strength=5", UCOL_STRENGTH, UCOL_IDENTICAL},
    {"alternate=non-ignorable", UCOL_ALTERNATE_HANDLING, UCOL_NON_IGNORABLE},
    {"alternate=shifted", UCOL_ALTERNATE_HANDLING, UCOL_SHIFTED},
    {"alternate=blanked", UCOL_ALTERNATE_HANDLING, UCOL_SHIFTED},
    {"backwards=yes", UCOL_FRENCH_COLLATION, UCOL_ON},
    {"backwards=no", UCOL_FRENCH_COLLATION, UCOL_OFF},
    {"normalization=yes", UCOL_NORMALIZATION_MODE, UCOL_ON},
    {"normalization=no", UCOL_NORMALIZATION_MODE, UCOL_OFF},
    {"caseLevel=yes", UCOL_CASE_LEVEL, UCOL_ON},
    {"caseLevel=no", UCOL_CASE_LEVEL, UCOL_OFF},
    {"caseFirst=upper", UCOL_CASE_FIRST, UCOL_UPPER_FIRST},
    {"caseFirst=lower", UCOL_CASE_FIRST, UCOL_LOWER_FIRST},
    {"numeric=yes", UCOL_NUMERIC_COLLATION, UCOL_ON},
    {"numeric=no", UCOL_NUMERIC_COLLATION, UCOL_OFF},
});

/// The pieces of `text` between separators, without the empty ones.
std::vector<std::string> collation_parts(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find(separator));
    if (!part.empty()) parts.emplace_back(part);
    text.remove_prefix(std::min(part.size() + 1, text.size()));
  }
  return parts;
}

/// ICU's number for a script or a group of characters, or -1.
std::int32_t reorder_code(const std::string& name) {
  constexpr auto kGroups =
      std::to_array<std::string_view>({"space", "punct", "symbol", "currency", "digit"});
  const auto* group = std::ranges::find(kGroups, name);
  if (group == kGroups.end()) return u_getPropertyValueEnum(UCHAR_SCRIPT, name.c_str());
  return UCOL_REORDER_CODE_FIRST + static_cast<std::int32_t>(group - kGroups.begin());
}

/// Returns whether the parameter could be honoured.
bool set_collation_parameter(UCollator* collator, const std::string& name,
                             const std::string& value) {
  UErrorCode status = U_ZERO_ERROR;
  if (name == "fallback") return value == "yes" || value == "no";
  if (name == "version") {
    std::array<std::uint8_t, U_MAX_VERSION_LENGTH> ours{};
    std::array<std::uint8_t, U_MAX_VERSION_LENGTH> wanted{};
    ucol_getUCAVersion(collator, ours.data());
    u_versionFromString(wanted.data(), value.c_str());
    return ours == wanted;
  }
  if (name == "maxVariable") {
    const std::int32_t group = reorder_code(value);
    if (group < UCOL_REORDER_CODE_FIRST) return false;
    ucol_setMaxVariable(collator, static_cast<UColReorderCode>(group), &status);
  } else if (name == "reorder") {
    std::vector<std::int32_t> codes;
    for (const std::string& code : collation_parts(value, ',')) {
      if (codes.emplace_back(reorder_code(code)) < 0) return false;
    }
    ucol_setReorderCodes(collator, codes.data(), icu_length(codes.size()), &status);
  } else {
    const auto* setting =
        std::ranges::find(kIcuSettings, name + '=' + value, &IcuSetting::parameter);
    if (setting == kIcuSettings.end()) return false;
    ucol_setAttribute(collator, setting->attribute, setting->value, &status);
  }
  return status <= U_ZERO_ERROR;
}

/// ICU's name for the locale of a language tag, or nothing if the tag is malformed.
std::optional<std::string> icu_locale(const std::string& language) {
  std::array<char, ULOC_FULLNAME_CAPACITY> locale{};
  std::int32_t parsed = 0;
  UErrorCode status = U_ZERO_ERROR;
  uloc_forLanguageTag(language.c_str(), locale.data(), locale.size() - 1, &parsed, &status);
  if (status != U_ZERO_ERROR || parsed != icu_length(language.size())) return std::nullopt;
  return locale.data();
}

}  // namespace

std::shared_ptr<const Collation> unicode_collation(std::string_view parameters) {
  std::map<std::string, std::string> values;  // the last of a name counts
  for (const std::string& parameter : collation_parts(parameters, ';')) {
    const std::size_t equals = std::min(parameter.find('='), parameter.size());
    values[parameter.substr(0, equals)] = parameter.substr(std::min(equals + 1, parameter.size()));
  }
  const auto has = [&](const char* name, std::string_view value) {
    return values.contains(name) && values.at(name) == value;
  };
  const std::optional<std::string> locale =
      values.contains("lang") ? icu_locale(values["lang"]) : "";
  UErrorCode status = U_ZERO_ERROR;
  IcuCollator collator(ucol_open(locale.value_or("").c_str(), &status), &ucol_close);
  const bool has_language = locale && collator;
  if (!collator) {
    status = U_ZERO_ERROR;
    collator.reset(ucol_open("", &status));
  }
  check_icu(status);
  for (const auto& [name, value] : values) {
    const bool honoured =
        name == "lang" ? has_language : set_collation_parameter(collator.get(), name, value);
    if (honoured || !has("fallback", "no")) continue;
    fail("FOCH0002", formatted("the collation's parameter {}={} is not supported", name, value),
         "Correct it, or leave out fallback=no to have it ignored.");
  }
  // Blanked characters differ from shifted ones only in that they have no fourth level.
  if (has("alternate", "blanked") && ucol_getStrength(collator.get()) == UCOL_QUATERNARY) {
    ucol_setStrength(collator.get(), UCOL_TERTIARY);
  }
  return std::make_shared<const UnicodeCollation>(std::move(collator), values.contains("reorder"));
}

}  // namespace coppice::xquery
