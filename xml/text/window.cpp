#include "xml/text/window.hpp"

#include <algorithm>
#include <cstring>

#include "base/format.hpp"

namespace coppice::xml {
namespace {

/// What `replace_front` leaves free for later replacements, when it has to move the text.
constexpr std::size_t kRoomInFront = 4096;

}  // namespace

std::size_t Lookahead::past(std::u16string_view wanted, std::size_t from) {
  while (true) {
    const std::size_t found = text_.find(wanted, from);
    if (found != kNowhere) return found + wanted.size();
    from = std::max(from + wanted.size(), text_.size() + 1) - wanted.size();
    if (!grow()) return kNowhere;
  }
}

Window::Window(const std::string& name, ByteStream& bytes, const ReadOptions& options)
    : name_(name), options_(options), decoder_(bytes, options.encoding) {
  set_sparing(options.parser == Parser::automatic);
}

bool Window::grow() {
  if (is_full()) {
    throw value_too_large(options_.limits).at(name_, place());
  }
  char16_t* const end = make_room();
  std::size_t added = 0;
  while (added == 0) {
    const std::uint64_t bytes_before = decoder_.bytes_read();
    try {
      added = decoder_.read(end, between_documents_);
    } catch (const UnplacedError& error) {
      throw error.at(name_, place_of(text().size()));
    }
    if (added == 0) return false;
    bytes_per_unit_ =
        static_cast<double>(decoder_.bytes_read() - bytes_before) / static_cast<double>(added);
    if (options_.lenient) added = mend(end, added);
  }
  set_text({text().data(), text().size() + added});
  return true;
}

char16_t* Window::make_room() {
  const std::size_t size = text().size();
  if (size + Decoder::kRoom > capacity_) {
    const std::size_t most = options_.limits.value_bytes + 2 * Decoder::kRoom;
    capacity_ = std::min(2 * size + Decoder::kRoom + Decoder::kRoom / 2, most);
    auto larger = std::make_unique_for_overwrite<char16_t[]>(capacity_);
    text().copy(larger.get(), size);
    buffer_ = std::move(larger);
  } else if (text().data() != buffer_.get()) {
    std::memmove(buffer_.get(), text().data(), size * sizeof(char16_t));
  }
  set_text({buffer_.get(), size});
  return buffer_.get() + size;
}

std::size_t Window::mend(char16_t* units, std::size_t count) {
  std::size_t kept = 0;
  const auto locate = [&] {
    PlaceCounter counter = counter_;
    counter.pass(std::u16string_view{text().data(), text().size() + kept}.substr(unplaced_));
    return Location{name_, counter.place()};
  };
  const auto add = [&](Repair repair) {
    if (!repairs_) repairs_ = std::make_unique<ReadTally>();
    repairs_->add(repair, locate);
  };
  for (const char16_t unit : std::span(units, count)) {
    // NULs at the end of a file are no damage, so they are counted only when more follows.
    if (unit == 0) {
      ++nuls_;
      continue;
    }
    for (; nuls_ > 0; --nuls_) add(Repair::control_character);
    if (unit == kUndecodable && decoder_.met_bad_bytes()) {
      add(Repair::invalid_byte);
      units[kept++] = u'\uFFFD';
    } else if (unit >= ' ' ? unit < 0xFFFE : unit == '\t' || unit == '\n' || unit == '\r') {
      units[kept++] = unit;
    } else {
      add(Repair::control_character);
    }
  }
  return kept;
}

void Window::report(ReadTally& tally) const {
  if (repairs_) tally += *repairs_;
  if (const std::optional<Notice> notice = decoder_.notice()) tally.add(*notice, name_);
}

void Window::replace_front(std::size_t count, std::u16string_view replacement) {
  consume(count);
  const std::size_t size = text().size();
  auto start = static_cast<std::size_t>(text().data() - buffer_.get());
  if (start < replacement.size()) {
    start = replacement.size() + kRoomInFront;
    capacity_ = std::max(capacity_, start + size);
    auto moved = std::make_unique_for_overwrite<char16_t[]>(capacity_);
    text().copy(moved.get() + start, size);
    buffer_ = std::move(moved);
  }
  char16_t* const front = buffer_.get() + start - replacement.size();
  replacement.copy(front, replacement.size());
  set_text({front, replacement.size() + size});
  unplaced_ += replacement.size();
}

Window::Scan Window::scan_ahead(std::size_t index, const Scanning& take) {
  std::size_t taken = take(text().substr(index));
  if (taken == kNowhere) return Scan::done;
  std::u16string rest(text().substr(index + taken));
  PeekingSource source(decoder_.bytes());
  ByteStream bytes(source);
  Decoder decoder(bytes, decoder_);
  const auto piece = std::make_unique_for_overwrite<char16_t[]>(Decoder::kRoom);
  while (const std::size_t units = decoder.read(piece.get(), false)) {
    taken = take(rest.append(piece.get(), units));
    if (taken == kNowhere) return Scan::done;
    rest.erase(0, taken);
  }
  return source.has_given_up() ? Scan::gave_up : Scan::text_ended;
}

bool Window::is_ready() const {
  return !decoder_.bytes().peek(0).empty() || decoder_.bytes().is_ready();
}

void Window::consume(std::size_t count) {
  const std::u16string_view consumed = text().substr(0, count);
  const std::size_t bad = decoder_.met_bad_bytes() ? consumed.find(kUndecodable) : kNowhere;
  if (bad != kNowhere) {
    throw UnplacedError(
        "the bytes here are not valid " + decoder_.encoding_name(),
        "name the file's encoding with --encoding, such as --encoding windows-1252, or "
        "pass --lenient to replace such bytes")
        .at(name_, place_of(bad));
  }
  const std::size_t unplaced = std::min(unplaced_, consumed.size());
  unplaced_ -= unplaced;
  counter_.pass(consumed.substr(unplaced));
  set_text(text().substr(count));
}

ByteStream* Window::undecoded() {
  ByteStream* const bytes = unplaced_ == 0 && nuls_ == 0 ? decoder_.take_back(text()) : nullptr;
  if (bytes != nullptr) set_text(text().substr(0, 0));
  return bytes;
}

void Window::consume_bytes(std::size_t count, Extent extent) {
  decoder_.skip(count);
  counter_.pass(extent);
}

Place Window::place_of(std::size_t index) const {
  PlaceCounter counter = counter_;
  counter.pass(text().substr(0, index).substr(std::min(unplaced_, index)));
  return counter.place();
}

std::uint64_t Window::bytes_consumed() const {
  const auto ahead =
      static_cast<std::uint64_t>(static_cast<double>(text().size()) * bytes_per_unit_);
  return decoder_.bytes_read() - std::min(ahead, decoder_.bytes_read());
}

UnplacedError value_too_large(const ReadLimits& limits) {
  return UnplacedError(formatted("one value is larger than {} bytes", limits.value_bytes),
                       "if the file is meant to hold it, raise --max-value-size", ErrorCode::limit);
}

}  // namespace coppice::xml
