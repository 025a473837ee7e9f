#include "xml/text/encoding.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <utility>

namespace coppice::xml {
namespace {

using namespace std::string_view_literals;

// Names that iconv lacks, and names that writers put on text in a larger encoding.
constexpr auto kAliases = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"UTF8", "UTF-8"},           {"ASCII", "UTF-8"},         {"USASCII", "UTF-8"},
    {"UTF16", "UTF-16"},         {"UNICODE", "UTF-16"},      {"ISO10646UCS2", "UTF-16"},
    {"UCS2", "UTF-16"},          {"UTF32", "UTF-32"},        {"ISO10646UCS4", "UTF-32"},
    {"UCS4", "UTF-32"},          {"LATIN1", "ISO-8859-1"},   {"ISO88598I", "ISO-8859-8"},
    {"MACROMAN", "MACINTOSH"},   {"XMACROMAN", "MACINTOSH"}, {"XMACCYRILLIC", "MAC-CYRILLIC"},
    {"SHIFTJIS", "CP932"},       {"SJIS", "CP932"},          {"XSJIS", "CP932"},
    {"XEUCJP", "EUC-JP"},        {"GB2312", "GB18030"},      {"XGBK", "GBK"},
    {"EUCKR", "CP949"},          {"KSC56011987", "CP949"},   {"WINDOWS949", "CP949"},
    {"WINDOWS950", "CP950"},     {"ANSI", "CP1252"},         {"UTF8SIG", "UTF-8"},
    {"UTF8BOM", "UTF-8"},        {"UTF8MB4", "UTF-8"},       {"UTF16LE", "UTF-16LE"},
    {"UTF16BE", "UTF-16BE"},     {"L1", "ISO-8859-1"},       {"ISO885911987", "ISO-8859-1"},
    {"ISOLATIN1", "ISO-8859-1"}, {"LATIN5", "ISO-8859-9"},   {"TIS620", "ISO-8859-11"},
    {"MS932", "CP932"},
});

// Each Windows code page that differs from an ISO encoding only in place of control characters.
constexpr auto kSupersets = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"ISO-8859-1", "CP1252"}, {"ISO-8859-9", "CP1254"}, {"ISO-8859-11", "CP874"}});

/// The name that iconv has for a numbered encoding, such as "win-1251" or "ISO8859_2", or nothing.
std::string numbered_name(std::string_view bare) {
  for (const std::string_view family : {"ISO8859", "WINDOWS", "WIN", "XCP", "CP"}) {
    if (!bare.starts_with(family) || bare.size() == family.size()) continue;
    const std::string number(bare.substr(family.size()));
    if (number.find_first_not_of("0123456789") != std::string::npos) continue;
    if (family == "ISO8859" && number.size() <= 2) return "ISO-8859-" + number;
    if (number.size() == 4 && number.starts_with("125")) return "CP" + number;
  }
  return {};
}

/// Empty if the name holds what iconv would take for an option.
std::string iconv_name(std::string_view name) {
  std::string upper;
  std::string bare;
  for (char letter : name) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
    const bool is_separator = "-_.: "sv.find(letter) != std::string_view::npos;
    const bool is_plain = (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9');
    if (!is_separator && !is_plain) return {};
    upper += letter;
    if (is_plain) bare += letter;
  }
  for (const auto& [alias, standard] : kAliases) {
    if (alias == bare) return std::string(standard);
  }
  const std::string numbered = numbered_name(bare);
  return numbered.empty() ? upper : numbered;
}

}  // namespace

std::optional<Encoding> Encoding::named(std::string_view name, bool is_xml_1_1) {
  std::string standard = iconv_name(name);
  if (standard.empty()) return std::nullopt;
  Encoding encoding;
  encoding.name_ = name;
  if (standard == "UTF-8") return encoding;
  encoding.is_ansi_ = name == "ANSI" || name == "ansi" || name == "Ansi";
  for (const auto& [iso, windows] : kSupersets) {
    if (standard != iso || is_xml_1_1) continue;
    standard = windows;
    encoding.is_superset_ = true;
  }
  iconv_t converter = iconv_open("UTF-16LE", standard.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  encoding.converter_.reset(converter);
  if (standard.starts_with("UTF-16") || standard.starts_with("UCS-2")) encoding.width_ = 2;
  if (standard.starts_with("UTF-32") || standard.starts_with("UCS-4")) encoding.width_ = 4;
  encoding.table_ = table_of(converter);
  if (!encoding.table_) return encoding;
  encoding.converter_.reset();
  // As in browsers, the bytes that a code page leaves free stay control characters.
  for (char16_t byte = 0x80; byte < 0xA1 && encoding.is_superset_; ++byte) {
    if ((*encoding.table_)[byte] == kUndecodable) (*encoding.table_)[byte] = byte;
  }
  return encoding;
}

/// Null unless each byte stands for one character by itself. The bytes are converted one at a time,
/// because iconv would otherwise compose the letters and accents of windows-1255 and windows-1258.
std::unique_ptr<Encoding::Table> Encoding::table_of(iconv_t converter) {
  auto table = std::make_unique<Table>();
  for (std::size_t index = 0; index < table->size(); ++index) {
    char byte = static_cast<char>(index);
    std::array<char16_t, 4> units{};
    char* in = &byte;
    std::size_t in_left = 1;
    char* out = reinterpret_cast<char*>(units.data());
    std::size_t room = sizeof units;
    const bool is_invalid =
        iconv(converter, &in, &in_left, &out, &room) == SIZE_MAX && errno == EILSEQ;
    iconv(converter, nullptr, nullptr, &out, &room);
    if (!is_invalid && room != sizeof units - sizeof(char16_t)) return nullptr;
    (*table)[index] = is_invalid ? kUndecodable : units[0];
  }
  return table;
}

Decoded Encoding::decode_single_bytes(std::string_view bytes, char16_t* out) {
  const Table& table = *table_;
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    const auto byte = static_cast<unsigned char>(bytes[index]);
    out[index] = table[byte];
    if (byte < 0x80 && awaited_bytes_ == 0 && out[index] != kUndecodable) [[likely]]
      continue;
    if (out[index] == kUndecodable) return {index, index};
    met_control_byte_ = met_control_byte_ || (byte >= 0x80 && byte < 0xA0);
    if (may_be_utf8_) follow_as_utf8(byte);
  }
  return {bytes.size(), bytes.size()};
}

void Encoding::follow_as_utf8(unsigned char byte) {
  if (awaited_bytes_ > 0) {
    may_be_utf8_ = (byte & 0xC0U) == 0x80;
    met_utf8_sequence_ = --awaited_bytes_ == 0 || met_utf8_sequence_;
  } else {
    may_be_utf8_ = byte >= 0xC2 && byte <= 0xF4;
    awaited_bytes_ = std::countl_one(byte) - 1;
  }
  if (!may_be_utf8_) awaited_bytes_ = 0;
}

std::optional<Notice> Encoding::notice() const {
  if (may_be_utf8_ && met_utf8_sequence_) return Notice::looks_like_utf8;
  if (is_ansi_) return Notice::ansi_encoding;
  if (is_superset_ && met_control_byte_) return Notice::read_as_windows;
  return std::nullopt;
}

Decoded Encoding::decode(std::string_view bytes, char16_t* out) {
  if (table_) return decode_single_bytes(bytes, out);
  if (!converter_) return decode_utf8(bytes, out);
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it
  std::size_t in_left = bytes.size();
  char* written = reinterpret_cast<char*>(out);
  const std::size_t room = 2 * bytes.size() * sizeof(char16_t);
  std::size_t room_left = room;
  iconv(converter_.get(), &in, &in_left, &written, &room_left);
  return {bytes.size() - in_left, (room - room_left) / sizeof(char16_t)};
}

Signature read_signature(std::string_view head) {
  if (head.starts_with("\xEF\xBB\xBF")) return {"UTF-8", 3};
  if (head.starts_with("\xFF\xFE\0\0"sv)) return {"UTF-32LE", 4};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return {"UTF-32BE", 4};
  if (head.starts_with("\xFF\xFE")) return {"UTF-16LE", 2};
  if (head.starts_with("\xFE\xFF")) return {"UTF-16BE", 2};
  if (head.size() < 4) return {};

  const auto opens = [&](std::size_t index) {
    return "< \t\r\n"sv.find(head[index]) != std::string_view::npos;
  };
  if (opens(0) && head.substr(1, 3) == "\0\0\0"sv) return {"UTF-32LE"};
  if (opens(3) && head.starts_with("\0\0\0"sv)) return {"UTF-32BE"};
  if (opens(0) && head[1] == '\0') return {"UTF-16LE"};
  if (opens(1) && head[0] == '\0') return {"UTF-16BE"};
  return {};
}

std::string_view declared_encoding(std::string_view declaration) {
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::size_t close = declaration.find(declaration[open], open + 1);
  if (close == std::string_view::npos) return {};
  return declaration.substr(open + 1, close - open - 1);
}

}  // namespace coppice::xml
