#include "xml/text/encoding.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace coppice::xml {
namespace {

using namespace std::string_view_literals;

// Names that iconv lacks, and names that writers put on text in a larger encoding.
constexpr auto kAliases = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"UTF8", "UTF-8"},         {"ASCII", "UTF-8"},         {"USASCII", "UTF-8"},
    {"UTF16", "UTF-16"},       {"UNICODE", "UTF-16"},      {"ISO10646UCS2", "UTF-16"},
    {"UCS2", "UTF-16"},        {"UTF32", "UTF-32"},        {"ISO10646UCS4", "UTF-32"},
    {"UCS4", "UTF-32"},        {"LATIN1", "ISO-8859-1"},   {"ISO88598I", "ISO-8859-8"},
    {"MACROMAN", "MACINTOSH"}, {"XMACROMAN", "MACINTOSH"}, {"XMACCYRILLIC", "MAC-CYRILLIC"},
    {"SHIFTJIS", "CP932"},     {"SJIS", "CP932"},          {"XSJIS", "CP932"},
    {"XEUCJP", "EUC-JP"},      {"GB2312", "GB18030"},      {"XGBK", "GBK"},
    {"EUCKR", "CP949"},        {"KSC56011987", "CP949"},   {"WINDOWS949", "CP949"},
    {"WINDOWS950", "CP950"},
});

/// Empty if the name holds what iconv would take for an option.
std::string iconv_name(std::string_view name) {
  std::string upper;
  std::string bare;
  for (char letter : name) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
    const bool is_separator = "-_.:"sv.find(letter) != std::string_view::npos;
    const bool is_plain = (letter >= 'A' && letter <= 'Z') || (letter >= '0' && letter <= '9');
    if (!is_separator && !is_plain) return {};
    upper += letter;
    if (is_plain) bare += letter;
  }
  for (const auto& [alias, standard] : kAliases) {
    if (alias == bare) return std::string(standard);
  }
  return upper;
}

}  // namespace

std::optional<Encoding> Encoding::named(std::string_view name) {
  const std::string standard = iconv_name(name);
  if (standard.empty()) return std::nullopt;
  Encoding encoding;
  encoding.name_ = name;
  if (standard == "UTF-8") return encoding;
  iconv_t converter = iconv_open("UTF-16LE", standard.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  encoding.converter_.reset(converter);
  if (standard.starts_with("UTF-16") || standard.starts_with("UCS-2")) encoding.width_ = 2;
  if (standard.starts_with("UTF-32") || standard.starts_with("UCS-4")) encoding.width_ = 4;
  return encoding;
}

Decoded Encoding::decode(std::string_view bytes, char16_t* out) {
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
