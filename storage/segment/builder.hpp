// The first half of a load: it takes the parser's events and decides where each segment ends. The
// encoder then turns each finished draft into blocks.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "storage/document_record.hpp"
#include "storage/segment/cut_chooser.hpp"
#include "storage/segment/draft.hpp"
#include "xml/handler.hpp"

namespace coppice::storage {

struct BuilderOptions {
  /// Source bytes per segment; 0 puts each document, uncut, in a segment of its own.
  std::uint64_t segment_bytes = 0;
  /// Needed for `discard_record`. It costs a copy of each slice that ends inside a record.
  bool revocable_records = false;
  /// Otherwise a document stays whole, however large it is.
  bool cuts_documents = true;
};

/// Turns the events of one reader into drafts: small documents share one, and a large document is
/// cut into slices. A draft that a discarded record or document had filled is named by no document.
class Builder : public xml::Handler {
 public:
  /// Gets each document as it ends, before its last draft is sealed. The record lasts for the call.
  using TakeDocument = std::function<void(const DocumentRecord&)>;

  /// Without `take`, it keeps a record of each document for `finish`.
  Builder(const BuilderOptions& options, std::function<SegmentId()> next_id,
          std::function<void(Draft)> seal, TakeDocument take = {});

  /// Between documents: seals the draft in hand, and gives up the documents since the last call.
  /// Their `name`, `source_bytes` and `parts` are filled in.
  std::vector<DocumentRecord> finish();

  /// Gives the open document another name. It must not have been cut.
  void rename_document(std::string_view name) { document_.name = name; }
  /// About the size that the open document so far would have as XML.
  std::uint64_t document_bytes() const {
    return sliced_bytes_ + draft_.source_bytes - open_[0].start.source_bytes;
  }

  void start_document(std::string_view name) override;
  void end_document(std::uint64_t source_bytes) override;
  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override;
  void end_element() override;
  void text(std::string_view piece) override;
  void comment(std::string_view content) override;
  void processing_instruction(std::string_view target, std::string_view data) override;
  void discard_record() override;
  void discard_document() override;

 private:
  /// The document node, or an element that has not ended.
  struct Open {
    PathId path = 0;
    DocumentLabel label = 0;
    Draft::Mark start;              // in the draft in hand
    std::uint32_t attached = 0;     // its attributes and declarations
    std::size_t first_part = 0;     // the part of the document that owns it
    std::uint64_t spine_bytes = 0;  // the start tags of it and its ancestors
  };
  /// The builder as it was in the slice where the open child of the root began.
  struct Checkpoint {
    Draft draft;
    std::vector<Open> open;
  };
  struct KnownName {
    std::uint64_t generation = 0;
    std::uint32_t name = 0;
  };

  std::uint32_t name_in_draft(const xml::Name& name);
  void add_node(PathId path, std::size_t length);
  void add_value(NodeKind kind, std::uint32_t name, std::string_view value, bool is_id = false);
  void close_innermost();
  void check_room(std::size_t heap_bytes) const;

  void at_boundary();
  void cut();
  void seal_earlier_documents();
  void inherit_spine(const Draft& previous);
  Draft replace_draft(Draft next);
  void seal_draft();
  std::vector<DocumentPart>& parts() { return document_.parts; }

  BuilderOptions options_;
  std::function<SegmentId()> next_id_;
  std::function<void(Draft)> seal_;

  TakeDocument take_;
  Draft draft_;
  DocumentRecord document_;  // the open one, whose name the draft gets last
  std::vector<DocumentRecord> documents_;
  std::uint64_t sliced_bytes_ = 0;  // of the open document's sealed slices
  std::vector<Open> open_;
  DocumentLabel next_label_ = 0;
  CutChooser chooser_;
  std::optional<Checkpoint> checkpoint_;
  enum class Last : std::uint8_t { start_tag, text, other } last_ = Last::other;

  /// By the reader's name id. Entries of another generation belong to an earlier draft.
  std::vector<KnownName> known_names_;
  std::uint64_t generation_ = 0;
};

}  // namespace coppice::storage
