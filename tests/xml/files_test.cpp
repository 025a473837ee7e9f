#include <archive.h>
#include <archive_entry.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <random>
#include <semaphore>
#include <thread>

#include "base/file_descriptor.hpp"
#include "tests/xml/parser_comparison.hpp"
#include "tests/xml/transcript.hpp"

namespace coppice::xml {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

using Members = std::vector<std::pair<std::string, std::string>>;
using Files = InFolder;

std::string pack(int format, int filter, const Members& members, const char* options = "") {
  std::string bytes((std::size_t{1} << 20) + 256 * members.size(), '\0');
  std::size_t size = 0;
  archive* const writer = archive_write_new();
  archive_write_set_format(writer, format);
  archive_write_add_filter(writer, filter);
  archive_write_set_options(writer, options);
  archive_write_set_bytes_in_last_block(writer, 1);
  archive_write_open_memory(writer, bytes.data(), bytes.size(), &size);
  for (const auto& [name, content] : members) {
    archive_entry* const entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, static_cast<la_int64_t>(content.size()));
    if (content.starts_with("=")) {  // a hard link
      archive_entry_set_hardlink(entry, content.c_str() + 1);
      archive_entry_set_size(entry, 0);
    }
    archive_write_header(writer, entry);
    archive_write_data(writer, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return bytes.substr(0, size);
}

std::string compress(int filter, const std::string& bytes) {
  return pack(ARCHIVE_FORMAT_RAW, filter, {{"data", bytes}});
}
std::string gzip(const std::string& bytes) { return compress(ARCHIVE_FILTER_GZIP, bytes); }
std::string zip(const Members& members) {
  return pack(ARCHIVE_FORMAT_ZIP, ARCHIVE_FILTER_NONE, members);
}
std::string tar(const Members& members) {
  return pack(ARCHIVE_FORMAT_TAR_USTAR, ARCHIVE_FILTER_NONE, members);
}

/// Long enough for decompression to move to a thread of its own.
std::string long_text() {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): tests are seeded
  std::string text;
  while (text.size() < 500'000) text += std::to_string(random() % 100);
  return text;
}

TEST(Containers, EveryStreamIsReadToTheEndAndACutIsAnError) {
  const std::string text = long_text();
  for (const int filter :
       {ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2, ARCHIVE_FILTER_XZ, ARCHIVE_FILTER_ZSTD}) {
    const std::string bytes = compress(filter, "<a>" + text) + compress(filter, "</a><b/>");
    const Transcript read = read_bytes(bytes);
    EXPECT_TRUE(read.events == "<a>" + text + "</>|<b></>") << filter;
    EXPECT_THAT(read.names, ElementsAre("t.xml", "t.xml#2"));
    for (const std::size_t size : {std::size_t{20}, bytes.size() / 2, bytes.size() - 2}) {
      EXPECT_THAT(read_bytes(bytes.substr(0, size)).events.substr(0, 200),
                  AllOf(StartsWith("bad_input: t.xml: "), HasSubstr("truncated")))
          << filter << " cut at " << size;
    }
  }
}

TEST(Containers, ADamagedLaterStreamIsAnError) {
  for (const int filter :
       {ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2, ARCHIVE_FILTER_XZ, ARCHIVE_FILTER_ZSTD}) {
    const std::string first = compress(filter, "<a/>");
    std::string second = compress(filter, "<b/>");
    const std::string padded = first + std::string(4, '\0');
    EXPECT_EQ(read_bytes(padded + second).events, "<a></>|<b></>") << filter;
    second[1] ^= 1;
    EXPECT_THAT(read_bytes(first + second).events, HasSubstr("damaged")) << filter;
  }
}

/// A file of many blocks or frames, in two streams.
std::string in_blocks(int filter, const std::string& text) {
  const auto stream = [filter](const std::string& part) {
    return pack(ARCHIVE_FORMAT_RAW, filter, {{"data", part}},
                filter == ARCHIVE_FILTER_BZIP2 ? "compression-level=1" : "");
  };
  std::string bytes = stream(text.substr(0, 350'000)) + std::string(4, '\0') + stream("");
  for (std::size_t at = 350'000; at < text.size(); at += 30'000)
    bytes += stream(text.substr(at, 30'000));
  return bytes;
}

TEST(Containers, SeveralThreadsReadAndRefuseWhatOneDoes) {
  const std::string text = "<a><b/>" + long_text() + "</a>";
  for (const int filter :
       {ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2, ARCHIVE_FILTER_XZ, ARCHIVE_FILTER_ZSTD}) {
    const std::string bytes = in_blocks(filter, text);
    EXPECT_EQ(difference(outcome_of(bytes, {.threads = 3}, 1000), outcome_of(text, {})), "");
    for (const std::size_t at : {bytes.size() / 3, bytes.size() - 12, bytes.size() - 3}) {
      const std::string cut = bytes.substr(0, at);
      EXPECT_EQ(difference(outcome_of(cut, {.lenient = true, .threads = 3}),
                           outcome_of(cut, {.lenient = true})),
                "")
          << filter << " cut at " << at;
      std::string changed = bytes;
      changed[at] ^= 4;
      EXPECT_EQ(outcome_of(changed, {.threads = 3}).error.empty(),
                outcome_of(changed, {}).error.empty())
          << filter << " changed at " << at;
    }
  }
}

TEST(Containers, OtherBytesMayFollowTheLastStream) {
  for (const int filter : {ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2, ARCHIVE_FILTER_XZ,
                           ARCHIVE_FILTER_ZSTD, ARCHIVE_FILTER_LZ4, ARCHIVE_FILTER_LZIP}) {
    const std::string bytes = compress(filter, "<a/>");
    for (const unsigned threads : {1U, 3U}) {
      const auto read = [&](const std::string& rest) {
        return outcome_of(bytes + rest, {.threads = threads});
      };
      EXPECT_EQ(difference(read("\r\n" + bytes + "\n"), outcome_of("<a/><a/>", {})), "") << filter;
      EXPECT_EQ(difference_in_events(read("-- signature"), outcome_of("<a/>", {})), "") << filter;
      EXPECT_THAT(read("-- signature").notes, HasSubstr("t.xml has other bytes after")) << filter;
      for (const std::string& rest : {bytes.substr(0, 4), "-" + bytes, std::string(70'000, '-')}) {
        EXPECT_THAT(read(rest).error, HasSubstr("damaged")) << filter;
      }
    }
  }
}

TEST(Containers, Lz4LzmaAnd7zAreReadToTheEnd) {
  const std::string text = "<a>" + long_text() + "</a>";
  for (const std::string& bytes :
       {compress(ARCHIVE_FILTER_LZ4, text), compress(ARCHIVE_FILTER_LZMA, text),
        pack(ARCHIVE_FORMAT_7ZIP, ARCHIVE_FILTER_NONE, {{"a.xml", text}}, "compression=bzip2")}) {
    EXPECT_TRUE(read_bytes(bytes).events == read_bytes(text).events);
    EXPECT_THAT(read_bytes(bytes.substr(0, bytes.size() - 9)).events.substr(0, 200),
                HasSubstr("truncated"));
  }
}

TEST(Containers, AMethodThatIsLackingIsNotCalledDamage) {
  std::string bytes = zip({{"a.xml", "<a/>"}, {"b.xml", "<b/>"}});
  bytes[8] = bytes[bytes.find("PK\1\2") + 10] = 6;
  EXPECT_THAT(read_bytes(bytes).events,
              HasSubstr("t.xml/a.xml: it is compressed with zip's method 6"));
  EXPECT_EQ(read_bytes(bytes, {.lenient = true}).events, "<b></>");
  EXPECT_THAT(read_bytes("Rar!\x1a\x07\1").events, HasSubstr("it is a RAR archive"));
}

TEST(Containers, ATarIsKnownWhateverItsFirstName) {
  for (const std::string name : {"<a>.xml", " a.xml", "BZh9.xml", "PK00.xml"}) {
    EXPECT_EQ(read_bytes(tar({{name, "<a/>"}})).events, "<a></>") << name;
  }
}

TEST(Containers, TheMarkOfABzip2BlockMayOccurInsideOne) {
  // A block lists the bytes that it uses, in maps of 16 bits. These bytes make three maps read
  // 0x314159265359, which is the mark that starts a block.
  const std::string text = "BCGIOQSTWZ]^acfgiklo";
  const std::string bytes = compress(ARCHIVE_FILTER_BZIP2, "<a>") +
                            compress(ARCHIVE_FILTER_BZIP2, text) +
                            compress(ARCHIVE_FILTER_BZIP2, "</a>");
  EXPECT_EQ(read_bytes(bytes, {.threads = 2}).events, "<a>" + text + "</>");
}

TEST(Containers, StreamsMayArriveInPiecesOfAnySize) {
  for (const int filter :
       {ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2, ARCHIVE_FILTER_XZ, ARCHIVE_FILTER_ZSTD}) {
    const std::string text = long_text().substr(0, 300);
    const std::string bytes =
        compress(filter, "<a>" + text) + compress(filter, "") + compress(filter, "</a>");
    const Outcome expected = outcome_of("<a>" + text + "</a>", {});
    for (unsigned step = 1; step < 40; ++step) {
      EXPECT_EQ(difference(outcome_of(bytes, {.threads = 1 + step % 2}, step), expected), "")
          << filter << " in pieces of " << step;
    }
  }
}

TEST(Containers, ZstdMayHaveTheLongestWindow) {
  using namespace std::string_literals;
  // A frame with a window of 2 GiB, and one raw block.
  EXPECT_EQ(read_bytes("\x28\xb5\x2f\xfd\0\xa8\x21\0\0<a/>"s).events, "<a></>");
}

TEST(Containers, AWrongChecksumIsAnError) {
  std::string bytes = gzip(tar({{"a.xml", "<a/>"}}));
  bytes[bytes.size() - 6] ^= 1;
  EXPECT_THAT(read_bytes(bytes).events, HasSubstr("damaged"));
}

TEST(Containers, LenientReadingKeepsWhatPrecedesACut) {
  const std::string bytes = gzip("<a><b>1</b><b>" + long_text() + "</b></a>");
  const Transcript read = read_bytes(bytes.substr(0, bytes.size() / 2), {.lenient = true});
  EXPECT_EQ(read.events, "<a><b>1</></>");
  EXPECT_THAT(read.tally.skipped_files, ElementsAre(StartsWith("the rest of t.xml: ")));
}

TEST(Containers, ArchivesGiveTheirXmlMembers) {
  const Members members = {{"d/a.rss", "<a/>"},
                           {"notes.txt", "plain"},
                           {"b.xml.gz", gzip("<b/>")},
                           {"in.zip", zip({{"c.xml", "<c/>"}})},
                           {"d/._a.xml", {"\0\5\26\7", 4}},
                           {"d.rss", "<d/>"}};
  for (const std::string& bytes : {zip(members), tar(members), gzip(tar(members))}) {
    const Transcript read = read_bytes(bytes);
    EXPECT_EQ(read.events, "<a></>|<b></>|<c></>|<d></>");
    EXPECT_THAT(read.names, ElementsAre("t.xml/d/a.rss", "t.xml/b.xml.gz", "t.xml/in.zip/c.xml",
                                        "t.xml/d.rss"));
    EXPECT_EQ(read.tally.skipped_members, 2);
    EXPECT_THAT(read_bytes(bytes.substr(0, bytes.size() / 2)).events, HasSubstr("truncated"));
  }
  EXPECT_THAT(read_bytes(tar(members).substr(0, 1024)).events, HasSubstr("truncated"));
  const std::string whole = zip({{"a.xml", "<a/>"}, {"b.xml", "<b/>"}});
  EXPECT_THAT(read_bytes(whole.substr(0, whole.find("PK\3\4", 1))).events, HasSubstr("truncated"));
}

TEST(Containers, NoMemberIsLostInSilence) {
  const Members members = {{"a.xml", "<a/>"}, {"b.xml", "<b/>"}, {"c.xml", "<c/>"}};
  std::string bytes = zip(members);
  bytes[bytes.find("PK\3\4", 1)] = 'X';
  EXPECT_THAT(read_bytes(bytes).events, HasSubstr("damaged"));

  bytes = tar(members);
  EXPECT_EQ(read_bytes(bytes + tar({{"d.xml", "<d/>"}})).events, "<a></>|<b></>|<c></>|<d></>");
  bytes.replace(1024, 512, 512, '\0');
  EXPECT_THAT(read_bytes(bytes).events, HasSubstr("damaged"));
}

TEST(Containers, AZipMayHaveMoreMembersThanItsShortCountHolds) {
  Members members;
  for (int number = 0; number < 66'000; ++number) members.emplace_back(std::to_string(number), "");
  members.emplace_back("a.xml", "<a/>");
  EXPECT_EQ(read_bytes(zip(members)).events, "<a></>");
  EXPECT_EQ(read_bytes(zip({})).events, "");
}

TEST(Containers, AnEncryptedZipIsCalledSo) {
  std::string bytes = zip({{"a.xml", "<a/>"}});
  bytes[6] |= 1;
  EXPECT_THAT(read_bytes(bytes).events, HasSubstr("is encrypted"));
}

TEST(Containers, BombsAreRefused) {
  std::string nested = "<a/>";
  for (int level = 0; level < 9; ++level) nested = gzip(nested);
  EXPECT_THAT(read_bytes(nested).events, StartsWith("limit: t.xml: archives are nested"));
  const std::string bomb = gzip("<a>") + repeated(gzip(std::string(1 << 20, ' ')), 120);
  EXPECT_THAT(read_bytes(bomb).events.substr(0, 200),
              AllOf(StartsWith("limit: t.xml: "), HasSubstr("--max-compression-ratio")));
}

TEST(Documents, TheRulesOfXml11EndWithTheirDocument) {
  EXPECT_EQ(read_bytes("<?xml version='1.1'?><a>\u0085</a><b>\u0085\u2028</b>").events,
            "<a>\n</>|<b>\u0085\u2028</>");
}

TEST_F(Files, FoldersGiveXmlOfAnySuffixInSortedOrder) {
  write("d/b/z.svg", "<!--c--><z/>");
  write("d/a\xFF.xml", "<a/>");
  write("d/c", "<c/>");
  write("d/page.html", "<!DOCTYPE html><html><br></html>");
  write("d/x.dtd", "<?xml version='1.0'?><!--c--><!ELEMENT a ANY>");
  write("d/empty", "");
  std::filesystem::create_directory_symlink("..", "d/b/loop");
  const Transcript read = read_paths({"./d/", "d/c"});
  EXPECT_THAT(read.names, ElementsAre("d/a%FF.xml", "d/b/z.svg", "d/c"));
  EXPECT_THAT(describe(read.tally), ElementsAre("skipped 3 files that are not XML"));
  EXPECT_THAT(read_paths({"d/page.html"}).events, StartsWith("bad_input: d/page.html:1:"));
  EXPECT_THAT(read_paths({"nowhere"}).events, StartsWith("not_found: nowhere: "));
}

TEST_F(Files, AHopelessOneIsRefusedOrNamedAndSkipped) {
  write("d/a.xml", "not found");
  write("d/b.xml", "<?xml version='1.0'?>");
  write("d/c.xml", "<c/>");
  EXPECT_THAT(read_paths({"d"}).events, StartsWith("bad_input: d/a.xml:1:1: "));
  const Transcript read = read_paths({"d"}, {.lenient = true});
  EXPECT_EQ(read.events, "<c></>");
  EXPECT_THAT(describe(read.tally),
              ElementsAre(StartsWith("skipped d/a.xml:"), StartsWith("skipped d/b.xml:")));
}

TEST_F(Files, AnArchiveGivesWhatUnpackingItWould) {
  const std::string bytes = gzip(tar({{"a.xml", "<old/>"},
                                      {"b.xml", "=a.xml"},
                                      {"c.xml", "=b.xml"},
                                      {"d.xml", "=a.xml"},
                                      {"./a.xml", "<new/>"},
                                      {"d.xml", "<d/>"},
                                      {"d.xml", "=d.xml"}}));
  write("t.tgz", bytes);
  const Transcript read = read_paths({"t.tgz"});
  EXPECT_EQ(read.events, "<new></>|<d></>|<old></>|<old></>");
  EXPECT_THAT(read.names, ElementsAre("t.tgz/a.xml", "t.tgz/d.xml", "t.tgz/b.xml", "t.tgz/c.xml"));
  EXPECT_THAT(describe(read.tally), ElementsAre(HasSubstr("only the last version")));
  Transcript dropped;
  EXPECT_THROW(Reader({.defers_survey = true}).read({"t.tgz", "t.tgz"}, dropped), SurveyNeeded);

  // A stream cannot be read again.
  EXPECT_THAT(
      describe(read_bytes(bytes).tally),
      ElementsAre(StartsWith("t.xml/b.xml is a hard link"), HasSubstr("every version was read")));
  EXPECT_EQ(read_bytes(zip({{"a.xml", "<old/>"}, {"a.xml", "<new/>"}})).events, "<new></>");
}

TEST_F(Files, ProgressAddsUpToTheSizeOnDisk) {
  write("a.gz", gzip("<a>" + long_text() + "</a>"));
  std::uint64_t total = 0;
  Transcript read;
  Reader({}, [&](std::uint64_t bytes) { total += bytes; }).read({"a.gz", "a.gz"}, read);
  EXPECT_EQ(total, std::filesystem::file_size("a.gz"));
}

TEST_F(Files, ALocalDtdIsReadOnceWithItsModules) {
  write("dtd/my main.dtd", "<!ENTITY % m SYSTEM 'sub/m.ent'>%m;<!ATTLIST a d CDATA '&e;'>");
  write("dtd/sub/m.ent", "<?xml encoding='latin1'?><!ENTITY e '\xE9'>");
  write("docs/a.xml", "<!DOCTYPE a SYSTEM '../dtd/my%20main.dtd'><a>&e;</a>");
  Reader reader({});
  Transcript read;
  reader.read({"a", "docs/a.xml"}, read);
  std::filesystem::remove_all("dtd");
  reader.read({"a", "docs/a.xml"}, read);
  EXPECT_EQ(read.events, "<a d=é>é</>|<a d=é>é</>");
}

TEST_F(Files, ADtdIsFoundBesideTheDocumentOrByTheFlag) {
  const std::string dtd = "<!ENTITY e '1'>";
  const std::string document = "<!DOCTYPE a SYSTEM 'x.dtd'><a>&e;</a>";
  write("given", dtd);
  for (const std::string doctype :
       {"", "<!DOCTYPE a>", "<!DOCTYPE a[]>", "<!DOCTYPE a SYSTEM 'y'>"}) {
    EXPECT_EQ(read_bytes(doctype + "<a>&e;</a>", {.dtd = "given"}).events, "<a>1</>") << doctype;
  }
  write("a.zip", zip({{"d/a.xml", document}, {"d/x.dtd", dtd}}));
  EXPECT_EQ(read_paths({"a.zip"}).events, "<a>1</>");

  write("x.dtd", dtd);
  write("other/x.dtd", "<!ENTITY e '2'>");
  write("a.xml", document);
  write("other/a.xml", document);
  EXPECT_EQ(read_paths({"a.xml", "other/a.xml"}).events, "<a>1</>|<a>2</>");
  EXPECT_THAT(read_bytes(document).events, HasSubstr("--dtd"));
}

TEST_F(Files, OtherFilesComeInOnlyWithTheFlag) {
  write("d/part.txt", "private");
  write("outside.ent", "<!ENTITY e 'private'>");
  write("d/wrap.dtd", "<!ENTITY % f SYSTEM 'part.txt'><!ENTITY e '%f;'>");
  for (const std::string doctype : {"[<!ENTITY e SYSTEM 'part.txt'>]", "SYSTEM 'wrap.dtd'",
                                    "[<!ENTITY % p SYSTEM '../outside.ent'>%p;]"}) {
    const std::string document = "<!DOCTYPE a " + doctype + "><a>&e;</a>";
    write("d/a.xml", document);
    EXPECT_THAT(read_paths({"d/a.xml"}).events,
                AllOf(StartsWith("bad_input: d/a.xml:1:"), HasSubstr("--local-entities")));
    EXPECT_EQ(read_paths({"d/a.xml"}, {.local_entities = true}).events, "<a>private</>");
    EXPECT_THAT(read_bytes(document, {.local_entities = true}).events, StartsWith("bad_input: "));
  }
}

TEST_F(Files, NothingIsFetchedFromTheNetwork) {
  const FileDescriptor server(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0));
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  ASSERT_EQ(bind(server.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
  ASSERT_EQ(getsockname(server.get(), reinterpret_cast<sockaddr*>(&address), &size), 0);
  ASSERT_EQ(listen(server.get(), 8), 0);
  const std::string url =
      "'http://127.0.0.1:" + std::to_string(ntohs(address.sin_port)) + "/x.dtd'";

  write("a.xml", "<!DOCTYPE a SYSTEM " + url + " [<!ENTITY % p SYSTEM " + url + ">%p;]><a/>");
  write("b.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM " + url + ">]><a>&e;</a>");
  EXPECT_EQ(read_paths({"a.xml"}, {.local_entities = true}).events, "<a></>");
  EXPECT_THAT(read_paths({"b.xml"}, {.local_entities = true}).events, HasSubstr("network"));
  write("x.dtd", "<!ATTLIST a from CDATA 'disk'>");
  EXPECT_EQ(read_paths({"a.xml"}).events, "<a from=disk></>");
  EXPECT_FALSE(FileDescriptor(accept(server.get(), nullptr, nullptr)));
}

TEST_F(Files, OnALivePipeADocumentEndsAtItsEndTag) {
  struct Signalling : Transcript {
    void end_document(std::uint64_t /*bytes*/) override { ended.release(); }
    std::counting_semaphore<> ended{0};
  } read;
  ASSERT_EQ(mkfifo("pipe", 0600), 0);
  std::jthread writer([&read] {
    std::ofstream pipe("pipe");
    for (const char* message : {"<a/>", "<!--c-->\n<?xml version='1.0'?><b>é</b>", "\n<c></c>"}) {
      for (const char byte : std::string_view(message)) pipe << byte << std::flush;
      EXPECT_TRUE(read.ended.try_acquire_for(std::chrono::minutes(1))) << message;
    }
  });
  Reader({.live = true}).read({"pipe", "pipe"}, read);
  EXPECT_EQ(read.events, "<a></>|<!c><b>é</>|<c></>");
}

}  // namespace
}  // namespace coppice::xml
