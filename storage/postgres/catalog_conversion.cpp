#include "storage/postgres/catalog_conversion.hpp"

#include <ctime>
#include <map>

#include "storage/postgres/document_table.hpp"

namespace coppice::storage::postgres {
namespace {

/// The version of the schema that has the tables of both formats.
constexpr std::uint32_t kBothFormats = 3;

class Converter {
 public:
  explicit Converter(Connection& connection) : connection_(&connection) {}

  void run() {
    connection_->execute(
        "DECLARE parts NO SCROLL CURSOR FOR"
        " SELECT order_key, collection, name, origin, source_bytes,"
        "        number, segment, ordinal, first_label, open_rights"
        " FROM format_1_documents LEFT JOIN document_parts ON document = order_key"
        " ORDER BY order_key, number");
    for (bool more = true; more;) {
      const Rows rows = connection_->query("FETCH 16384 FROM parts");
      for (int row = 0; row < rows.size(); ++row) take_part(rows, row);
      more = rows.size() > 0;
      if (!more) end_document();
      // The last run may go on in the next rows.
      write_runs(more && !runs_.empty() ? runs_.size() - 1 : runs_.size());
    }
    connection_->execute("CLOSE parts");
    write_totals();
  }

 private:
  struct OldDocument {
    std::uint64_t key = 0;
    std::string collection;
    std::string origin;
    DocumentRecord record;
  };

  void take_part(const Rows& rows, int row) {
    const auto key = rows.number<std::uint64_t>(row, 0);
    if (!document_ || document_->key != key) {
      end_document();
      document_ = {key,
                   std::string(rows.bytes(row, 1)),
                   std::string(rows.bytes(row, 3)),
                   {std::string(rows.bytes(row, 2)), rows.number<std::uint64_t>(row, 4)}};
    }
    // A document with no part keeps its row, so that `check` can name it as lost.
    if (rows.bytes(row, 5).empty()) return;
    std::vector<DocumentPart>& parts = document_->record.parts;
    if (parts.size() != rows.number<std::uint32_t>(row, 5)) {
      throw Error(ErrorCode::damaged, "the catalog lacks rows of document " + std::to_string(key),
                  "Restore the database, or load its files into a new one.");
    }
    parts.push_back({rows.number<SegmentId>(row, 6), rows.number<std::uint32_t>(row, 7),
                     rows.number<DocumentLabel>(row, 8),
                     decode_array<DocumentLabel>(rows.bytes(row, 9))});
  }

  void end_document() {
    if (!document_) return;
    append_format_1_document(runs_, document_->record, document_->origin, document_->collection);
    document_.reset();
  }

  void write_runs(std::size_t count) {
    std::vector<DocumentRun> rows;
    for (const PortableRun& run : std::span(runs_).first(count)) {
      const CollectionRecord fresh{next_collection(), run.collection};
      CollectionRecord& collection = collections_.try_emplace(run.collection, fresh).first->second;
      collection.documents += run.run.count;
      collection.source_bytes += run.run.source_bytes;
      rows.emplace_back(keys_.add(run, collection.id)).arrived = now_;
    }
    PostgresDocuments(*connection_, 0).add(rows);
    runs_.erase(runs_.begin(), runs_.begin() + static_cast<std::ptrdiff_t>(count));
  }

  void write_totals() {
    for (const auto& [id, contents] : keys_.contents()) {
      connection_->query(
          "UPDATE segments SET (live_bytes, key_runs, slice, slices, first_label, open_rights)"
          " = ($2, $3, $4, $5, $6, $7) WHERE id = $1",
          {encode(id), encode(contents.live_bytes), contents.key_runs, encode(contents.slice),
           encode(contents.slices), encode(contents.first_label),
           encode_array<DocumentLabel>(contents.open_rights)});
    }
    for (const auto& [name, collection] : collections_) {
      connection_->query("INSERT INTO collections VALUES ($1, $2, $3, $4)",
                         {encode(collection.id), name, encode(collection.documents),
                          encode(collection.source_bytes)});
    }
    connection_->query("UPDATE catalog_version SET next_document = $1, next_collection = $2",
                       {encode(keys_.next()), encode(next_collection())});
  }

  CollectionId next_collection() const {
    return CollectionId{static_cast<std::uint32_t>(collections_.size() + 1)};
  }

  Connection* connection_;
  std::uint64_t now_ = static_cast<std::uint64_t>(std::time(nullptr));
  std::optional<OldDocument> document_;  // more of its parts may follow
  std::vector<PortableRun> runs_;
  KeyAssigner keys_{NextIds().document};
  std::map<std::string, CollectionRecord> collections_;
};

}  // namespace

void convert_catalog(Connection& connection, std::uint32_t version) {
  if (version == kBothFormats) Converter(connection).run();
}

}  // namespace coppice::storage::postgres
