// Loads: the segments that `coppice load` has made, or plain XML, which is parsed here.

#include "api/protocol/database_messages.hpp"
#include "api/routes/route.hpp"
#include "api/routes/xml_body.hpp"
#include "base/size.hpp"
#include "coordinator/database/direct_load.hpp"
#include "coordinator/records/record_paths.hpp"
#include "xml/bytes/byte_stream.hpp"

namespace coppice::api {
namespace {

class BodySource final : public xml::ByteSource {
 public:
  explicit BodySource(Exchange& exchange) : exchange_(exchange) {}
  std::size_t read(std::span<char> buffer) override {
    return exchange_.read(buffer.data(), buffer.size());
  }

 private:
  Exchange& exchange_;
};

coordinator::LoaderOptions loader_options(const Call& call, const std::string& collection) {
  coordinator::LoaderOptions options{.reading = reading_options(call)};
  if (const auto text = call.parameter("segment_size")) {
    const std::optional<std::uint64_t> size = parse_size(*text);
    if (!size) throw Error(ErrorCode::usage, "'segment_size' must be a size, such as 4M");
    options.segment_bytes = *size;
  }
  storage::RecordOptions given;
  for (const storage::RecordOption& each : storage::kRecordOptions) {
    given.*each.member = call.parameter(each.parameter).value_or("");
  }
  const std::optional<storage::RecordOptions> remembered = call.database.record_options(collection);
  options.records = coordinator::records::settle_options(given, collection, remembered);
  options.applies_again = call.flag("again");
  options.may_change_nothing = remembered && remembered->is_keyed();
  return options;
}

coordinator::LoadSummary load_xml(const Call& call, const std::string& collection) {
  check_media_type(call.exchange.request());
  BodySource body(call.exchange);
  const xml::Input input{.name = document_name(call.required("name")), .source = &body};
  const coordinator::LoaderOptions options = loader_options(call, collection);
  coordinator::DirectLoad done;
  try {
    done = load_directly(call.database, collection, {&input, 1}, options);
  } catch (const StatusError&) {
    throw;
  } catch (const Error& error) {
    throw for_the_api(error);
  }
  for (const std::string& line : xml::describe(done.tally)) call.exchange.note(line);
  for (const std::string& line : done.records.describe()) call.exchange.note(line);
  if (done.tally.documents == 0) {
    throw Error(ErrorCode::bad_input, "there is no XML to load", "Send it as the request's body.");
  }
  return done.summary;
}

/// Workers trust what is inside a segment, so only the database's owner may supply one.
coordinator::LoadSummary load_segments(const Call& call, const std::string& collection) {
  if (call.exchange.is_from_network()) {
    throw StatusError(415, ErrorCode::unsupported, "segments are taken on the Unix socket alone",
                      "Send XML.");
  }
  return call.database.load(
      collection, [&](char* buffer, std::size_t size) { return call.exchange.read(buffer, size); });
}

void load(const Call& call) {
  const auto collection = call.parameter("collection").value_or(std::string(kDefaultCollection));
  check_collection_name(collection);
  const bool is_parsed = call.exchange.request().lists("Content-Type", kLoadStreamType);
  call.answer(is_parsed ? load_segments(call, collection) : load_xml(call, collection));
}

void applied(const Call& call) {
  const auto collection = call.parameter("collection").value_or(std::string(kDefaultCollection));
  call.answer(DigestList{call.database.find_applied(collection, call.body<DigestList>().digests)});
}

}  // namespace

std::vector<Route> load_routes() {
  return {{"POST",
           "/v1/load",
           Access::writes,
           load,
           {"name", "collection", "lenient", "encoding", "segment_size", "record", "key", "version",
            "delete", "delete_key", "again"},
           Scope::load},
          {"POST", "/v1/applied", Access::reads, applied, {"collection"}, Scope::load}};
}

}  // namespace coppice::api
