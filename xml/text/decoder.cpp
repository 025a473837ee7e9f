#include "xml/text/decoder.hpp"

#include <algorithm>
#include <utility>

#include "xml/input.hpp"
#include "xml/input_error.hpp"

namespace coppice::xml {
namespace {

constexpr std::string_view kOpening = "<?xml";
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::size_t kLongestDeclaration = 1024;
constexpr std::size_t kLongestCharacter = 4;
constexpr std::size_t kPieceBytes = Decoder::kRoom / 2;

/// Where the first declaration after the start may begin, with its byte-order mark.
std::size_t next_declaration(std::string_view bytes) {
  // The question mark is the rarest of its characters.
  for (std::size_t mark = bytes.find('?', 2); mark != std::string_view::npos;
       mark = bytes.find('?', mark + 1)) {
    if (!kOpening.starts_with(bytes.substr(mark - 1, kOpening.size()))) continue;
    const std::size_t start = mark - 1;
    const bool is_marked = start > kUtf8Mark.size() && bytes.substr(0, start).ends_with(kUtf8Mark);
    return is_marked ? start - kUtf8Mark.size() : start;
  }
  return bytes.size() > 1 && bytes.ends_with('<') ? bytes.size() - 1 : bytes.size();
}

}  // namespace

Decoder::Decoder(ByteStream& bytes, const Decoder& other) : bytes_(bytes), started_(true) {
  use(other.encoding_name());
}

std::size_t Decoder::read(char16_t* out, bool between_documents) {
  const bool is_inside_piece = started_ && is_sparing_ && !bytes_.peek(0).empty();
  if (!std::exchange(started_, true)) read_start();
  if (between_documents && encoding_.width() == 1)
    follow_declaration(is_inside_piece && encoding_.is_utf8());
  while (true) {
    const std::string_view piece = next_piece();
    if (piece.empty()) return 0;
    const Decoded decoded = encoding_.decode(piece, out);
    skip(decoded.bytes);
    if (decoded.units > 0) return decoded.units;
    if (decoded.bytes > 0) continue;  // only a shift of state

    const std::size_t buffered = bytes_.peek().size();
    if (buffered < kLongestCharacter && bytes_.peek(buffered + 1).size() > buffered) continue;
    // A C program may end even a file of UTF-16 with a single NUL.
    const bool is_padding = buffered < encoding_.width() &&
                            bytes_.peek().find_first_not_of('\0') == std::string_view::npos;
    skip(std::min(encoding_.width(), buffered));
    if (is_padding) return 0;
    met_bad_bytes_ = true;
    *out = kUndecodable;
    return 1;
  }
}

void Decoder::read_start() {
  const Signature signature = read_signature(bytes_.peek(4));
  skip(signature.mark_bytes);
  after_mark_ = signature.mark_bytes > 0;
  if (!signature.encoding.empty()) {
    use(signature.encoding);
  } else if (!chosen_.empty()) {
    use(chosen_);
  }
}

// A byte-order mark counts where a piece starts, so the cuts that `set_sparing` adds must not
// count.
void Decoder::follow_declaration(bool is_inside_piece) {
  const auto starts_with = [this](std::string_view prefix) {
    for (std::size_t size = 1; size <= prefix.size(); ++size) {
      if (!bytes_.peek(size).starts_with(prefix.substr(0, size))) return false;
    }
    return true;
  };
  if (starts_with(is_inside_piece ? "\xEF\xBB\xBF<?xml" : kUtf8Mark)) {
    skip(kUtf8Mark.size());
    after_mark_ = true;
    use("UTF-8");
  }
  if (!starts_with(kOpening)) return;

  std::string_view head = bytes_.peek().substr(0, kLongestDeclaration);
  while (head.find('>') == std::string_view::npos && head.size() < kLongestDeclaration) {
    const std::size_t size = head.size();
    head = bytes_.peek(size + 1).substr(0, kLongestDeclaration);
    if (head.size() == size) return;
  }
  if (static_cast<unsigned char>(head[kOpening.size()]) > ' ') return;  // <?xml-stylesheet
  if (std::exchange(after_mark_, false)) return;
  if (!chosen_.empty()) return use(chosen_);
  const std::string_view declared = declared_encoding(head.substr(0, head.find('>')));
  const bool is_xml_1_1 =
      head.substr(0, head.find("encoding")).find("1.1") != std::string_view::npos;
  use(declared.empty() ? "UTF-8" : declared, is_xml_1_1);
  // The declaration was just read a byte at a time, so it is wrong to claim a wider encoding.
  if (encoding_.width() > 1) use("UTF-8");
}

std::optional<Notice> Decoder::notice() const {
  if (!chosen_.empty()) return std::nullopt;
  return earlier_notice_ ? earlier_notice_ : encoding_.notice();
}

void Decoder::use(std::string_view name, bool is_xml_1_1) {
  if (name == encoding_.name() && is_xml_1_1 == is_xml_1_1_) return;
  std::optional<Encoding> encoding = Encoding::named(name, is_xml_1_1);
  if (!encoding) {
    throw UnplacedError("unknown encoding '" + name_of_path(name) + "'",
                        "name the file's real encoding with --encoding");
  }
  earlier_notice_ = notice();
  is_xml_1_1_ = is_xml_1_1;
  encoding_ = std::move(*encoding);
}

std::string_view Decoder::next_piece() {
  std::string_view piece = bytes_.peek().substr(0, kPieceBytes);
  if (is_sparing_ && encoding_.is_utf8()) {
    piece = piece.substr(0, std::min(piece.find('>'), piece.size()) + 1);
  }
  return encoding_.width() == 1 ? piece.substr(0, next_declaration(piece)) : piece;
}

ByteStream* Decoder::take_back(std::u16string_view text) {
  if (!encoding_.is_utf8() || text.size() > kRoom) return nullptr;
  if (taken_back_.size() < text.size() * kBytesPerUnit) {
    taken_back_.resize(text.size() * kBytesPerUnit);
  }
  const std::string_view bytes(taken_back_.data(), encode_utf8(text, taken_back_.data()));
  if (!bytes_.rewind(bytes)) return nullptr;
  bytes_read_ -= bytes.size();
  return &bytes_;
}

void Decoder::skip(std::size_t count) {
  bytes_.skip(count);
  bytes_read_ += count;
}

std::u16string decode_all(std::string_view bytes) {
  MemorySource source(bytes);
  ByteStream stream(source);
  Decoder decoder(stream, {});
  std::u16string text;
  std::u16string piece(Decoder::kRoom, u'\0');
  while (const std::size_t units = decoder.read(piece.data(), text.empty())) {
    text.append(piece, 0, units);
  }
  return text;
}

}  // namespace coppice::xml
