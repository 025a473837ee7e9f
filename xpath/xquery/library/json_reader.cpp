#include "xpath/xquery/library/json_reader.hpp"

#include <algorithm>
#include <charconv>

#include "base/escaping.hpp"
#include "base/format.hpp"
#include "base/supervision.hpp"
#include "xpath/characters.hpp"
#include "xpath/strings.hpp"
#include "xpath/xquery/model/failure.hpp"

namespace coppice::xquery {
namespace {

/// The letters of the two-character escapes, and what each stands for.
constexpr std::string_view kJsonEscapeLetters = "\"\\/bfnrt";
constexpr std::string_view kJsonEscapeValues = "\"\\/\b\f\n\r\t";

/// The value of `\uXXXX`, if `text` starts with that.
std::optional<char32_t> escaped_json_unit(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) return std::nullopt;
  std::uint32_t unit = 0;
  if (std::from_chars(text.data() + 2, text.data() + 6, unit, 16).ptr != text.data() + 6)
    return std::nullopt;
  return unit;
}

class JsonReader {
 public:
  JsonReader(std::string_view json, const std::function<void(JsonEvent, std::string_view)>& take)
      : json_(json), take_(take) {}

  void read() {
    accept("\xEF\xBB\xBF");
    do {
      checkpoint_after(8);
      if (!closers_.empty() && closers_.back() == '}') read_key();
      if (!read_value()) continue;
      while (!closers_.empty() && !accept_sign(',')) {
        if (!accept_end()) fail_here(formatted("',' or '{}'", closers_.back()));
      }
    } while (!closers_.empty());
    skip_space();
    if (at_ < json_.size()) fail_here("the end");
  }

 private:
  [[noreturn]] void fail_here(std::string_view expected) const {
    const std::string_view rest = json_.substr(at_);
    fail("FOJS0001",
         formatted("bad JSON at character {}: expected {}, but found {}",
                   xpath::string_length(json_.substr(0, at_)) + 1, expected,
                   rest.empty() ? "the end" : formatted("{:?}", xpath::substring(rest, 1, 20))));
  }

  void skip_space() {
    while (at_ < json_.size() && xpath::is_space(json_[at_])) ++at_;
  }
  bool accept(std::string_view text) {
    if (!json_.substr(at_).starts_with(text)) return false;
    at_ += text.size();
    return true;
  }
  bool accept_sign(char sign) {
    skip_space();
    return accept({&sign, 1});
  }
  bool accept_end() {
    if (!accept_sign(closers_.back())) return false;
    closers_.pop_back();
    take_(JsonEvent::end, {});
    return true;
  }

  void read_key() {
    if (!accept_sign('"')) fail_here("a key in double quotes");
    read_string(JsonEvent::key);
    if (!accept_sign(':')) fail_here("':'");
  }

  /// Returns false if it has only opened a map or an array that has something in it.
  bool read_value() {
    skip_space();
    const std::size_t start = at_;
    if (accept("{") || accept("[")) {
      closers_ += json_[start] == '{' ? '}' : ']';
      take_(json_[start] == '{' ? JsonEvent::map : JsonEvent::array, {});
      return accept_end();
    }
    if (accept("\"")) {
      read_string(JsonEvent::string);
    } else if (accept("true") || accept("false")) {
      take_(JsonEvent::boolean, json_.substr(start, at_ - start));
    } else if (accept("null")) {
      take_(JsonEvent::null, {});
    } else {
      const bool is_negative = accept("-");
      if (!accept("0")) read_digits(is_negative ? "a digit" : "a value");
      if (accept(".")) read_digits("a digit");
      if (accept("e") || accept("E")) {
        if (!accept("+")) accept("-");
        read_digits("a digit");
      }
      take_(JsonEvent::number, json_.substr(start, at_ - start));
    }
    return true;
  }

  void read_digits(std::string_view expected) {
    const std::size_t start = at_;
    while (at_ < json_.size() && xpath::is_digit(json_[at_])) ++at_;
    if (at_ == start) fail_here(expected);
  }

  /// Reads what follows an opening quote.
  void read_string(JsonEvent event) {
    const std::size_t start = at_;
    while (true) {
      at_ = find_special<'"', '\\'>(json_, at_);
      if (accept("\"")) return take_(event, json_.substr(start, at_ - 1 - start));
      if (at_ == json_.size() || json_[at_] != '\\') fail_here("a closing quote");
      if (!read_json_escape(json_, at_)) fail_here(R"(an escape such as \n, \\ or \u00E9)");
    }
  }

  std::string_view json_;
  const std::function<void(JsonEvent, std::string_view)>& take_;
  std::size_t at_ = 0;
  std::string closers_;  // the bracket that ends each open map and array
};

}  // namespace

void read_json(std::string_view json,
               const std::function<void(JsonEvent, std::string_view)>& take) {
  JsonReader(json, take).read();
}

std::optional<char32_t> read_json_escape(std::string_view text, std::size_t& at) {
  if (at + 1 == text.size()) return std::nullopt;
  if (const std::size_t letter = kJsonEscapeLetters.find(text[at + 1]);
      letter != std::string_view::npos) {
    at += 2;
    return kJsonEscapeValues[letter];
  }
  const std::optional<char32_t> unit = escaped_json_unit(text.substr(at));
  if (!unit) return std::nullopt;
  at += 6;
  if ((*unit & 0xFC00U) != 0xD800) return unit;
  const std::optional<char32_t> low = escaped_json_unit(text.substr(at));
  if (!low || (*low & 0xFC00U) != 0xDC00) return unit;
  at += 6;
  return 0x10000 + ((*unit & 0x3FFU) << 10U | (*low & 0x3FFU));
}

void append_json_escape(char32_t c, std::string& out) {
  const std::size_t letter =
      c < 0x80 ? kJsonEscapeValues.find(static_cast<char>(c)) : std::string_view::npos;
  out += letter == std::string_view::npos ? formatted("\\u{:04X}", std::uint32_t{c})
                                          : std::string{'\\', kJsonEscapeLetters[letter]};
}

}  // namespace coppice::xquery
