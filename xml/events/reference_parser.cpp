#include "xml/events/reference_parser.hpp"

#include <array>
#include <utility>
#include <xercesc/framework/XMLErrorCodes.hpp>
#include <xercesc/util/OutOfMemoryException.hpp>

#include "xml/repair/cut_record.hpp"
#include "xml/utf.hpp"
#include "xml/xerces.hpp"

namespace coppice::xml {
namespace {

/// Ends the parse of a document that is cut short, and sound up to the cut.
struct ReachedCut : std::exception {};
/// Ends the parse where the splitter has paused.
struct ReachedPause : std::exception {};

/// Long text goes out in pieces that stay in the processor's cache.
constexpr std::size_t kTextPieceUnits = std::size_t{16} << 10;

/// Encodes at `out`, and moves it on.
std::string_view append_encoded(std::u16string_view text, char*& out) {
  const char* const start = std::exchange(out, encode_utf8(text, out));
  return {start, static_cast<std::size_t>(out - start)};
}

}  // namespace

class ReferenceParser::Xerces final : public XercesParser {
 public:
  Xerces(const ReadOptions& options, ReadTally& tally, EventWriter& events)
      : XercesParser(xercesc::XMLUni::fgWFXMLScanner, xercesc::XMLPlatformUtils::fgMemoryManager),
        options_(options),
        tally_(tally),
        events_(events) {}

  using XercesParser::place;

  bool scan(Splitter& splitter, std::size_t known_tags) {
    splitter_ = &splitter;
    divided_tag_.clear();
    known_tags_ = known_tags;
    high_surrogate_ = 0;
    // Xerces leaks if its very first read throws, so that piece is fetched beforehand.
    std::u16string_view first = splitter.next_piece();
    struct Locating {
      EventWriter& events;
      ~Locating() { events.set_locator({}); }
    } const locating{events_};
    events_.set_locator([this] { return splitter_->locate(place()); });
    try {
      parse(TextSource(
          [&] { return first.empty() ? splitter.next_piece() : std::exchange(first, {}); }));
    } catch (const ReachedCut&) {
      const bool drops_record = ends_in_long_record(splitter.open_elements());
      const auto locate = [&] { return splitter.window().location(); };
      tally_.add(Repair::cut_short, locate);
      if (drops_record) tally_.add(Repair::lost_record, locate);
      events_.close_early(drops_record);
    } catch (const ReachedPause&) {
      return false;
    } catch (const xercesc::OutOfMemoryException&) {
      throw std::bad_alloc();
    }
    return true;
  }

 private:
  struct RawAttribute {
    std::u16string_view name;
    std::u16string_view value;
  };

  /// Xerces forgets its place as an exception leaves it, so an error is placed at once.
  template <typename Event>
  void send(const Event& event) {
    try {
      event();
    } catch (const UnplacedError& error) {
      throw splitter_->locate(error, place());
    }
  }

  void startElement(const xercesc::XMLElementDecl& element, unsigned /*uri*/,
                    const XMLCh* /*prefix*/, const xercesc::RefVectorOf<xercesc::XMLAttr>& list,
                    XMLSize_t count, bool is_empty, bool /*is_root*/) override {
    if (known_tags_ > 0) {
      --known_tags_;
      return;
    }
    attributes_.clear();
    for (XMLSize_t index = 0; index < count; ++index) {
      const xercesc::XMLAttr* const attribute = list.elementAt(index);
      attributes_.push_back({attribute->getQName(), attribute->getValue()});
    }
    const bool continues = count > 0 && attributes_.back().name[0] == ':' &&
                           splitter_->take_continuation(attributes_.back().name);
    if (continues || !divided_tag_.empty()) return gather(element.getFullName(), continues);
    send([&] { write_tag(element.getFullName()); });
    if (is_empty) events_.end_element();
  }

  /// Puts together a tag that the splitter has divided.
  void gather(const XMLCh* element, bool continues) {
    if (divided_tag_.empty()) divided_tag_.emplace_back(element);
    if (continues) attributes_.pop_back();
    for (const auto& [name, value] : attributes_) {
      divided_tag_.emplace_back(name);
      divided_tag_.emplace_back(value);
    }
    if (continues) return;
    attributes_.clear();
    for (std::size_t index = 1; index < divided_tag_.size(); index += 2) {
      attributes_.push_back({divided_tag_[index], divided_tag_[index + 1]});
    }
    send([&] { write_tag(divided_tag_.front()); });
    divided_tag_.clear();
  }

  void write_tag(std::u16string_view name) {
    events_.begin_tag();
    Spelling& element = spelling(name);
    std::size_t units = 0;
    for (const RawAttribute& attribute : attributes_) units += attribute.value.size();
    char* out = room_for(units);
    for (const RawAttribute& attribute : attributes_) {
      events_.add_attribute(spelling(attribute.name), append_encoded(attribute.value, out));
    }
    events_.start_element(element);
  }

  Spelling& spelling(std::u16string_view name) {
    if (name_.size() < name.size() * kBytesPerUnit) name_.resize(name.size() * kBytesPerUnit);
    char* out = name_.data();
    return events_.spelling(append_encoded(name, out));
  }

  char* room_for(std::size_t units) {
    if (units > options_.limits.value_bytes + 1) throw value_too_large(options_.limits);
    if (units * kBytesPerUnit >= bytes_.size()) {
      bytes_ = std::vector<char>(units * kBytesPerUnit + 1);
    }
    return bytes_.data();
  }

  void write_text(std::u16string_view piece) {
    while (!piece.empty()) {
      std::u16string_view part = piece.substr(0, kTextPieceUnits);
      piece.remove_prefix(part.size());
      char* const start = room_for(part.size() + 1);
      char* end = start;
      // A piece may end between the halves of a surrogate pair.
      if (high_surrogate_ != 0) {
        const std::array pair{std::exchange(high_surrogate_, 0), part.front()};
        end = encode_utf8({pair.data(), pair.size()}, end);
        part.remove_prefix(1);
      }
      if (!part.empty() && is_high_surrogate(part.back())) {
        high_surrogate_ = part.back();
        part.remove_suffix(1);
      }
      const auto size = static_cast<std::size_t>(encode_utf8(part, end) - start);
      if (!events_.count_text(size)) throw value_too_large(options_.limits);
      if (size > 0) events_.handler().text({start, size});
    }
  }

  void endElement(const xercesc::XMLElementDecl& /*element*/, unsigned /*uri*/, bool /*is_root*/,
                  const XMLCh* /*prefix*/) override {
    events_.end_element();
  }

  void docCharacters(const XMLCh* units, XMLSize_t size, bool /*is_cdata*/) override {
    if (events_.depth() > 0) send([&] { write_text({units, size}); });
  }

  void docComment(const XMLCh* content) override {
    send([&] {
      events_.end_text();
      char* out = room_for(view_of(content).size());
      events_.handler().comment(append_encoded(view_of(content), out));
    });
  }

  void docPI(const XMLCh* target, const XMLCh* data) override {
    send([&] {
      events_.end_text();
      char* out = room_for(view_of(target).size() + view_of(data).size());
      const std::string_view name = append_encoded(view_of(target), out);
      events_.handler().processing_instruction(name, append_encoded(view_of(data), out));
    });
  }

  void fail(unsigned code, const std::string& cause, std::u16string_view /*file*/,
            Place place) override {
    using xercesc::XMLErrs;
    if (splitter_->is_paused() && code == XMLErrs::EndedWithTagsOnStack) throw ReachedPause();
    if (splitter_->is_cut_short() && code == XMLErrs::EndedWithTagsOnStack) {
      if (options_.lenient) throw ReachedCut();
      throw splitter_->locate(UnplacedError("the document is cut short: " + cause,
                                            "pass --lenient to keep every complete record"),
                              place);
    }
    const bool is_character = code == XMLErrs::InvalidCharacter ||
                              code == XMLErrs::InvalidCharacterRef ||
                              code == XMLErrs::InvalidCharacterInAttrValue;
    throw splitter_->locate(
        UnplacedError(cause, is_character
                                 ? "pass --lenient to drop the control characters that XML forbids"
                                 : kDamageHint),
        place);
  }

  const ReadOptions& options_;
  ReadTally& tally_;
  EventWriter& events_;
  Splitter* splitter_ = nullptr;
  std::size_t known_tags_ = 0;
  char16_t high_surrogate_ = 0;
  std::vector<char> bytes_;
  std::string name_;
  std::vector<RawAttribute> attributes_;
  std::vector<std::u16string> divided_tag_;  // its name, then each attribute's name and value
};

ReferenceParser::ReferenceParser(const ReadOptions& options, ReadTally& tally, EventWriter& events)
    : options_(options), tally_(tally), events_(events) {}

ReferenceParser::~ReferenceParser() = default;

Place ReferenceParser::place() const { return xerces_->place(); }

bool ReferenceParser::parse(Splitter& splitter, std::size_t known_tags) {
  // Once Xerces has read XML 1.1, it keeps those rules for any document with no declaration.
  const bool is_spoilt = std::exchange(last_was_xml_1_1_, splitter.is_xml_1_1());
  if (!xerces_ || (is_spoilt && !last_was_xml_1_1_)) {
    start_xerces();
    xerces_ = std::make_unique<Xerces>(options_, tally_, events_);
  }
  return xerces_->scan(splitter, known_tags);
}

}  // namespace coppice::xml
