#include "coordinator/run/whole_document.hpp"

#include <string>
#include <string_view>

#include <algorithm>
#include <utility>
#include "base/code_point.hpp"
#include "base/format.hpp"
#include "base/kernels/kernels.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::size_t kHeldDocumentBytes = std::size_t{16} << 20;

/// Searches XML that the serializer wrote for what only XML 1.1 allows. The text may arrive in any
/// pieces.
class VersionSearch {
 public:
  void feed(std::string_view piece) {
    if (needs_1_1_) return;
    rest_ += piece;
    rest_.erase(0, search(rest_));
  }
  bool needs_1_1() const { return needs_1_1_; }

 private:
  /// The most that is held back of a piece, in case a pattern runs on into the next.
  static constexpr std::size_t kOverlap = 256;

  /// Returns how much of the text is done with.
  std::size_t search(std::string_view text) {
    const auto find = [text](std::string_view pattern, std::size_t from) {
      const std::size_t found = kernels().find(text.substr(from), pattern);
      return found == std::string_view::npos ? text.size() : from + found;
    };
    std::size_t comment = find("<!--", 0);
    std::size_t instruction = find("<?", 0);
    for (std::size_t at = 0;;) {
      if (!closing_.empty()) {
        const std::size_t end = find(closing_, at);
        if (end == text.size()) return std::max(at, end - std::min(end, closing_.size()));
        at = end + std::exchange(closing_, {}).size();
      }
      if (comment < at) comment = find("<!--", at);
      if (instruction < at) instruction = find("<?", at);
      const std::size_t end = std::min(comment, instruction);
      check(text.substr(at, end - at));
      if (end == text.size()) return std::max(at, end - std::min(end, kOverlap));
      closing_ = end == comment ? "-->" : "?>";
      at = end + (end == comment ? 4 : 2);
    }
  }

  /// `text` has no comment or instruction. The serializer writes a numeric reference only for a
  /// control character.
  void check(std::string_view text) {
    const auto after_each = [text](std::string_view pattern, const auto& visit) {
      for (std::string_view rest = text;;) {
        const std::size_t found = kernels().find(rest, pattern);
        if (found == std::string_view::npos) return;
        visit(rest = rest.substr(found + pattern.size()));
      }
    };
    after_each("&#", [this](std::string_view rest) {
      const std::size_t size = rest.substr(0, 3).find(';');
      const std::string_view number = rest.substr(0, size);
      needs_1_1_ = needs_1_1_ || (size != std::string_view::npos && number != "9" &&
                                  number != "10" && number != "13");
    });
    after_each(" xmlns:", [&](std::string_view rest) {
      const std::size_t equals = rest.find_first_of("= <>");
      if (equals == std::string_view::npos || !rest.substr(equals).starts_with("=\"\"")) return;
      const std::size_t bracket = rest.find_first_of("<>");
      needs_1_1_ = needs_1_1_ || (bracket != std::string_view::npos && rest[bracket] == '>');
    });
  }

  std::string rest_;
  std::string_view closing_;  // of the comment or instruction that the text has stopped in
  bool needs_1_1_ = false;
};

/// Appends `text`, with references for what XML 1.1 forbids or takes for a line end. Returns the
/// size of a last character that is incomplete, and so was left out.
std::size_t append_for_1_1(std::string_view text, std::string& out) {
  while (!text.empty()) {
    const auto [character, length] = first_code_point(text);
    if (length == 0) break;
    if ((character >= 0x7F && character <= 0x9F) || character == 0x2028) {
      out += formatted("&#{};", static_cast<std::uint32_t>(character));
    } else {
      out += text.substr(0, length);
    }
    text.remove_prefix(length);
  }
  return text.size();
}

/// Hands the bytes to a function, and asks another output whether they are still wanted.
class Diversion final : public Output {
 public:
  Diversion(Output& output, std::function<void(std::string_view)> take)
      : output_(output), take_(std::move(take)) {}

  void write(std::string_view bytes) override { take_(bytes); }
  void note(std::string_view /*text*/) override {}
  bool abandoned() override { return output_.abandoned(); }

 private:
  Output& output_;
  std::function<void(std::string_view)> take_;
};

}  // namespace

void write_whole_document(const std::function<void(Output&)>& write, Output& output) {
  VersionSearch search;
  std::string held;
  bool is_held = true;
  Diversion first(output, [&](std::string_view bytes) {
    search.feed(bytes);
    is_held = is_held && held.size() + bytes.size() <= kHeldDocumentBytes;
    if (is_held) held += bytes;
  });
  write(first);

  if (search.needs_1_1()) output.write("<?xml version=\"1.1\"?>\n");
  std::string rest;
  Diversion second(output, [&](std::string_view bytes) {
    if (!search.needs_1_1()) return output.write(bytes);
    std::string escaped;
    rest += bytes;
    rest.erase(0, rest.size() - append_for_1_1(rest, escaped));
    output.write(escaped);
  });
  if (is_held) return second.write(held);
  write(second);
}

}  // namespace coppice::coordinator
