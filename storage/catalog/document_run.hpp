// Runs of documents, such as `feed.xml#2` to `feed.xml#40000`. A run is one row of the catalog and
// one record of a load or a backup, so a file of many small documents costs little more than one.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <functional>
#include "storage/document_record.hpp"

namespace coppice::storage {

/// The most documents in a run. It bounds what is rewritten when one of them is removed.
constexpr std::uint32_t kLongestRun = 8192;

/// The names with one stem whose numbers lie from `first` to `last`. Number 1 is the stem itself,
/// and any later number N is `STEM#N`.
struct NameRange {
  std::string_view stem;
  std::uint64_t first = 1;
  std::uint64_t last = 1;

  /// The range of this name alone. Its stem is a view of the name.
  static NameRange of(std::string_view name);
  auto operator<=>(const NameRange&) const = default;
};

/// Documents of one collection and one origin, whose names and order keys are both consecutive.
/// A *keyed* run is of records instead: it lists their names, and has no stem and no origin.
struct DocumentRun {
  DocumentId first{};
  CollectionId collection{};
  std::string stem;
  std::uint64_t first_number = 1;
  std::uint32_t count = 0;
  /// The file that gave them, so that loading it again replaces them. It is empty if none did.
  std::string origin;
  std::uint64_t arrived = 0;       // seconds since 1970
  std::uint64_t source_bytes = 0;  // of them all
  std::string sizes;               // each one's source bytes, as a varint

  /// For a keyed run: each one's key and version, as two strings. Both are empty in the place of
  /// one that has been replaced or removed and then trimmed away.
  std::string records;

  bool is_keyed() const { return !records.empty(); }
  NameRange names() const { return {stem, first_number, first_number + count - 1}; }
  /// The name of the document at `index`, which counts from 0.
  std::string name(std::uint32_t index) const;
  /// Passes on every name. For a keyed run that is far quicker than `name` for each.
  void for_each_name(const std::function<void(const std::string&)>& take) const;
  /// Cuts the run before each of the ascending `indexes`. It returns one part more than there are
  /// indexes, and a part may be empty.
  std::vector<DocumentRun> split(const std::vector<std::uint32_t>& indexes) const;
  /// Whether the fields agree with each other, as those from outside may not.
  bool is_well_formed() const;

  bool operator==(const DocumentRun&) const = default;
  /// The fields that do not depend on a catalog's ids.
  static auto fields(auto& self) {
    return std::tie(self.stem, self.first_number, self.count, self.origin, self.arrived,
                    self.source_bytes, self.sizes, self.records);
  }
};

/// A run on its way into a catalog, or out of one. Its `first` and `collection` are not set.
struct PortableRun {
  std::string collection;
  DocumentRun run;
  /// Where the first document lies. The others follow it in its segment, so a document in several
  /// parts is a run of its own.
  std::vector<DocumentPart> parts;

  static auto fields(auto& self) { return std::tie(self.collection, self.run, self.parts); }
};

/// The deletion of a keyed record, on its way into a catalog or out of one.
struct PortableDeletion {
  std::string collection;
  std::string key;
  std::string version;
  std::uint64_t after = 0;  // how many documents precede it in the runs that it comes with

  static auto fields(auto& self) {
    return std::tie(self.collection, self.key, self.version, self.after);
  }
};

/// Adds a document to the last of `runs` if it continues that, and otherwise starts another run.
void append_document(std::vector<PortableRun>& runs, const DocumentRecord& document,
                     std::string_view origin, std::string_view collection = {});

/// Does the same for a record, whose name is its key. It must lie in one segment.
void append_record(std::vector<PortableRun>& runs, const DocumentRecord& document,
                   std::string_view version);

/// Does the same for a document that format 1 recorded. There a published message was its own
/// origin, which would make a run of each.
void append_format_1_document(std::vector<PortableRun>& runs, const DocumentRecord& document,
                              std::string_view origin, std::string_view collection);

/// The runs of documents that have one origin.
std::vector<PortableRun> runs_of(const std::vector<DocumentRecord>& documents,
                                 std::string_view origin);

}  // namespace coppice::storage
