// Finds the documents in a file that may hold many. It reads what lies between their roots, and
// takes each DOCTYPE out. It also feeds Xerces, with references expanded.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "xml/documents/references.hpp"
#include "xml/dtd/dtd_cache.hpp"
#include "xml/markup/tokens.hpp"
#include "xml/repair/mender.hpp"
#include "xml/repair/outer_text.hpp"
#include "xml/text/place_map.hpp"
#include "xml/text/window.hpp"

namespace coppice::xml {

/// Cuts a file's text into documents, each of which Xerces can parse alone and without a DTD.
///
/// A document ends where the tags that bear its root's name balance. Other tags need no look, so
/// unless references have to be rewritten the text is only skimmed; and a document that is
/// ill-formed inside still ends in the right place. Under lenient reading a `Mender` sees every tag
/// first, so that the pieces are sound.
class Splitter {
 public:
  struct Services {
    const ReadOptions& options;
    DtdCache& dtds;
    LocalFiles& files;
    ReadTally& tally;
  };

  /// If `is_live`, nothing after a root's end tag is awaited before its document ends.
  Splitter(Window& window, const Services& services, bool is_live);

  /// Reads up to the next root. False if there is none.
  bool next_document();
  /// The next piece of the document, which lasts until the next call. Empty at its end.
  std::u16string_view next_piece();
  /// After a failure, moves to where another document may start.
  void skip_document();

  // The scanner reads a root straight from the window. These pass the text between it and Xerces.
  Window& window() { return window_; }
  bool is_live() const { return is_live_; }
  OpenElements& open_elements() { return open_; }
  /// What precedes the root, with a space for the DOCTYPE. It lasts until any other call.
  std::u16string_view prolog() const { return piece_; }
  /// Makes the pieces end early, at a tag that comes after at least so many units.
  void pause_after(std::size_t units) { units_before_pause_ = units; }
  bool is_paused() const { return phase_ == Phase::paused; }
  /// Makes the pieces go on from the window's start. They begin with a start tag for each of the
  /// open elements, whose size is returned.
  std::size_t resume(std::span<const std::string_view> open_names);
  /// With the window just past the root, reads and returns what else belongs to the document.
  std::u16string_view read_epilog();
  /// Makes that epilog the last piece, after an empty element that stands for the root.
  void resume_at_epilog();

  const std::shared_ptr<const Dtd>& dtd() const { return dtd_; }
  bool is_xml_1_1() const { return is_xml_1_1_; }
  ExpansionBudget& budget() { return budget_; }
  /// Whether the document's text has ended with its root still open.
  bool is_cut_short() const { return is_cut_short_; }
  /// Xerces takes quadratic time in the attributes of one tag, so a tag with very many is divided:
  /// the rest go into empty children, and every part but the last ends with an attribute named ":",
  /// which namespaces forbid to documents. Says whether a tag that ends so is such a part.
  bool take_continuation(std::u16string_view last_attribute);
  /// `fed` is a place in the pieces of the current document.
  Location locate(Place fed) const { return {window_.name(), places_.source_of(fed)}; }
  InputError locate(const UnplacedError& error, Place fed) const;
  Place source_of(Place fed) const { return places_.source_of(fed); }

 private:
  enum class Phase : std::uint8_t { prolog, content, paused, epilog, ended };

  void skip_separators();
  void take_declaration();
  void take_doctype();
  std::size_t end_of_miscellany(std::size_t start);
  bool take_miscellany();
  std::size_t end_of_broken_declaration();
  bool mend_prolog(bool is_first);
  void start_root();

  void scan_content();
  void restart_places(Place place, std::u16string_view lead);
  std::size_t next_stop(std::size_t from) const;
  std::size_t mend(std::size_t start);
  std::size_t scan_markup(std::size_t start);
  std::size_t scan_reference(std::size_t start, References::Context context);
  std::size_t scan_attributes(std::size_t start, const Token& tag);
  bool is_root_name(std::size_t start);
  void scan_epilog();

  void pass(std::size_t count);
  void replace(std::size_t count, std::u16string_view replacement);
  void apply(const Mender::Edit& edit);
  void count(Repair repair);
  [[noreturn]] void fail(const std::string& cause, const char* hint = kDamageHint) const;

  Window& window_;
  Services services_;
  bool is_live_;
  ExpansionBudget budget_;
  References references_;
  PlaceMap places_;
  OpenElements open_;
  Mender mender_;
  OuterText outer_text_;

  Phase phase_ = Phase::ended;
  bool is_first_ = true;
  std::u16string declaration_;
  bool is_xml_1_1_ = false;
  std::shared_ptr<const Dtd> dtd_;
  std::u16string root_;
  std::uint64_t open_roots_ = 0;
  std::uint64_t continuations_ = 0;
  bool rewrites_ = false;
  bool is_cut_short_ = false;
  bool is_skipping_ = false;
  std::size_t units_before_pause_ = 0;
  Place epilog_place_;

  std::u16string piece_;
  std::u16string earlier_end_;  // the last two units of the pieces before it
  bool piece_is_given_ = false;
  std::u16string replacement_;
};

}  // namespace coppice::xml
