// `coppice filter`, as users run it.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>

#include "base/small_file.hpp"
#include "tests/cli/fixture.hpp"

namespace coppice::end_to_end {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const std::string messages =
    "<m id='1'><v>1</v><w>a,b</w></m>\n<m id='2'><v>2</v><v>3</v></m>\n<other/>";

class Filter : public testing::Test {
 protected:
  ~Filter() override { EXPECT_FALSE(std::filesystem::exists(database.path())); }

  Outcome run(Words words, const std::string& input = messages) const {
    words.insert(words.begin(), "filter");
    return database.run(words, {input});
  }
  std::string output(const Words& words, const std::string& input = messages) const {
    const Outcome outcome = run(words, input);
    EXPECT_TRUE(ended(outcome, 0));
    return outcome.out;
  }

  ScratchDatabase database;
};

TEST_F(Filter, WritesEveryFormat) {
  EXPECT_EQ(output({"-e", "//v[. > 1]"}), "<v>2</v>\n<v>3</v>\n");
  EXPECT_EQ(output({"-e", "//v", "--format", "text", "-0"}), std::string("1\0"
                                                                         "2\0"
                                                                         "3\0",
                                                                         6));
  EXPECT_EQ(output({"-e", "//none", "-e", "/m[v = 3]/@id", "--format", "json"}),
            R"({"subscription":"2","doc":"-#2","type":"attribute","name":"id","value":"2"})"
            "\n");
  EXPECT_EQ(output({"-e", "//v", "-e", "//none", "-e", "/*", "--format", "count"}), "1\t3\n3\t3\n");
  EXPECT_EQ(output({"-e", "//w", "-e", "//v", "-e", "//v = 3", "--format", "ids"}),
            "-\t1\t2\n-#2\t2\t3\n");
  EXPECT_EQ(output({"-e", "//w", "--format", "csv"}), "value\n\"a,b\"\n");
  EXPECT_EQ(output({"-e", "//w/..", "--format", "csv"}), "value\n\"1a,b\"\n");
  EXPECT_EQ(output({"-e", "count(//v)"}), "1\n2\n0\n");
}

TEST_F(Filter, MakesTables) {
  EXPECT_EQ(output({"-e", "/m", "--column", "id=@id", "--column", "v", "--column", "w"}),
            "id,v,w\n1,1,\"a,b\"\n2,2|3,\n");
  EXPECT_EQ(output({"-e", "//w", "-e", "//v[2]", "--column", "id=../@id", "--format", "tsv"}),
            "subscription\tid\n1\t1\n2\t2\n");
  EXPECT_THAT(output({"-e", "//w", "--column", "n=count(../v)", "--format", "json"}),
              HasSubstr(R"("value":"a,b","columns":{"n":1}})"));
}

TEST_F(Filter, BuildsMessages) {
  const std::string wrapped = "<all>{ for $v in //v[. > 1] order by -$v return string($v) }</all>";
  EXPECT_EQ(output({"-e", wrapped}), "<all>3 2</all>\n");
  EXPECT_EQ(output({"-e", wrapped, "--format", "json"}),
            R"({"subscription":"1","doc":"-#2","type":"element","name":"all","value":"3 2",)"
            R"("xml":"<all>3 2</all>"})"
            "\n");
  const std::string each = "for $v in //v return <n of='{$v/../@id}'>{ $v/text() }</n>";
  EXPECT_EQ(output({"-e", each}), "<n of=\"1\">1</n>\n<n of=\"2\">2</n>\n<n of=\"2\">3</n>\n");
  EXPECT_EQ(output({"-e", wrapped, "-e", each, "--format", "count"}), "1\t1\n2\t3\n");
  EXPECT_EQ(output({"-e", each, "-e", wrapped, "--explain"}), "1\tbuffers each //v\n2\tstreams\n");
  EXPECT_EQ(output({"-e", wrapped, "--explain", "--unshared", "paths"}), "1\tbuffers each //v\n");
  EXPECT_TRUE(ended(run({"-e", each, "--unshared", "path"}), 2, "Use paths, joins"));

  // Several threads take the records of a large document, and there is still one message.
  EXPECT_EQ(output({"-e", "<r>{ for $n in //n[@id mod 40000 = 1] return $n/text() }</r>",
                    "--threads", "3"},
                   numbered_items(100'000)),
            "<r>item 1item 40001item 80001</r>\n");
}

TEST_F(Filter, KeepsNamespacesAndTakesBindings) {
  const std::string xml = "<a xmlns='urn:a' xmlns:p='urn:p'><p:b xmlns='urn:b' k='&lt;'/></a>";
  EXPECT_EQ(output({"-e", "/a/q:b[@k = $k]", "--ns", "q=urn:p", "--var", "k=<"}, xml),
            "<p:b xmlns:p=\"urn:p\" xmlns=\"urn:b\" k=\"&lt;\"/>\n");
  EXPECT_EQ(output({"-e", "/a", "--strict-ns"}, xml), "");
}

TEST_F(Filter, ReadsSubscriptionsAndInputsFromFiles) {
  const std::string list = database.write("list", "# note\nbig\t//v[. > 1]\r\n\n//w | //other\n");
  database.write("in/a.xml", messages);
  database.write("in/b.xml", "<m><v>9</v></m>");
  EXPECT_EQ(output({"--subscriptions", list, "in", "--format", "ids"}),
            "in/a.xml\t4\nin/a.xml#2\tbig\nin/a.xml#3\t4\nin/b.xml\tbig\n");
  EXPECT_EQ(output({"--subscriptions", list, "--explain"}, "not XML"),
            "big\tstreams\n4\tbuffers each //w | //other\n");
  EXPECT_THAT(run({"--subscriptions", list, "--stats"}).err,
              AllOf(HasSubstr("2 (1 buffered)"), HasSubstr("3 documents"), HasSubstr("NFA states"),
                    HasSubstr("DFA states"), HasSubstr("peak buffer")));
}

TEST_F(Filter, RefusesBadSubscriptionsBeforeAnyInput) {
  std::string many;
  for (int line = 1; line < 3000; ++line) many += line % 1000 == 0 ? "//v[\n" : "//v\n";
  const std::vector<std::pair<Words, std::string>> cases = {
      {{"--subscriptions", database.write("many", many), "--threads", "3"}, "many:1000: "},
      {{"--subscriptions", database.write("twice", "a\t//v\n//w\na\t//w")},
       "twice:3: line 1 already has the id 'a'"},
      {{"--subscriptions", "absent"}, "cannot open absent"},
      {{"-e", "//v", "-e", "nothing()"}, "expression 2: "},
      {{"-e", "count(//v)", "--column", ".", "--lang", "xpath1"},
       "--column needs a query that selects nodes"}};
  for (const auto& [words, message] : cases) {
    const Outcome outcome = run(words);
    EXPECT_TRUE(ended(outcome, 1, message));
    EXPECT_EQ(outcome.out, "");
  }
  EXPECT_TRUE(ended(run({}), 2, "either -e EXPR or --subscriptions FILE"));
  EXPECT_TRUE(ended(run({"--subscriptions", "-"}), 2, "cannot hold both"));
  EXPECT_TRUE(ended(run({"-e", "/", "--format", "ids", "-0"}), 2, "-0 needs"));
}

TEST_F(Filter, ReportsABadMessageAfterTheEarlierResults) {
  const std::string input = "<m><v>1</v></m>\n<m><v>2</v><x></m>\n<m><v>3</v></m>";
  for (const std::string threads : {"1", "3"}) {
    const Outcome strict = run({"-e", "//v/text()", "--threads", threads}, input);
    EXPECT_TRUE(ended(strict, 1, "-:2:"));
    EXPECT_EQ(strict.out, "1\n");
    const Outcome lenient = run({"-e", "//v/text()", "--threads", threads, "--lenient"}, input);
    EXPECT_TRUE(ended(lenient, 0, "repaired 1 missing end tag: the element is closed (at -:2:15)"));
    EXPECT_EQ(lenient.out, "1\n2\n3\n");
  }
}

TEST_F(Filter, KeepsTheWholeRecordsOfALargeFileThatIsCutShort) {
  std::string xml = numbered_items(20'000);
  xml.replace(xml.size() - std::string_view("</n></list>").size(), std::string::npos, "<x/>");
  for (const std::string threads : {"1", "3"}) {
    const Words words = {"-e",       "//n",   "-e",        "//x",  "-e", "//n[@id < 5] | /list/y",
                         "--format", "count", "--threads", threads};
    const Outcome strict = run(words, xml);
    EXPECT_TRUE(ended(strict, 1, "cut short"));
    EXPECT_THAT(strict.out, HasSubstr("3\t5\n"));
    Words lenient = words;
    lenient.emplace_back("--lenient");
    EXPECT_EQ(output(lenient, xml), "1\t19999\n3\t5\n");
  }
}

TEST_F(Filter, AnswersAlikeWithEitherParserOnAnyThreadsUpToADeepFault) {
  // Nearly all of this is skipped, and its comments have records that are none.
  std::string xml = "<list>\n";
  std::string expected;
  for (int number = 0; number < 20'000; ++number) {
    const std::string value = std::to_string(number);
    xml += "<r><a k='é'>text</a><!-- <hit>no</hit></r> --><b><c/>" + value + "</b>";
    if (number % 5000 == 7) {
      xml += "<b><hit>" + value + "</hit></b>";
      expected += value + '\n';
    }
    xml += "</r>\n";
  }
  xml += "<r><a></b></r></list>";
  const std::string file = database.write("list.xml", xml);
  for (const Words& way : {Words{"--threads", "1", file}, Words{"--threads", "3", file},
                           Words{"--threads", "3", "-"}, Words{"--parser", "xerces", file}}) {
    Words words = {"-e", "//hit", "--format", "text"};
    words.insert(words.end(), way.begin(), way.end());
    const Outcome outcome = run(words, way.back() == "-" ? xml : "");
    EXPECT_TRUE(ended(outcome, 1, ":20002:9: expected end of tag 'a'"));
    EXPECT_EQ(outcome.out, expected);
  }
  EXPECT_TRUE(ended(run({"-e", "//hit", "--parser", "expat"}), 2, "xerces"));
}

TEST_F(Filter, NamesTheSubscriptionThatFailsOnTheData) {
  for (const std::string threads : {"1", "3"}) {
    const Outcome outcome =
        run({"-e", "/m[matches('x', @p)]/@p", "--threads", threads}, "<m p='x'/><m p='('/>");
    EXPECT_TRUE(ended(outcome, 1, "-#2: subscription 1: "));
    EXPECT_EQ(outcome.out, "x\n");
  }
}

/// The next bytes of a pipe, or none if they take unreasonably long.
std::string await(const FileDescriptor& pipe) {
  pollfd wanted{pipe.get(), POLLIN, 0};
  std::array<char, 256> bytes{};
  if (::poll(&wanted, 1, 30'000) != 1) return "";
  const ssize_t count = ::read(pipe.get(), bytes.data(), bytes.size());
  return {bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
}

TEST_F(Filter, AnswersALivePipeWithoutWaitingForMore) {
  const std::filesystem::path fifo = database.folder() / "feed";
  ASSERT_EQ(::mkfifo(fifo.c_str(), 0600), 0);
  for (const std::string threads : {"1", "3"}) {
    std::array<int, 2> ends{};
    ASSERT_EQ(::pipe2(ends.data(), O_CLOEXEC), 0);
    const FileDescriptor results(ends[0]);
    const FileDescriptor written(ends[1]);
    const auto program = database.launch(
        {"filter", "-e", "//m[v > 0]/v", "-e", "//w | //x", "feed", "--threads", threads},
        {.output = written.get()});
    {
      const FileDescriptor feed = open_file(fifo, O_WRONLY);
      const auto answer = [&](std::string_view xml) {
        EXPECT_EQ(::write(feed.get(), xml.data(), xml.size()), std::ssize(xml));
        return await(results);
      };
      EXPECT_EQ(answer("<m><v>1</v></m>"), "<v>1</v>\n");
      EXPECT_EQ(answer("<m><w/></m><m><v>"), "<w/>\n");
      EXPECT_EQ(answer("2</v></m>"), "<v>2</v>\n");
      EXPECT_EQ(answer("<endless><m><v>3</v></m>"), "<v>3</v>\n");
      EXPECT_EQ(answer("<m><x/></m></endless>"), "<x/>\n");
    }
    EXPECT_TRUE(ended(program->wait(), 0));
  }
}

}  // namespace
}  // namespace coppice::end_to_end
