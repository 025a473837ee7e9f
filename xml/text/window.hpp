// The sliding buffer of decoded text that the tokeniser and the splitter look at. It reads more
// only when asked, so a live pipe is never waited on early.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"
#include "xml/text/decoder.hpp"
#include "xml/text/place_map.hpp"

namespace coppice::xml {

/// Text that can be looked at by index, and that grows as far as it is looked at. It never waits
/// for a unit that was not asked for. Growing keeps indexes, but not views.
class Lookahead {
 public:
  /// What `at` gives past the end.
  static constexpr char32_t kEnd = 0x110000;
  static constexpr std::size_t kNowhere = std::u16string_view::npos;

  /// A text that is all there.
  explicit Lookahead(std::u16string_view text = {}) : text_(text) {}
  virtual ~Lookahead() = default;

  std::u16string_view text() const { return text_; }
  /// False at the end of the text.
  virtual bool grow() { return false; }

  char32_t at(std::size_t index) {
    while (index >= text_.size()) {
      if (!grow()) return kEnd;
    }
    return text_[index];
  }

  bool has(std::size_t index, std::u16string_view expected) {
    for (const char16_t unit : expected) {
      if (at(index++) != unit) return false;
    }
    return true;
  }

  /// The index just past the next `wanted`, or `kNowhere`.
  std::size_t past(std::u16string_view wanted, std::size_t from);

 protected:
  void set_text(std::u16string_view text) { text_ = text; }

 private:
  std::u16string_view text_;
};

/// The part of a file's text that is decoded and not yet consumed. When reading is lenient, the
/// characters that XML forbids never enter it.
class Window final : public Lookahead {
 public:
  /// Keeps references to all three.
  Window(const std::string& name, ByteStream& bytes, const ReadOptions& options);

  /// Throws once the window, and so one piece of markup, passes the limit on a value.
  bool grow() override;
  /// Throws for bytes that could not be decoded.
  void consume(std::size_t count);

  /// Puts `replacement` in place of the first `count` units. It takes up no lines or columns.
  void replace_front(std::size_t count, std::u16string_view replacement);

  /// How `scan_ahead` ended.
  enum class Scan : std::uint8_t { done, text_ended, gave_up };
  /// Takes some text, and returns how much of it need not come again, or `kNowhere` if it is done.
  using Scanning = std::function<std::size_t(std::u16string_view)>;
  /// Passes the text from `index` on to `take`, however far that wants to go, and keeps none of it
  /// in memory. It gives up where `ByteStream::peek_at` does.
  Scan scan_ahead(std::size_t index, const Scanning& take);
  /// Whether `grow` would return without waiting for a writer.
  bool is_ready() const;
  /// Whether `grow` would pass the limit on a value.
  bool is_full() const { return text().size() > options_.limits.value_bytes + Decoder::kRoom; }

  /// Says whether an XML declaration that comes into view is a real one.
  void set_between_documents(bool between) { between_documents_ = between; }

  /// Says whether the scanner will soon read on, so that it pays to decode little.
  void set_sparing(bool is_sparing) { decoder_.set_sparing(is_sparing); }
  /// Empties the window and returns the file's bytes from its start on, if they are UTF-8 and
  /// needed no repair. Otherwise returns null. `consume_bytes` then moves through them.
  ByteStream* undecoded();
  void consume_bytes(std::size_t count, Extent extent);

  const std::string& name() const { return name_; }
  Place place() const { return counter_.place(); }
  Place place_of(std::size_t index) const;
  Location location(std::size_t index = 0) const { return {name_, place_of(index)}; }
  /// Exact whenever the window is empty, and in between proportional.
  std::uint64_t bytes_consumed() const;
  std::uint64_t bytes_decoded() const { return decoder_.bytes_read(); }
  /// Adds the repairs of characters, and any notice about the encoding.
  void report(ReadTally& tally) const;

 private:
  char16_t* make_room();
  std::size_t mend(char16_t* units, std::size_t count);

  const std::string& name_;
  const ReadOptions& options_;
  Decoder decoder_;
  std::unique_ptr<char16_t[]> buffer_;
  std::size_t capacity_ = 0;
  bool between_documents_ = true;
  PlaceCounter counter_;
  double bytes_per_unit_ = 1;
  std::size_t unplaced_ = 0;            // units at the front that are not the file's
  std::uint64_t nuls_ = 0;              // dropped, and not yet counted
  std::unique_ptr<ReadTally> repairs_;  // made for the first
};

/// The error for a text node or piece of markup that is larger than the limit.
UnplacedError value_too_large(const ReadLimits& limits);

}  // namespace coppice::xml
