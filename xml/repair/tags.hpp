// Checks one start tag, comment or instruction, and rewrites a start tag that is broken. The
// `Mender` decides what to do with the result.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "xml/text/window.hpp"

namespace coppice::xml {

/// The end of the element's name in a tag, or `start` if no valid name stands there by itself.
std::size_t end_of_tag_name(Lookahead& text, std::size_t start);

/// Whether `tag`, from its '<' to its '>', is a start tag or an empty tag. References are not
/// checked.
bool is_sound_start_tag(std::u16string_view tag);

/// Whether a processing instruction at `start` has a target that XML allows.
bool has_sound_target(Lookahead& text, std::size_t start);

/// The comment with a space after each hyphen that XML forbids. A sound one comes back as it is.
std::u16string with_hyphens_apart(std::u16string_view comment);

struct MendedTag {
  std::size_t end = 0;  // of what it replaces
  std::u16string text;
  /// Whether the text had what prose seldom has: a name with a value, or "/>".
  bool is_certain = false;
};

/// Makes a sound tag of the broken one at the start of `text`, whose name ends at `name_end`.
/// Values get their quotes, a name without a value gets an empty one, and an attribute with a
/// repeated or invalid name is dropped.
MendedTag mend_start_tag(Window& text, std::size_t name_end);

}  // namespace coppice::xml
