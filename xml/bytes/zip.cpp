#include "xml/bytes/zip.hpp"

#include <isa-l/crc.h>

#include <algorithm>
#include <utility>

#include "base/bytes.hpp"
#include "base/format.hpp"
#include "xml/bytes/archive.hpp"
#include "xml/bytes/codec.hpp"
#include "xml/bytes/deflate64.hpp"
#include "xml/bytes/zip_directory.hpp"
#include "xml/input.hpp"

namespace coppice::xml {
namespace {

enum Method : std::uint16_t {
  kStored = 0,
  kDeflate = 8,
  kDeflate64 = 9,
  kBzip2 = 12,
  kLzma = 14,
  kZstd = 93,
  kXz = 95,
  kPpmd = 98,
};
constexpr unsigned kEncrypted = 1;
constexpr unsigned kLzmaHasEndMark = 2;
constexpr std::size_t kLocalHeaderSize = 30;

/// Reads a zip's bytes in order, and no further than it is told.
class PackedRange final : public ByteSource {
 public:
  explicit PackedRange(ByteStream& bytes) : bytes_(bytes) {}

  /// False if the range starts before what has been read, or after the end.
  bool select(std::uint64_t offset, std::uint64_t size) {
    while (position_ < offset && !bytes_.peek().empty()) {
      const std::size_t count = std::min<std::uint64_t>(bytes_.peek().size(), offset - position_);
      bytes_.skip(count);
      position_ += count;
    }
    left_ = size;
    return position_ == offset;
  }

  std::size_t read(std::span<char> buffer) override {
    if (left_ == 0) return 0;
    const std::size_t count =
        bytes_.read(buffer.first(std::min<std::uint64_t>(buffer.size(), left_)));
    position_ += count;
    left_ -= count;
    return count;
  }

 private:
  ByteStream& bytes_;
  std::uint64_t position_ = 0;
  std::uint64_t left_ = 0;
};

class Zip final : public Container {
 public:
  Zip(ByteStream& bytes, std::string name, std::vector<ZipMember> members)
      : name_(std::move(name)), members_(std::move(members)), range_(bytes) {}

  std::optional<Entry> next_member() override {
    if (next_ == members_.size()) return std::nullopt;
    member_ = &members_[next_++];
    deflate64_.reset();
    codec_.reset();
    packed_.reset();
    has_ended_ = false;
    size_ = checksum_ = 0;
    return member_->entry;
  }

  bool survives_faults() const override { return true; }

  std::size_t read(std::span<char> buffer) override {
    if (!packed_) open_member();
    const std::size_t count = deflate64_ ? deflate64_->read(buffer)
                              : codec_   ? unpack(buffer)
                                         : packed_->read(buffer);
    checksum_ =
        crc32_gzip_refl(checksum_, reinterpret_cast<const unsigned char*>(buffer.data()), count);
    size_ += static_cast<std::uint32_t>(count);
    if (count > 0) return count;
    if (size_ != static_cast<std::uint32_t>(member_->size)) throw damage("wrong size");
    if (checksum_ != member_->checksum) throw damage("wrong checksum");
    return 0;
  }

 private:
  std::string member_name() const { return name_ + '/' + name_of_path(member_->entry.path); }
  InputError damage(std::string_view detail) const {
    return damaged_container(member_name(), detail);
  }

  void open_member() {
    if (!range_.select(member_->offset, kLocalHeaderSize))
      throw damage("it is not where the directory says");
    const std::string header = ByteStream(range_).take_all(kLocalHeaderSize);
    if (header.size() < kLocalHeaderSize || !header.starts_with("PK\3\4"))
      throw damage("no header");
    ByteReader fields(std::string_view{header}.substr(6));
    if (((fields.fixed<std::uint16_t>() | member_->flags) & kEncrypted) != 0)
      throw encrypted_container(name_);
    fields.bytes(18);
    std::uint64_t start = member_->offset + kLocalHeaderSize + fields.fixed<std::uint16_t>();
    start += fields.fixed<std::uint16_t>();
    if (!range_.select(start, member_->packed_size)) throw damage(kUnexpectedEnd);
    packed_.emplace(range_);
    if (member_->packed_size == 0) return;
    switch (member_->method) {
      case kStored: break;
      case kDeflate: codec_ = deflate_codec(); break;
      case kDeflate64: deflate64_ = open_deflate64(*packed_, member_name()); break;
      case kBzip2: codec_ = codec_for(Packing::bzip2); break;
      case kLzma: start_lzma(); break;
      case kZstd: codec_ = codec_for(Packing::zstd); break;
      case kXz: codec_ = codec_for(Packing::xz); break;
      default:
        throw unsupported_container(member_name(),
                                    formatted("compressed with zip's method {}", member_->method));
    }
  }

  /// A zip has LZMA's five bytes of properties after four of its own, and leaves out the size.
  void start_lzma() {
    constexpr std::size_t kLeadSize = 9;
    const std::string_view lead = packed_->peek(kLeadSize).substr(0, kLeadSize);
    if (lead.size() < kLeadSize) throw damage(kUnexpectedEnd);
    std::string header(lead.substr(4));
    packed_->skip(kLeadSize);
    put_fixed(header, (member_->flags & kLzmaHasEndMark) != 0 ? UINT64_MAX : member_->size);
    codec_ = codec_for(Packing::lzma);
    char none = 0;
    if (const char* const cause = codec_->step(header, {&none, 1}).damage) throw damage(cause);
  }

  std::size_t unpack(std::span<char> buffer) {
    while (!has_ended_) {
      const Codec::Progress progress = codec_->step(packed_->peek(), buffer);
      if (progress.damage != nullptr) throw damage(progress.damage);
      packed_->skip(progress.consumed);
      has_ended_ = progress.stream_ended;
      if (progress.produced > 0) return progress.produced;
      if (progress.consumed == 0 && !has_ended_) throw damage(kUnexpectedEnd);
    }
    return 0;
  }

  std::string name_;
  std::vector<ZipMember> members_;
  std::size_t next_ = 0;
  PackedRange range_;

  // The member in hand.
  const ZipMember* member_ = nullptr;
  std::optional<ByteStream> packed_;  // none until its first read
  std::unique_ptr<Codec> codec_;
  std::unique_ptr<ByteSource> deflate64_;
  bool has_ended_ = false;
  std::uint32_t size_ =
      0;  // only these bits are compared, since some writers let a size wrap round
  std::uint32_t checksum_ = 0;
};

}  // namespace

std::unique_ptr<Container> open_zip(ByteStream& bytes, std::string name) {
  std::optional<std::vector<ZipMember>> members = read_zip_directory(bytes, name);
  // Only libarchive has PPMd.
  if (!members || std::ranges::count(*members, kPpmd, &ZipMember::method) > 0) {
    return open_archive(Packing::zip, bytes, std::move(name));
  }
  return std::make_unique<Zip>(bytes, std::move(name), std::move(*members));
}

}  // namespace coppice::xml
