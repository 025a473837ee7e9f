#include "coordinator/database/direct_load.hpp"

#include <thread>

#include "base/bounded_queue.hpp"
#include "base/error.hpp"
#include "base/first_failure.hpp"

namespace coppice::coordinator {

DirectLoad load_directly(Database& database, const std::string& collection,
                         std::span<const xml::Input> inputs, const LoaderOptions& options) {
  DirectLoad done;
  BoundedQueue<std::string> records(1);
  // Either half fails when the other closes the queue, but by then the cause is on record.
  FirstFailure failure;

  const auto send = [&](std::string_view record) {
    if (!records.push(std::string(record))) throw Error(ErrorCode::cancelled, "the load failed");
  };
  std::jthread parser([&] {
    failure.attempt(
        [&] { done.tally = write_load_stream(inputs, options, send, {}, &done.records); });
    records.close();
  });

  std::string record;
  std::string_view unread;
  const auto receive = [&](char* buffer, std::size_t size) {
    if (unread.empty()) unread = record = records.pop().value_or("");
    const std::size_t count = unread.copy(buffer, size);
    unread.remove_prefix(count);
    return count;
  };
  failure.attempt([&] { done.summary = database.load(collection, receive); });
  records.close();
  parser.join();
  failure.rethrow();
  done.summary.skipped_records = done.records.skipped;
  return done;
}

}  // namespace coppice::coordinator
