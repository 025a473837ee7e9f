#include <gmock/gmock.h>

#include "api/http/message.hpp"
#include "api/protocol/database_messages.hpp"
#include "api/protocol/json_codec.hpp"

namespace coppice::api {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Target, CarriesAnyName) {
  const Target target{"/v1/document", {{"name", "../a b+c&d=e#2?%é\n"}, {"collection", ""}}};
  const Target parsed = parse_target(to_string(target));
  EXPECT_EQ(parsed.path, target.path);
  EXPECT_EQ(parsed.parameters, target.parameters);
  EXPECT_EQ(parse_target("/?a=b+c").parameters.at("a"), "b c");
}

TEST(Target, RefusesWhatIsAmbiguous) {
  for (const char* target : {"/?a=1&a=2", "/?a=%", "/?a=%4", "/?a=%zz", "/?a=%-1"}) {
    EXPECT_THROW(parse_target(target), Error) << target;
  }
}

// The keys are a public contract, so they are spelled out here.
TEST(JsonCodec, ReadsAndWritesEveryKeyOfAQuery) {
  const std::string text =
      R"({"algorithm":"steps","collection":"c","columns":[{"name":"n","xpath":"@x"}],)"
      R"("format":"tsv","lang":"xquery",)"
      R"("limit":3,"line":7,"namespaces":{"p":"urn:p"},"nul_terminated":true,)"
      R"("per_document":true,"raw_cells":true,"separator":";","shipping":"off",)"
      R"("strict_namespaces":true,)"
      R"("timeout_seconds":1.5,"tuples":true,"variables":{"v":"é"},)"
      R"("window_size":9,"xpath":"//a"})"
      "\n";
  const auto query = decode<coordinator::Query>(text);
  EXPECT_EQ(query.algorithm, plan::Algorithm::steps);
  EXPECT_EQ(query.format, worker::Format::tsv);
  EXPECT_EQ(encode(query), text);
  EXPECT_EQ(encode(decode<coordinator::Query>(R"({"xpath":"","limit":null})")),
            encode(coordinator::Query{}));
}

TEST(JsonCodec, EveryKeyOfARebalanceIsOptional) {
  const std::string text =
      R"({"algorithm":"steps","dry_run":true,"linkage":"single","strategy":"dclus"})"
      "\n";
  EXPECT_EQ(encode(coordinator::RebalanceOptions{coordinator::Strategy::dclus,
                                                 coordinator::Linkage::single, true,
                                                 plan::Algorithm::steps}),
            text);
  EXPECT_EQ(encode(decode<coordinator::RebalanceOptions>(text)), text);
  EXPECT_EQ(encode(decode<coordinator::RebalanceOptions>("{}")),
            encode(coordinator::RebalanceOptions{}));
  EXPECT_THROW(decode<coordinator::RebalanceOptions>(R"({"dryrun":true})"), Error);
}

TEST(JsonCodec, NamesTheFaultInARequest) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "not JSON"},
      {"{\"xpath\":\"\xFF\"}", "not JSON"},
      {std::string(100'000, '[') + std::string(100'000, ']'), "nests more than 32 deep"},
      {"{}", "'xpath' must be given"},
      {R"({"xpath":1})", "'xpath' must be a string"},
      {R"({"xpath":"/","limt":1})", "unknown key 'limt'"},
      {R"({"xpath":"/","limit":-1})", "'limit' must be a whole number"},
      {R"({"xpath":"/","timeout_seconds":0})", "'timeout_seconds' must be a number above 0"},
      {R"({"xpath":"/","window_size":0})", "'window_size' must be 1 or more"},
      {R"({"xpath":"/","window_size":4294967297})", "'window_size' must be a smaller number"},
      {R"({"xpath":"/","format":"yaml"})", "'format' must be one of xml, text"},
      {R"({"xpath":"/","columns":[{"xpath":".","width":3}]})", "unknown key 'width'"}};
  for (const auto& test : cases) {
    EXPECT_THAT([&] { decode<coordinator::Query>(test.first); },
                ThrowsMessage<Error>(HasSubstr(test.second)));
  }
}

TEST(JsonCodec, AResponseMayGainKeys) {
  EXPECT_EQ(decode<Removed>(R"({"removed":2,"newer":true})").count, 2U);
}

}  // namespace
}  // namespace coppice::api
