// Repairs the markup inside a root. Under lenient reading the splitter asks it about each '<'
// before Xerces gets the text, and it answers with an edit wherever Xerces would find a fault.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "xml/markup/tokens.hpp"
#include "xml/read_tally.hpp"
#include "xml/repair/open_elements.hpp"
#include "xml/text/window.hpp"

namespace coppice::xml {

/// Each decision follows from the `OpenElements` and the text ahead, and none changes a sound
/// document.
class Mender {
 public:
  /// What to put in place of the window's first `count` units.
  struct Edit {
    std::size_t count = 0;
    std::u16string text;
  };

  Mender(Window& window, OpenElements& open, ReadTally& tally, bool is_live)
      : window_(window), open_(open), tally_(tally), is_live_(is_live) {}

  /// Starts inside these elements, from the root down, or in front of a root.
  void resume(std::span<const std::string_view> open_names);

  /// Looks at the '<' that the window starts with. With no edit, the markup there counts as read.
  /// The result of an edit is looked at again.
  std::optional<Edit> check();

 private:
  std::optional<Edit> start_tag();
  Edit broken_start_tag(std::size_t name_end);
  std::optional<Edit> close_before(const Token& tag, std::string_view name);
  bool is_believed(const OpenElements::Doubt& doubt, const Token& tag, std::string_view name);
  std::optional<Edit> enter(const Token& tag, const std::string& name);

  std::optional<Edit> end_tag();
  Edit unmatched_end_tag(std::size_t end, std::string_view name);
  bool is_stray(std::size_t end, std::size_t level);
  std::optional<Edit> declaration();
  std::optional<Edit> delimited(std::u16string_view opening, std::u16string_view closing);

  Fate settle(std::size_t level, std::size_t index);
  Edit close_down_to(std::size_t level);
  Edit edit(Repair repair, std::size_t count, std::u16string text);
  Edit as_text() { return edit(Repair::stray_markup, 1, u"&lt;"); }
  /// Whether `open_` has a level for the innermost element.
  bool is_followed() const { return open_.depth() == names_.size(); }

  Window& window_;
  OpenElements& open_;
  ReadTally& tally_;
  bool is_live_;
  std::vector<std::string> names_;                            // of all the open elements
  std::unordered_map<std::string, std::size_t> open_counts_;  // by name
};

}  // namespace coppice::xml
