#include "xpath/xquery/library/pictures/place.hpp"

#include <unicode/ucal.h>
#include <unicode/udat.h>
#include <unicode/uenum.h>

#include <algorithm>
#include <array>

#include "xpath/strings.hpp"
#include "xpath/xquery/library/pictures/icu_text.hpp"

namespace coppice::xquery {
namespace {

constexpr auto kWellKnownZones = std::to_array<std::u16string_view>(
    {u"Etc/GMT", u"America/New_York", u"America/Chicago", u"America/Denver", u"America/Los_Angeles",
     u"America/Anchorage", u"Pacific/Honolulu", u"Europe/Paris", u"Europe/Athens", u"Asia/Kolkata",
     u"Asia/Tokyo"});

/// ICU has a zone's abbreviation only in the locales where people use it.
constexpr std::array kAbbreviatingLocales = {"en_US", "en_GB", "en_IN", "en_AU", "en_CA",
                                             "en_ZA", "en_SG", "en_HK", "pt_BR", "ja"};

/// ICU's calendars cover fewer years than XQuery's dates, and zones do not change beyond these.
UDate icu_date(std::int64_t instant) {
  constexpr std::int64_t kFurthest = 100'000'000'000'000;
  return static_cast<UDate>(std::clamp(instant, -kFurthest, kFurthest) * 1000);
}

bool is_known_zone(const std::u16string& id) {
  std::array<UChar, 128> canonical{};
  UBool is_system_id = 0;
  UErrorCode status = U_ZERO_ERROR;
  ucal_getCanonicalTimeZoneID(id.c_str(), static_cast<std::int32_t>(id.size()), canonical.data(),
                              canonical.size(), &is_system_id, &status);
  return U_SUCCESS(status) != 0 && is_system_id != 0;
}

std::vector<std::u16string> zones_of_country(std::string_view code) {
  std::string country;
  xpath::upper_case(code, country);
  UErrorCode status = U_ZERO_ERROR;
  const std::unique_ptr<UEnumeration, void (*)(UEnumeration*)> listed(
      ucal_openTimeZoneIDEnumeration(UCAL_ZONE_TYPE_CANONICAL_LOCATION, country.c_str(), nullptr,
                                     &status),
      uenum_close);
  std::vector<std::u16string> ids;
  while (const char* id = uenum_next(listed.get(), nullptr, &status)) {
    ids.push_back(widened_ascii(id));
  }
  return ids;
}

std::string zone_abbreviation(const std::u16string& id, std::int64_t instant) {
  for (const char* locale : kAbbreviatingLocales) {
    std::string name = text_from_icu([&](UChar* buffer, std::int32_t capacity, UErrorCode* status) {
      const std::unique_ptr<UDateFormat, void (*)(UDateFormat*)> format(
          udat_open(UDAT_PATTERN, UDAT_PATTERN, locale, id.c_str(), -1, u"z", -1, status),
          udat_close);
      return udat_format(format.get(), icu_date(instant), buffer, capacity, nullptr, status);
    });
    // A locale that has no abbreviation gives an offset, such as GMT+1.
    if (name.find_first_of("0123456789") == std::string::npos) return name;
  }
  return {};
}

}  // namespace

Place::Place(std::string_view name) {
  if (name.size() == 2) {
    for (std::u16string& id : zones_of_country(name)) zones_.push_back({std::move(id)});
    // Where two zones of a country share an offset, the better known one names it.
    std::ranges::stable_partition(
        zones_, [](const Zone& zone) { return std::ranges::count(kWellKnownZones, zone.id) > 0; });
  } else if (!name.empty() && is_known_zone(widened_ascii(name))) {
    zones_.push_back({widened_ascii(name)});
    is_one_zone_ = true;
    return;
  }
  for (const std::u16string_view id : kWellKnownZones) zones_.push_back({std::u16string{id}});
}

std::int16_t Place::Zone::offset_at(std::int64_t instant) {
  UErrorCode status = U_ZERO_ERROR;
  if (!calendar) {
    UCalendar* const opened = ucal_open(id.c_str(), -1, "en", UCAL_GREGORIAN, &status);
    check_locale_data(status);
    calendar.reset(opened, ucal_close);
  }
  ucal_setMillis(calendar.get(), icu_date(instant), &status);
  const std::int32_t milliseconds = ucal_get(calendar.get(), UCAL_ZONE_OFFSET, &status) +
                                    ucal_get(calendar.get(), UCAL_DST_OFFSET, &status);
  check_locale_data(status);
  return static_cast<std::int16_t>(milliseconds / 60'000);
}

std::optional<std::int16_t> Place::offset_at(std::int64_t instant) {
  if (!is_one_zone_) return std::nullopt;
  return zones_.front().offset_at(instant);
}

std::string Place::zone_name(std::int64_t instant, std::int16_t offset) {
  for (Zone& zone : zones_) {
    if (zone.offset_at(instant) != offset) continue;
    // A name is slow to find, so it is kept for about a year's instants with the same offset.
    constexpr std::int64_t kSecondsPerYear = 31'556'952;
    const auto [known, is_new] = zone.names.try_emplace({instant / kSecondsPerYear, offset});
    if (is_new) known->second = zone_abbreviation(zone.id, instant);
    if (!known->second.empty()) return known->second;
  }
  return {};
}

}  // namespace coppice::xquery
