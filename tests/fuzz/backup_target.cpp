// A backup. The input is read as it is, and also as a list of frames' contents, which are framed
// here: their checksums would stop every mutation at the door.

#include <utility>

#include "base/checksum.hpp"
#include "coordinator/backup/reader.hpp"
#include "coordinator/backup/writer.hpp"
#include "tests/fuzz/targets.hpp"

namespace coppice::fuzz {
namespace {

namespace backup = coordinator::backup;

constexpr std::size_t kHeaderBytes = backup::kMagic.size() + sizeof backup::kVersion;

std::string framed(std::string_view list) {
  std::string file(backup::kMagic);
  put_fixed(file, backup::kVersion);
  std::uint64_t sum = 0;
  for (ByteReader in(list); !in.rest().empty();) {
    std::string body;
    put_fixed(body, sum);
    body += in.string();
    put_fixed<std::uint64_t>(file, body.size());
    put_fixed<std::uint64_t>(file, ~body.size());
    file += body;
    put_fixed(file, sum = checksum(body));
  }
  return file;
}

std::string unframed(std::string_view file) {
  std::string list;
  for (ByteReader in(file.substr(kHeaderBytes)); !in.rest().empty(); in.fixed<std::uint64_t>()) {
    const auto length = in.fixed<std::uint64_t>();
    in.fixed<std::uint64_t>();
    put_string(list, in.bytes(length).substr(sizeof(std::uint64_t)));
  }
  return list;
}

/// What a backup holds, written again.
std::string rewritten(std::string_view file) {
  backup::Reader reader([&](char* buffer, std::size_t size) {
    const std::size_t copied = file.copy(buffer, size);
    file.remove_prefix(copied);
    return copied;
  });
  std::string again;
  backup::Writer writer([&](std::string_view bytes) { again += bytes; });
  while (const auto segment = reader.next_segment()) {
    writer.add_segment(segment->stored, segment->source_bytes, segment->target_bytes);
  }
  for (std::vector<storage::PortableRun> some; !(some = reader.next_documents()).empty();) {
    for (const storage::PortableRun& run : some) writer.add_run(run);
  }
  while (const auto options = reader.next_record_options()) {
    writer.add_record_options(options->first, options->second);
  }
  for (std::vector<storage::PortableDeletion> some; !(some = reader.next_deletions()).empty();) {
    writer.add_deletions(some);
  }
  const std::vector<storage::WorkloadRecord> workload = reader.workload();
  writer.finish(workload, reader.retention(), reader);
  return again;
}

void read_backup(std::string_view input) {
  const std::string once =
      rewritten(input.starts_with(backup::kMagic) ? std::string(input) : framed(input));
  try {
    expect(rewritten(once) == once, "a backup changes when it is written again");
  } catch (const Error&) {
    expect(false, "the reader refuses what the writer made");
  }
}

class SmallBroker final : public storage::BrokerImage {
 public:
  storage::BrokerState state() override { return {7, {2, 5, 0, {100, 60}}}; }
  std::vector<storage::SubscriptionRecord> next_subscriptions() override {
    return std::exchange(subscriptions_, {});
  }
  std::optional<storage::DatedPage> next_page() override { return std::exchange(page_, {}); }

 private:
  std::vector<storage::SubscriptionRecord> subscriptions_ = {{1, "a", "/a"}, {3, "7", "/b", "x"}};
  std::optional<storage::DatedPage> page_ = storage::DatedPage{{5, 3, "page"}, 1000};
};

std::vector<std::string> backup_seeds() {
  using storage::SegmentId;
  std::string file;
  backup::Writer writer([&](std::string_view bytes) { file += bytes; });
  writer.add_segment({SegmentId{1}, {"directory", "column"}}, 100, 64);
  writer.add_segment({SegmentId{4}, {"directory"}}, 50, 0);
  std::vector<storage::PortableRun> runs;
  append_document(runs, {"a.xml", 120, {{SegmentId{1}, 0, 0, {9}}, {SegmentId{4}, 0, 5}}}, "a.xml",
                  "c");
  append_document(runs, {"b.zip/b.xml", 30, {{SegmentId{4}, 1}}}, "b.zip", "d");
  append_document(runs, {"b.zip/b.xml#2", 300, {{SegmentId{4}, 2}}}, "b.zip", "d");
  append_record(runs, {"key", 20, {{SegmentId{1}, 5}}}, "2");
  for (const storage::PortableRun& run : runs) writer.add_run(run);
  writer.add_record_options("e", {"//r", "@k", "@v"});
  writer.add_deletions({{{"e", "gone", "3"}}});
  SmallBroker broker;
  writer.finish({{{"//a", 3}}}, {{{"c", 60, 0}}}, broker);
  return {unframed(file), file};
}

}  // namespace

Target backup_target() { return {"backup", read_backup, backup_seeds}; }

}  // namespace coppice::fuzz
