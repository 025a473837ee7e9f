#include "coordinator/backup/writer.hpp"

#include <utility>

#include "base/bytes.hpp"
#include "base/checksum.hpp"

namespace coppice::coordinator::backup {
namespace {

constexpr std::size_t kDocumentFrameBytes = std::size_t{1} << 20;

void put_varints(std::string& out, std::initializer_list<std::uint64_t> numbers) {
  for (const std::uint64_t number : numbers) put_varint(out, number);
}

void put_strings(std::string& out, std::initializer_list<std::string_view> strings) {
  for (const std::string_view text : strings) put_string(out, text);
}

}  // namespace

Writer::Writer(Sink sink) : sink_(std::move(sink)) {
  std::string header(kMagic);
  put_fixed(header, kVersion);
  sink_(header);
}

void Writer::add_segment(const storage::StoredSegment& segment, std::uint64_t source_bytes,
                         std::uint64_t target_bytes) {
  std::string& out = begin(Kind::segment);
  put_varints(out, {static_cast<std::uint64_t>(segment.id), source_bytes, target_bytes,
                    segment.blocks.size()});
  for (const std::string& block : segment.blocks) put_string(out, block);
  end();
}

void Writer::add_run(const storage::PortableRun& portable) {
  const storage::DocumentRun& run = portable.run;
  put_strings(documents_, {portable.collection, run.stem, run.origin});
  put_varints(documents_, {run.first_number, run.count, run.arrived});
  put_strings(documents_, {run.sizes, run.records});
  put_varint(documents_, portable.parts.size());
  for (const storage::DocumentPart& part : portable.parts) {
    put_varints(documents_, {static_cast<std::uint64_t>(part.segment), part.ordinal,
                             part.first_label, part.open_rights.size()});
    for (const storage::DocumentLabel right : part.open_rights) put_varint(documents_, right);
  }
  ++document_count_;
  if (documents_.size() >= kDocumentFrameBytes) flush_documents();
}

void Writer::add_record_options(std::string_view collection,
                                const storage::RecordOptions& options) {
  flush_documents();
  put_strings(begin(Kind::record_options),
              {collection, options.record, options.key, options.version, options.deletion,
               options.deletion_key});
  end();
}

void Writer::add_deletions(std::span<const storage::PortableDeletion> deletions) {
  if (deletions.empty()) return;
  flush_documents();
  std::string& out = begin(Kind::deletions);
  put_varint(out, deletions.size());
  for (const storage::PortableDeletion& deletion : deletions) {
    put_strings(out, {deletion.collection, deletion.key, deletion.version});
  }
  end();
}

void Writer::finish(std::span<const storage::WorkloadRecord> workload,
                    std::span<const storage::RetentionRecord> retention,
                    storage::BrokerImage& broker) {
  flush_documents();
  std::string& out = begin(Kind::workload);
  put_varint(out, workload.size());
  for (const storage::WorkloadRecord& record : workload) {
    put_string(out, record.query);
    put_varint(out, record.occurrences);
    put_string(out, record.collection);
  }
  put_varint(out, retention.size());
  for (const storage::RetentionRecord& rule : retention) {
    put_string(out, rule.collection);
    put_varints(out, {rule.seconds, rule.bytes});
  }
  end();
  add_broker(broker);
  begin(Kind::end);
  end();
}

void Writer::flush_documents() {
  if (document_count_ == 0) return;
  std::string& out = begin(Kind::documents);
  put_varint(out, std::exchange(document_count_, 0));
  out += std::exchange(documents_, {});
  end();
}

void Writer::add_broker(storage::BrokerImage& broker) {
  const auto [last_id, log, restores] = broker.state();
  put_varints(begin(Kind::broker), {last_id, log.dropped_sequence, log.last_sequence,
                                    log.retention.bytes, log.retention.seconds, restores.size()});
  for (const storage::RestoreRecord& restore : restores) {
    put_varints(body_, {restore.after_sequence, restore.gap_end, restore.restored_at});
  }
  end();
  for (std::vector<storage::SubscriptionRecord> records;
       !(records = broker.next_subscriptions()).empty();) {
    std::string& out = begin(Kind::subscriptions);
    put_varint(out, records.size());
    for (const storage::SubscriptionRecord& record : records) {
      put_varint(out, record.number);
      put_strings(out, {record.id, record.expression, record.bindings});
    }
    end();
  }
  for (std::vector<storage::Receipt> receipts; !(receipts = broker.next_receipts()).empty();) {
    std::string& out = begin(Kind::receipts);
    put_varint(out, receipts.size());
    for (const storage::Receipt& receipt : receipts) {
      put_strings(out, {receipt.id, receipt.prefix, receipt.first_failure});
      put_varints(out,
                  {receipt.fingerprint, receipt.written_at, receipt.is_done ? 1U : 0U,
                   receipt.messages, receipt.deliveries, receipt.last_sequence, receipt.failures});
    }
    end();
  }
  while (const std::optional<storage::DatedPage> dated = broker.next_page()) {
    std::string& out = begin(Kind::page);
    put_varints(out, {dated->page.last_sequence, dated->page.deliveries, dated->written_at});
    put_string(out, dated->page.block);
    end();
  }
}

std::string& Writer::begin(Kind kind) {
  body_.clear();
  put_fixed(body_, last_checksum_);
  put_fixed(body_, kind);
  return body_;
}

void Writer::end() {
  std::string lengths;
  put_fixed<std::uint64_t>(lengths, body_.size());
  put_fixed<std::uint64_t>(lengths, ~body_.size());
  last_checksum_ = checksum(body_);
  put_fixed(body_, last_checksum_);
  sink_(lengths);
  sink_(body_);
}

}  // namespace coppice::coordinator::backup
