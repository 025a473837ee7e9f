// Looks ahead for the end tag of an open element. Lenient reading has to know whether an element
// will end before it gives the events inside it, since those cannot be taken back.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "xml/text/window.hpp"

namespace coppice::xml {

/// So many bytes of UTF-8 after a start tag are searched for every element. A longer element is
/// searched further only when there is cause to doubt it.
inline constexpr std::size_t kNearBytes = std::size_t{256} << 10;

/// What is known of how an open element ends.
enum class Fate : std::uint8_t {
  unknown,
  distant,   // not within `kNearBytes`
  ends,      // by its own end tag
  unclosed,  // an ancestor ends first
  cut,       // the document ends first
};

/// The names whose tags a search counts: the element's, its parent's and the root's. One that is
/// empty, or the same as an earlier one, is not counted.
struct Sought {
  std::array<std::string_view, 3> names;
  /// How many end tags of each name it takes to end that element.
  std::array<std::size_t, 3> open{1, 1, 1};
  /// The element counts as unclosed once so many of its own name are open inside it.
  std::size_t most_nested = SIZE_MAX;
};

struct Finding {
  Fate fate = Fate::unknown;
  /// Whether the first thing in the text, blanks apart, is character data.
  bool leads_with_text = false;
  // The elements of the same name inside it: how many ended, their deepest nesting, and whether the
  // text stopped outside all of them.
  std::uint64_t namesakes = 0;
  std::size_t deepest_namesake = 0;
  bool stops_between = false;
};

/// Counts the tags of a few names in text that arrives in pieces, and passes over all others with a
/// vector search. `Char` is `char` for UTF-8 or `char16_t`.
template <typename Char>
class EndSearch {
 public:
  using View = std::basic_string_view<Char>;

  explicit EndSearch(const Sought& sought);

  /// Returns how much it has read. Unless it is done, the rest must come again with more after it.
  std::size_t feed(View text);
  bool is_done() const { return finding_.fate != Fate::unknown; }
  /// The result. `otherwise` is the fate if the search is not done.
  Finding finding(Fate otherwise) const;

 private:
  static constexpr std::size_t kNone = 3;

  std::size_t next_markup(View text, std::size_t from) const;
  // Each of these returns where to go on, which is `at` itself if it needs more text.
  std::size_t read_markup(View text, std::size_t at);
  std::size_t read_tag_name(View text, std::size_t at);
  std::size_t read_start_tag(View text, std::size_t at);
  void count_end_tag(std::size_t name);

  std::array<std::basic_string<Char>, 3> names_;
  std::array<std::size_t, 3> open_;
  std::size_t own_open_;
  std::size_t most_nested_;
  std::size_t root_ = kNone;  // which of the names is the root's
  Finding finding_;

  bool is_leading_ = true;
  bool follows_declaration_ = false;
  View closing_;  // of the comment, CDATA section or instruction that is being passed over
  std::size_t tag_ = kNone;  // the name of the start tag that is being read
  Char quote_ = 0;
  Char previous_ = 0;
};

/// Searches `kNearBytes` from `index` on, and brings them into the window as needed. Unless it
/// `may_wait`, the fate is unknown once a live pipe has no more at hand.
Finding search_near(Window& window, std::size_t index, const Sought& sought, bool may_wait);

/// Searches up to `most_units`, which do not enter the window. The fate is distant past those, and
/// unknown where the window gives up.
Finding search_far(Window& window, std::size_t index, const Sought& sought,
                   std::uint64_t most_units);

}  // namespace coppice::xml
