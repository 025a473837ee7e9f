// The broker through its commands and its routes, on a cluster that keeps running.

#include <sys/stat.h>

#include "api/http/message_reader.hpp"
#include "api/http/socket.hpp"
#include "base/format.hpp"
#include "cluster-config/database_folder.hpp"
#include "tests/coordinator/broker/fixture.hpp"

namespace coppice::end_to_end {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::StartsWith;

TEST_F(Broker, SubscriptionsAreAddedWholeOrNotAtAll) {
  const std::string file = database.write("s.tsv", "# alerts\nit's \"é\"\t//a\n//b\n");
  EXPECT_TRUE(ended(database.run({"subscribe", "--subscriptions", file}), 0, "Added 2"));
  EXPECT_TRUE(ended(database.run({"subscribe", "--subscriptions", file}), 0, "left 2 unchanged"));
  const auto refuses = [&](const std::string& lines, const std::string& message) {
    return ended(database.run({"subscribe", "--subscriptions", "-"}, {lines}), 1, message);
  };
  EXPECT_TRUE(refuses("x\t//c\n\n//[\n", "standard input:3: "));
  EXPECT_TRUE(refuses("x\t//c\nfor $a in //a return $b\n", ":2: XPST0008: line 1, column 22"));
  EXPECT_TRUE(refuses("x\t//c\nx\t//d\n", "standard input:2: the id 'x' comes twice"));
  EXPECT_TRUE(refuses("x\t//c\n3\t//d\n", ":2: another subscription has the id '3'"));
  EXPECT_TRUE(refuses("x\t//c\ny\t//\xFF\n", ":2: the line is not valid UTF-8"));
  for (const char* id : {"a\nb", "#7", " "}) {
    EXPECT_TRUE(ended(database.run({"subscribe", "--id", id, "//a"}), 2, "not a valid id"));
  }
  EXPECT_TRUE(ended(database.run({"unsubscribe", "3", "x"}), 1, "no subscription 'x'"));
  EXPECT_EQ(database.output({"subscriptions"}), "it's \"é\"\t//a\n3\t//b\n");

  database.output({"subscribe", "--id", "3", "--replace", "//c"});
  database.output({"publish"}, {"<r><a>1</a><b>2</b><c>3</c></r>"});
  EXPECT_EQ(heard({"it's \"é\""}), "<a>1</a>\n");
  EXPECT_EQ(heard({"3"}), "<c>3</c>\n");
}

TEST_F(Broker, AChosenIdIsNeverGivenAgain) {
  const std::string first = lines_of(database.output({"subscribe", "//a"})).at(0);
  database.output({"unsubscribe", first});
  const int number = std::stoi(first);
  EXPECT_EQ(database.output({"subscribe", "-e", "//a", "-e", "//b"}),
            formatted("{}\n{}\n", number + 1, number + 2));
}

TEST_F(Broker, EachFormatGivesWhatTheFilterGives) {
  const Words expressions = {"//n:b[@k = $k]",
                             "//*",
                             "//@k",
                             "/",
                             "count(//*) div 4",
                             "//text()",
                             "//comment()",
                             "//*[not(*)]/..",
                             "id('i')",
                             "/r = 'x'",
                             "//processing-instruction()",
                             "<a>{ for $b in //n:b return <e>{ $b/@k, $b/c }</e> }</a>",
                             "for $r in /r order by $r return ($r/*/.., count($r//*), $r/node())"};
  const Words bindings = {"--ns", "n=urn:n", "--var", "k=\"1\""};
  std::string xml;
  for (int message = 0; message < 1500; ++message) {
    xml += formatted(
        "<!--c--><r xmlns:p='urn:n'><p:b k='\"{}\"'>a &lt; \"é\"\n<c xml:id='i'>,\"xml\":</c></p:b>"
        "<?t d?>{}</r>",
        message % 3, message);
  }
  database.write("m.xml", xml);
  const auto with_bindings = [&](Words words) {
    words.insert(words.end(), bindings.begin(), bindings.end());
    return words;
  };
  for (const std::string& expression : expressions) {
    database.output(with_bindings({"subscribe", "--id", expression, expression}));
  }
  database.output({"publish", "m.xml"});
  for (const std::string& expression : expressions) {
    for (const std::string format : {"xml", "text"}) {
      const std::string expected =
          database.output(with_bindings({"filter", "-e", expression, "m.xml", "--format", format}));
      EXPECT_FALSE(expected.empty()) << expression;
      EXPECT_TRUE(heard({"--format", format, expression}) == expected) << expression << format;
    }
  }
}

TEST_F(Broker, AListenerResumesFromANumberOrItsCursor) {
  database.output({"subscribe", "--id", "s", "/m/@n"});
  database.output({"publish"}, {"<m n='1'/><m n='2'/><m n='3'/>"});
  EXPECT_EQ(database.output({"listen", "--after", sequence(1), "--limit", "1", "--format", "json"}),
            "{\"sequence\":" + sequence(2) +
                R"(,"subscription":"s","doc":"-#2","type":"attribute","name":"n","value":"2"})"
                "\n");
  EXPECT_EQ(heard({"--cursor", "place", "--limit", "2"}), "1\n2\n");
  database.output({"unsubscribe", "s"});
  database.output({"publish"}, {"<m n='4'/>"});
  const Outcome rest = database.run({"listen", "s", "--cursor", "place", "--no-wait"});
  EXPECT_TRUE(ended(rest, 0, "no subscription 's' at present"));
  EXPECT_EQ(rest.out, "3\n");
  EXPECT_EQ(database.output({"listen", "--cursor", "place", "--no-wait"}), "");
  EXPECT_EQ(database.output({"listen", "--new", "--no-wait"}), "");
  EXPECT_TRUE(ended(database.run({"listen", "--after", sequence(4)}), 1, "there is no delivery"));
  EXPECT_TRUE(ended(database.run({"listen", "--cursor", database.write("notes", "1 egg")}), 1,
                    "does not hold a sequence number"));
}

TEST_F(Broker, TheMessagesBeforeAFaultArePublished) {
  database.output({"subscribe", "/m/*"});
  const std::string file = database.write("bad.xml", "<m><a/></m>\n<m><b></m>\n");
  const Outcome outcome = database.run({"publish", file});
  EXPECT_TRUE(ended(outcome, 1, "bad.xml:2:"));
  EXPECT_THAT(outcome.err, HasSubstr("Published 1 message"));
  database.output({"publish", "--lenient", database.write("cut.xml", "<m><c/><d><e/>")});
  EXPECT_EQ(heard(), "<a/>\n<c/>\n");
}

TEST_F(Broker, ASubscriptionThatFailsIsToldAndHarmsNoOther) {
  const std::string file =
      database.write("fragile.tsv",
                     "pattern\t//a[matches('x', @p)]\n"
                     "twice\tfor $m in //* return <e>{ $m/a/@p }</e>\n"
                     "key\t<r>{ for $m in /m order by $m/a/@p return string($m/..) }</r>\n"
                     "sound\t//a\n");
  database.output({"subscribe", "--subscriptions", file});
  const Outcome published =
      database.run({"publish"}, {"<m><a p='x'/><a p='('/></m><m><a p='.'>2</a></m>"});
  EXPECT_TRUE(ended(published, 0, "told of 3 errors. The first: -: subscription "));
  EXPECT_EQ(heard({"sound"}), "<a p=\"x\"/>\n<a p=\"(\"/>\n<a p=\".\">2</a>\n");

  const std::vector<std::array<std::string, 3>> cases = {
      {"pattern", "-: subscription pattern: ", "<a p=\".\">2</a>\n"},
      {"twice", "the attribute 'p' twice", "<e p=\".\"/>\n<e/>\n"},
      {"key", "has 2 items", "<r>2</r>\n"}};
  for (const auto& [id, error, later] : cases) {
    const Outcome outcome = database.run({"listen", id, "--no-wait", "--after", sequence(0)});
    EXPECT_TRUE(ended(outcome, 1, error));
    EXPECT_EQ(outcome.out, later);
  }
  const Outcome json =
      database.run({"listen", "key", "--limit", "1", "--after", sequence(0), "--format", "json"});
  EXPECT_EQ(json.status, 1);
  EXPECT_THAT(json.out, HasSubstr(R"("subscription":"key","doc":"-","error":"-: subscription)"));
}

TEST_F(Broker, ALivePipeDeliversEachMessageAsItEnds) {
  database.output({"subscribe", "/m/*"});
  const std::filesystem::path pipe = database.folder() / "pipe";
  ASSERT_EQ(::mkfifo(pipe.c_str(), S_IRWXU), 0);
  const RunningListener listener(database, "live", {"listen", "--after", sequence(0)});
  const auto publisher = database.launch({"publish", "pipe"});
  FileDescriptor feed = open_file(pipe, O_WRONLY);
  const auto send = [&](std::string_view text) {
    ASSERT_EQ(::write(feed.get(), text.data(), text.size()), std::ssize(text));
  };
  send("<m><first/></m><m><second>");
  ASSERT_TRUE(listener.hears("<first/>\n"));
  send("</second></m>");
  ASSERT_TRUE(listener.hears("<first/>\n<second/>\n"));
  feed = FileDescriptor();
  EXPECT_TRUE(ended(publisher->wait(), 0, "Published 2 messages"));
}

TEST_F(Broker, OneQueryServesThePastAndTheFuture) {
  const std::string query = "/order[total > 10]/total";
  database.output({"subscribe", query});
  for (const std::string total : {"20", "30"}) {
    database.write("o.xml",
                   "<order><total>5</total></order><order><total>" + total + "</total></order>");
    database.output({"publish", "-c", "history", "o.xml"});
  }
  EXPECT_EQ(heard(), "<total>20</total>\n<total>30</total>\n");
  EXPECT_EQ(database.output({"query", "-c", "history", query}), heard());
  const Words names = lines_of(database.output({"list", "-c", "history"}));
  ASSERT_EQ(names.size(), 4U);
  EXPECT_THAT(heard({"--format", "json"}), HasSubstr("\"doc\":\"" + names[3] + '"'));
}

/// The status, a space and the body.
std::string call(const ScratchDatabase& database, const std::string& request,
                 const std::string& body, const std::string& header = "Accept: */*") {
  const FileDescriptor socket = cluster_config::DatabaseFolder::open(database.path()).connect();
  api::send_all(socket.get(), {request, " HTTP/1.1\r\n", header, "\r\nContent-Length: ",
                               std::to_string(body.size()), "\r\n\r\n", body});
  api::MessageReader reader(socket.get(), api::MessageReader::Kind::responses);
  if (!reader.read_head()) return "no response";
  std::string response = std::to_string(reader.head().status) + ' ';
  while (!reader.body_done()) response += reader.read_body();
  return response;
}

TEST_F(Broker, ListeningIsServerSentEvents) {
  EXPECT_THAT(call(database, "POST /v1/subscribe", R"({"id":"s","expression":"/m"})"),
              StartsWith(R"(200 {"added":1,)"));
  EXPECT_EQ(call(database, "POST /v1/publish?name=n", "<m>1</m><m>2\n</m>"),
            R"(200 {"deliveries":2,"failures":0,"first_failure":null,"last_sequence":)" +
                sequence(2) + ",\"messages\":2}\n");
  EXPECT_EQ(call(database, "GET /v1/listen?after=0&limit=1&subscriptions=t%09s", "",
                 "Last-Event-ID: " + sequence(1)),
            formatted("200 id: {0}\n\nid: {1}\ndata: {{\"sequence\":{1},{2}}}\n\nid: {1}\n\n",
                      sequence(1), sequence(2),
                      R"("subscription":"s","doc":"n#2","type":"element","name":"m",)"
                      R"("value":"2\n","xml":"<m>2\n</m>")"));
  EXPECT_EQ(call(database, "GET /v1/listen?after=now&no_wait=true", ""),
            "200 id: " + sequence(2) + "\n\n");
}

TEST_F(Broker, MetricsFollowThePublications) {
  const auto figure = [&](const std::string& name) {
    const std::string page = call(database, "GET /metrics", "");
    const std::string key = "\ncoppice_broker_" + name + ' ';
    return std::stoull(page.substr(page.find(key) + key.size()));
  };
  const std::uint64_t messages = figure("messages_total");
  const std::uint64_t failures = figure("failures_total");
  database.output({"subscribe", "-e", "/m", "-e", "<r>{ for $m in /m return $m/@k }</r>"});
  EXPECT_THAT(call(database, "POST /v1/publish", "<m/><m k='1'/><n/>"),
              HasSubstr(R"("failures":1,"first_failure":"message#2: subscription)"));
  EXPECT_EQ(figure("subscriptions"), 2);
  EXPECT_EQ(figure("messages_total"), messages + 3);
  EXPECT_EQ(figure("failures_total"), failures + 1);
  EXPECT_EQ(figure("deliveries_total"), start + 4);
  EXPECT_GE(figure("retained_deliveries"), 4);
  EXPECT_GT(figure("retained_bytes"), 0);
}

TEST_F(Broker, ABadRequestChangesNothing) {
  database.output({"subscribe", "--id", "s", "/m"});
  const std::vector<std::array<std::string, 3>> cases = {
      {"POST /v1/publish", "<m/><m>", "^400 .*message:1:"},
      {"POST /v1/publish", "", "^400 .*bad_input"},
      {"POST /v1/publish?collection=", "<m/>", "^400 .*valid name"},
      {"POST /v1/subscribe", R"({"id":"t"})", "^400 .*'expression' must be given"},
      {"POST /v1/subscribe", R"({"expression":"//["})", "^400 .*bad_query"},
      {"POST /v1/unsubscribe", "{}", "^400 .*'ids' must be given"},
      {"POST /v1/retention", R"({"bytes":0})", "^400 .*above 0"},
      {"GET /v1/subscriptions?id=t", "", "^404 "},
      {"GET /v1/listen?after=-1", "", "^400 .*whole number"}};
  for (const auto& [request, body, response] : cases) {
    EXPECT_THAT(call(database, request, body), ContainsRegex(response)) << request;
  }
  EXPECT_THAT(call(database, "POST /v1/subscribe", "{\"expression\":\"/a\"}\n{\"xpath\":\"/b\"}",
                   "Content-Type: application/x-ndjson"),
              ContainsRegex("^400 .*line 2: unknown key"));
  EXPECT_EQ(database.output({"subscriptions"}), "s\t/m\n");
  EXPECT_EQ(heard(), "");
}

TEST_F(Broker, APostedMessageReachesNoFile) {
  database.output({"subscribe", "/m"});
  const std::string text = database.folder() / database.write("text", "private");
  const std::string dtd =
      database.folder() / database.write("m.dtd", "<!ATTLIST m a CDATA 'private'>");
  EXPECT_THAT(call(database, "POST /v1/publish",
                   "<!DOCTYPE m [<!ENTITY e SYSTEM '" + text + "'>]><m>&e;</m>"),
              StartsWith("400 "));
  EXPECT_THAT(call(database, "POST /v1/publish", "<!DOCTYPE m SYSTEM '" + dtd + "'><m/>"),
              StartsWith("200 "));
  EXPECT_EQ(heard(), "<m/>\n");
}

TEST(BrokerUsage, OnlySubscribeCreatesADatabase) {
  const ScratchDatabase database;
  for (const Words& words : std::vector<Words>{
           {"publish"}, {"listen"}, {"subscriptions"}, {"broker"}, {"unsubscribe", "1"}}) {
    EXPECT_TRUE(ended(database.run(words), 1, "no database")) << words[0];
    EXPECT_THAT(database.output({words[0], "--help"}), StartsWith("Usage: coppice " + words[0]));
  }
  for (const Words& words : std::vector<Words>{{"subscribe"},
                                               {"subscribe", "--id", "x", "-e", "a", "-e", "b"},
                                               {"unsubscribe", "1", "--all"},
                                               {"listen", "--new", "--after", "1"}}) {
    EXPECT_TRUE(ended(database.run(words), 2)) << words[0];
  }
  EXPECT_FALSE(std::filesystem::exists(database.path()));
  EXPECT_EQ(database.output({"subscribe", "//a"}), "1\n");
}

}  // namespace
}  // namespace coppice::end_to_end
