#include "xpath/xquery/serializer/characters.hpp"

#include "base/format.hpp"
#include "base/json_text.hpp"
#include "base/supervision.hpp"
#include "xml/serializer.hpp"
#include "xpath/characters.hpp"
#include "xpath/unicode.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// Appends characters that `needs_reference` has let pass.
void append_plain_run(std::string_view run, Escaping escaping, std::string& out) {
  switch (escaping) {
    case Escaping::none:
    case Escaping::markup: out += run; return;
    case Escaping::text: return xml::append_text(out, run);
    case Escaping::attribute:
    case Escaping::uri_attribute: return xml::append_attribute_value(out, run);
    case Escaping::json: return append_json_text(out, run);
    case Escaping::html_attribute:
      for (std::size_t at = 0; at < run.size(); ++at) {
        if (run[at] == '<' || run[at] == '>' || run.substr(at).starts_with("&{")) {
          out += run[at];
        } else {
          xml::append_attribute_value(out, run.substr(at, 1));
        }
      }
      return;
    case Escaping::cdata:
      // The text `]]>` is split between two sections.
      while (!run.empty()) {
        const std::size_t end = run.find("]]>");
        const std::size_t length = end == std::string_view::npos ? run.size() : end + 2;
        out.append("<![CDATA[").append(run.substr(0, length)).append("]]>");
        run.remove_prefix(length);
      }
      return;
  }
}

bool needs_reference(char32_t code, Escaping escaping, const OutputParameters& parameters) {
  if (code > parameters.last_encodable) return true;
  const bool is_control = code >= 0x7F && code <= 0x9F;
  switch (escaping) {
    case Escaping::none:
    case Escaping::markup: return false;
    case Escaping::json: return is_control || code == '/';
    case Escaping::uri_attribute: return code < 0x20 || code >= 0x7F;
    case Escaping::attribute: return is_control || code < 0x20 || code == 0x2028;
    default: return is_control || code == '\r' || code == 0x2028;
  }
}

void append_reference(char32_t character, std::string_view bytes, Escaping escaping,
                      const OutputParameters& parameters, std::string& out) {
  const std::uint32_t code = character;
  if (escaping == Escaping::none || escaping == Escaping::markup) {
    fail("SERE0008", formatted("the encoding {} lacks '{}', in a place where it cannot be escaped",
                               parameters.encoding, bytes));
  }
  if (escaping == Escaping::uri_attribute) {
    for (const char byte : bytes) out += formatted("%{:02X}", static_cast<unsigned char>(byte));
  } else if (escaping != Escaping::json) {
    const bool is_html4 = parameters.method == OutputMethod::html && !parameters.is_html5();
    if (is_html4 && code >= 0x7F && code <= 0x9F) {
      fail("SERE0014", formatted("HTML 4 does not allow the character U+{:04X}", code));
    }
    out += formatted("&#x{:X};", code);
  } else if (code == '/') {
    out += "\\/";
  } else if (code <= 0xFFFF) {
    out += formatted("\\u{:04X}", code);
  } else {
    out += formatted("\\u{:04X}\\u{:04X}", 0xD7C0 + (code >> 10), 0xDC00 + (code & 0x3FF));
  }
}

void append_unmapped(std::string_view text, Escaping escaping, const OutputParameters& parameters,
                     std::string& out) {
  std::string normalized;
  const std::string_view form =
      escaping == Escaping::uri_attribute ? "NFC" : std::string_view{parameters.normalization_form};
  if (form != "none") {
    xpath::append_normal_form(text, form, normalized);
    text = normalized;
  }
  std::size_t written = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const char32_t code = xpath::is_ascii(text[at]) ? text[at++] : xpath::next_code_point(text, at);
    if (!needs_reference(code, escaping, parameters)) continue;
    append_plain_run(text.substr(written, start - written), escaping, out);
    append_reference(code, text.substr(start, at - start), escaping, parameters, out);
    written = at;
  }
  append_plain_run(text.substr(written), escaping, out);
}

}  // namespace

void append_characters(std::string_view text, Escaping escaping, const OutputParameters& parameters,
                       std::string& out) {
  checkpoint_after(text.size());
  const bool is_mapped = !parameters.character_map.empty() && escaping != Escaping::markup &&
                         escaping != Escaping::cdata && escaping != Escaping::uri_attribute;
  std::size_t written = 0;
  for (std::size_t at = 0; is_mapped && at < text.size();) {
    const std::size_t start = at;
    const auto found = parameters.character_map.find(xpath::next_code_point(text, at));
    if (found == parameters.character_map.end()) continue;
    append_unmapped(text.substr(written, start - written), escaping, parameters, out);
    out += found->second;
    written = at;
  }
  append_unmapped(text.substr(written), escaping, parameters, out);
}

}  // namespace coppice::xquery
