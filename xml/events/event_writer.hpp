// The last stage of the reader. It turns the raw events of either parser into calls of a `Handler`,
// and holds the state of the document, so that one parser can go on where the other stopped.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "xml/dtd/dtd.hpp"
#include "xml/events/name_table.hpp"
#include "xml/handler.hpp"
#include "xml/markup/expansion_budget.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"

namespace coppice::xml {

/// Applies the DTD's attribute rules, resolves namespaces, and keeps the limits on depth and text.
/// Throws `UnplacedError`s. Once its buffers have grown it allocates only for a new name.
class EventWriter {
 public:
  EventWriter(const ReadOptions& options, ReadTally& tally)
      : options_(options), tally_(tally), most_text_bytes_(options.limits.value_bytes) {}

  /// Keeps the references until the next document. Tells the handler nothing.
  void start_document(Handler& handler, const std::shared_ptr<const Dtd>& dtd,
                      ExpansionBudget& budget, bool is_xml_1_1);

  Spelling& spelling(std::string_view qualified) { return names_.spelling(qualified); }
  const NameTable& names() const { return names_; }

  // A start tag is `begin_tag`, `add_attribute` for each attribute, and then `start_element`.
  void begin_tag() {
    if (open_.size() >= options_.limits.depth) refuse_depth();
    ++tag_number_;
    pending_.clear();
    is_plain_tag_ = true;
  }
  /// `value` must last until `start_element`.
  [[gnu::always_inline]] void add_attribute(Spelling& name, std::string_view value) {
    if (std::exchange(name.seen_in, tag_number_) == tag_number_) refuse_repeated(name);
    name.position = static_cast<std::uint32_t>(pending_.size());
    // Filling an entry in place is much faster than copying one that has just been built.
    Pending& added = pending_.emplace_back();
    added.name = &name;
    added.value = value;
    added.is_id = name.is_xml_id;
    is_plain_tag_ = is_plain_tag_ && name.prefix == nullptr && name.declares == nullptr;
  }
  /// If it refuses the tag, the tag has had no effect.
  void start_element(Spelling& element);

  /// Does all of that for a tag with no attributes, prefix or rules that is not too deep. For any
  /// other tag it returns false, and does nothing.
  bool start_bare_element(Spelling& element) {
    if (element.bare_in != dtd_number_ || open_.size() >= options_.limits.depth) return false;
    text_bytes_ = 0;
    open_.push_back(&element);
    handler_->start_element(names_.name(element, names_.default_prefix().uri), {}, {});
    return true;
  }

  void end_element() {
    text_bytes_ = 0;
    if (open_.size() == 1) open_[0]->is_root = true;
    open_.pop_back();
    if (!bindings_.empty()) unbind_closed();
    handler_->end_element();
  }

  /// Adds to the size of the open text node. If that would pass the limit, returns false instead.
  [[nodiscard]] bool count_text(std::size_t bytes) {
    if (text_bytes_ + bytes > most_text_bytes_) return false;
    text_bytes_ += bytes;
    return true;
  }
  /// For a node that stands between two text nodes.
  void end_text() { text_bytes_ = 0; }

  /// Text, comments and processing instructions go straight to this, after one of the two above.
  Handler& handler() const { return *handler_; }
  ExpansionBudget& budget() const { return *budget_; }
  /// From the root down.
  std::span<const Spelling* const> open_elements() const { return open_; }
  std::size_t depth() const { return open_.size(); }
  /// Ends all the open elements. If it `drops_record`, the open child of the root is discarded
  /// first.
  void close_early(bool drops_record);

  /// Sets what tells the place of the present tag. Without it, the first repair of each kind is
  /// refused as a fault, and so left to the parser that knows places.
  void set_locator(std::function<Location()> locate) { locate_ = std::move(locate); }

 private:
  struct Pending {
    Spelling* name;
    std::string_view value;
    bool is_id;
  };
  struct Binding {
    Prefix* prefix;
    Uri previous;
    std::size_t depth;
  };

  [[noreturn]] void refuse_depth() const;
  [[noreturn]] static void refuse_repeated(const Spelling& attribute);
  void look_up_rules(Spelling& element);
  void apply_rules(const Spelling& element);
  Uri resolve_namespaces(const Spelling& element);
  void declare(Prefix& prefix, std::string_view uri);
  void resolve_attributes();
  void drop_repeated_attributes();
  Uri uri_of(const Spelling& name);
  void unbind_closed();
  bool repairs(Repair repair);

  const ReadOptions& options_;
  ReadTally& tally_;
  NameTable names_;
  std::function<Location()> locate_;

  Handler* handler_ = nullptr;
  std::shared_ptr<const Dtd> dtd_;
  ExpansionBudget* budget_ = nullptr;
  bool is_xml_1_1_ = false;
  std::uint64_t dtd_number_ = 0;
  std::uint64_t tag_number_ = 0;
  std::uint64_t text_bytes_ = 0;
  std::uint64_t most_text_bytes_;
  std::vector<Spelling*> open_;
  std::vector<Binding> bindings_;

  std::vector<Pending> pending_;
  bool is_plain_tag_ = true;  // none of those has a prefix or declares one
  std::deque<std::string> collapsed_values_;
  std::vector<Attribute> attributes_;
  std::vector<NamespaceDeclaration> declarations_;
  std::vector<std::pair<Uri, std::string_view>> expanded_names_;
};

}  // namespace coppice::xml
