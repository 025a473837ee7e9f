#include "xml/bytes/container.hpp"

#include <archive.h>
#include <archive_entry.h>
#define ZLIB_CONST
#include <zlib.h>

#include <clocale>
#include <exception>
#include <new>
#include <utility>

namespace coppice::xml {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzipMagic = "\x1f\x8b";
constexpr std::size_t kTarBlock = 512;
constexpr std::size_t kTarMagicOffset = 257;

Fault damaged(const std::string& name, std::string_view detail) {
  return {ErrorCode::bad_input,
          name + ": the compressed file or archive is truncated or damaged (" +
              std::string(detail) + ")",
          "fetch it again, or pass --lenient to keep what can be read"};
}

/// zlib reads gzip because libarchive does not verify its checksum.
class GzipStream final : public Container {
 public:
  GzipStream(ByteStream& bytes, std::string name) : bytes_(bytes), name_(std::move(name)) {
    constexpr int kGzipOnly = 16;
    if (inflateInit2(&stream_, kGzipOnly + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  GzipStream(const GzipStream&) = delete;
  GzipStream& operator=(const GzipStream&) = delete;
  ~GzipStream() override { inflateEnd(&stream_); }

  std::optional<std::string> next_member() override {
    if (std::exchange(opened_, true)) return std::nullopt;
    return "";
  }

  std::size_t read(std::span<char> buffer) override {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = static_cast<uInt>(buffer.size());
    while (stream_.avail_out == buffer.size()) {
      if (stream_ended_ && !start_next_stream()) break;
      // Output may be pending, so input is awaited only once zlib has asked for it.
      const std::string_view input = bytes_.peek(starved_ ? 1 : 0);
      if (starved_ && input.empty()) throw damaged(name_, "unexpected end of gzip data");
      stream_.next_in = reinterpret_cast<const Bytef*>(input.data());
      stream_.avail_in = static_cast<uInt>(input.size());
      const int status = inflate(&stream_, Z_SYNC_FLUSH);
      bytes_.skip(input.size() - stream_.avail_in);
      stream_ended_ = status == Z_STREAM_END;
      starved_ = status == Z_BUF_ERROR;
      if (status != Z_OK && !stream_ended_ && !starved_) {
        throw damaged(name_, stream_.msg != nullptr ? stream_.msg : "bad gzip data");
      }
    }
    return buffer.size() - stream_.avail_out;
  }

 private:
  bool start_next_stream() {
    while (bytes_.peek().starts_with('\0')) bytes_.skip(1);  // tape padding
    if (bytes_.peek().empty()) return false;
    inflateReset(&stream_);
    stream_ended_ = false;
    return true;
  }

  ByteStream& bytes_;
  std::string name_;
  z_stream stream_{};
  bool opened_ = false;
  bool stream_ended_ = false;
  bool starved_ = false;
};

/// libarchive converts member names to the thread's locale, and loses those that do not fit it.
class Utf8Locale {
 public:
  Utf8Locale() : previous_(uselocale(utf8())) {}
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(previous_); }

 private:
  static locale_t utf8() {
    static auto* const locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    return locale;
  }

  locale_t previous_;
};

class Archive final : public Container {
 public:
  Archive(Packing packing, ByteStream& bytes, std::string name)
      : packing_(packing), bytes_(bytes), name_(std::move(name)) {
    if (!archive_) throw std::bad_alloc();
    archive* const handle = archive_.get();
    switch (packing) {
      case Packing::zip: archive_read_support_format_zip_streamable(handle); break;
      case Packing::tar: archive_read_support_format_tar(handle); break;
      case Packing::bzip2: archive_read_support_filter_bzip2(handle); break;
      case Packing::xz: archive_read_support_filter_xz(handle); break;
      default: archive_read_support_filter_zstd(handle); break;
    }
    if (!has_members()) {
      archive_read_support_format_raw(handle);
      archive_read_support_format_empty(handle);
    }
    if (archive_read_open(handle, this, nullptr, &supply, nullptr) != ARCHIVE_OK) fail();
    if (!has_members() && archive_filter_count(handle) < 2) throw damaged(name_, "bad header");
  }

  std::optional<std::string> next_member() override {
    const Utf8Locale locale;
    while (true) {
      archive_entry* entry = nullptr;
      const int status = archive_read_next_header(archive_.get(), &entry);
      if (status == ARCHIVE_EOF) return end_of_members();
      if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
      has_content_ = true;
      if (!has_members()) return "";
      if (archive_entry_filetype(entry) != AE_IFREG) continue;
      if (archive_entry_hardlink(entry) != nullptr) continue;
      const char* const path = archive_entry_pathname(entry);
      return path != nullptr && *path != '\0' ? path : "unnamed";
    }
  }

  std::size_t read(std::span<char> buffer) override {
    if (!has_content_) return 0;
    const la_ssize_t count = archive_read_data(archive_.get(), buffer.data(), buffer.size());
    if (count < 0) fail();
    return static_cast<std::size_t>(count);
  }

 private:
  bool has_members() const { return packing_ == Packing::zip || packing_ == Packing::tar; }

  std::optional<std::string> end_of_members() {
    // libarchive takes a tar that is cut between two members for a whole one.
    if (packing_ == Packing::tar && input_ended_) throw damaged(name_, "no end-of-archive mark");
    if (has_members() || has_content_ || std::exchange(gave_empty_member_, true)) return {};
    return "";
  }

  // No exception may cross libarchive's frames.
  static la_ssize_t supply(archive* /*handle*/, void* context, const void** block) {
    auto& self = *static_cast<Archive*>(context);
    try {
      const std::string_view bytes = self.bytes_.take();
      self.input_ended_ = bytes.empty();
      *block = bytes.data();
      return static_cast<la_ssize_t>(bytes.size());
    } catch (...) {
      self.input_failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
  }

  [[noreturn]] void fail() const {
    if (input_failure_) std::rethrow_exception(input_failure_);
    const char* const detail = archive_error_string(archive_.get());
    throw damaged(name_, detail != nullptr ? detail : "unexpected end of data");
  }

  Packing packing_;
  ByteStream& bytes_;
  std::string name_;
  std::exception_ptr input_failure_;
  bool input_ended_ = false;
  bool has_content_ = false;
  bool gave_empty_member_ = false;
  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(),
                                                                  &archive_read_free};
};

}  // namespace

Packing detect_packing(ByteStream& bytes) {
  const std::string_view head = bytes.peek(4).substr(0, 4);
  if (head.starts_with(kGzipMagic)) return Packing::gzip;
  if (head.size() == 4 && head.starts_with("BZh") && head[3] >= '1' && head[3] <= '9') {
    return Packing::bzip2;
  }
  if (head == "\xfd\x37zX") return Packing::xz;
  if (head == "\x28\xb5\x2f\xfd" || head == "\x50\x2a\x4d\x18") return Packing::zstd;
  if (head == "PK\3\4" || head == "PK\5\6") return Packing::zip;
  if (head.empty() || "<\0 \t\r\n\xef\xfe\xff"sv.find(head[0]) != std::string_view::npos) {
    return Packing::none;
  }
  const std::string_view block = bytes.peek(kTarBlock);
  const bool is_tar = block.size() >= kTarBlock && block.substr(kTarMagicOffset, 5) == "ustar" &&
                      block.substr(0, kTarBlock).find('\0') != std::string_view::npos;
  return is_tar ? Packing::tar : Packing::none;
}

std::unique_ptr<Container> open_container(Packing packing, ByteStream& bytes, std::string name) {
  if (packing == Packing::gzip) return std::make_unique<GzipStream>(bytes, std::move(name));
  return std::make_unique<Archive>(packing, bytes, std::move(name));
}

}  // namespace coppice::xml
