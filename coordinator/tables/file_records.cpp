#include "coordinator/tables/file_records.hpp"

#include "base/ordered_jobs.hpp"
#include "coordinator/tables/record_plan.hpp"
#include "storage/segment/assembled_tree.hpp"
#include "storage/segment/draft_tree.hpp"
#include "worker/eval/query_state.hpp"
#include "worker/tables/record_pages.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::uint64_t kFilePageBytes = std::uint64_t{16} << 20;

/// One segment, or all the slices of a document for a plan that needs it whole.
using FileTask = std::span<const SpooledSegment>;

/// One query over the spool.
class FileScan {
 public:
  FileScan(const SpooledFiles& files, const DraftSpool& spool, const Query& query)
      : segments_(files.segments),
        spool_(&spool),
        record_(query.xpath),
        plan_(plan_records(query, files.outline)),
        limit_(query.limit.value_or(worker::PageBounds::kNoLimit)) {
    for (FileTask rest = segments_; !rest.empty(); rest = rest.subspan(tasks_.back().size())) {
      std::size_t count = 1;
      while ((plan_.general || plan_.namespace_nodes) && count < rest.size() &&
             rest[count].document == rest[0].document) {
        ++count;
      }
      tasks_.push_back(rest.first(count));
    }
  }

  void gather_facts() {
    for (const std::vector<plan::OpId>& round : plan_.rounds()) {
      std::vector<worker::FactRows> rows(round.size());
      worker::QueryState state(plan_, facts_);
      in_order<std::vector<worker::FactRows>>(
          [&](FileTask task) {
            return evaluate(task, state, [&](worker::Evaluator& evaluator) {
              std::vector<worker::FactRows> shared(round.size());
              for (std::size_t i = 0; i < round.size(); ++i) shared[i] = evaluator.share(round[i]);
              return shared;
            });
          },
          [&](FileTask /*task*/, std::vector<worker::FactRows>& shared) {
            for (std::size_t i = 0; i < round.size(); ++i) {
              std::ranges::move(shared[i], std::back_inserter(rows[i]));
            }
            return true;
          });
      for (std::size_t i = 0; i < round.size(); ++i) {
        facts_.push_back(worker::merge_fact(plan_, round[i], std::move(rows[i])));
      }
    }
  }

  /// `task_done` gets the number of the task's segments.
  void write_records(FrameReader& reader, const std::function<void(std::size_t)>& task_done) {
    worker::QueryState state(plan_, facts_);
    const bool takes_early = reader.job().pass == worker::TablePass::profile && is_local(plan_);
    const auto page_of = [&](FileTask task, std::uint64_t skip) {
      EarlyProfile early =
          takes_early ? spool_->read_profile(task[0].part.segment) : EarlyProfile();
      if (early.record == record_) return std::move(early.page);
      return evaluate(task, state, [&](worker::Evaluator& evaluator) {
        // Each page evaluates its task again, which would be dear for a whole document.
        const std::uint64_t bytes = kFilePageBytes * task.size();
        return write_record_page(plan_, reader.job(), evaluator, {skip, limit_, bytes});
      });
    };
    in_order<worker::Page>([&](FileTask task) { return page_of(task, 0); },
                           [&](FileTask task, worker::Page& page) {
                             for (std::uint64_t done = 0;
                                  take_page(task, page, reader) && page.more;) {
                               page = page_of(task, done += page.items);
                             }
                             task_done(task.size());
                             return records_ < limit_;
                           });
  }

 private:
  /// Runs `compute` for the tasks on all cores. This thread passes the results to `take` in order,
  /// until that returns false.
  template <typename Result>
  void in_order(const std::function<Result(FileTask)>& compute,
                const std::function<bool(FileTask, Result&)>& take) const {
    using Job = std::pair<FileTask, Result>;
    OrderedJobs<Job> jobs(file_threads(), file_threads() + 2,
                          [&](Job& job, unsigned /*thread*/) { job.second = compute(job.first); });
    for (auto next = tasks_.begin(); next != tasks_.end() || jobs.size() > 0; jobs.pop()) {
      for (; next != tasks_.end() && !jobs.is_full(); jobs.push()) jobs.next() = {*next++, {}};
      Job& done = jobs.front();
      if (!take(done.first, done.second)) return;
    }
  }

  std::unique_ptr<storage::Tree> open(FileTask task, storage::Cache& cache) const {
    const auto open_part = [this, task, &cache](std::size_t part) {
      return storage::tree_of(spool_->read(task[part].part.segment), cache);
    };
    if (task.size() == 1 && !plan_.namespace_nodes) return open_part(0);
    return std::make_unique<storage::AssembledTree>(cache, task[0].part.segment, task.size(),
                                                    open_part, plan_.namespace_nodes);
  }

  template <typename Use>
  std::invoke_result_t<Use, worker::Evaluator&> evaluate(FileTask task, worker::QueryState& state,
                                                         Use use) const {
    storage::Cache cache(kFileCacheBytes * task.size());
    const std::unique_ptr<storage::Tree> tree = open(task, cache);
    const worker::Slice slice(*tree, task[0].document, task.back().part.open_rights);
    worker::Evaluator evaluator(state, slice, {});
    return use(evaluator);
  }

  /// Returns whether more records are wanted.
  bool take_page(FileTask task, const worker::Page& page, FrameReader& reader) {
    const std::uint64_t items = std::min(page.items, limit_ - records_);
    if (items == 0) return records_ < limit_;
    records_ += items;
    const std::string_view frames(page.bytes.data(),
                                  items < page.items ? page.ends[items - 1] : page.bytes.size());
    std::size_t taken = 0;
    for (const worker::Splice& splice : page.splices) {
      if (splice.offset >= frames.size()) break;
      reader.add_frames(frames.substr(taken, splice.offset - taken));
      taken = splice.offset;
      take_cut_record(task, splice, reader);
    }
    reader.add_frames(frames.substr(taken));
    return records_ < limit_;
  }

  void take_cut_record(FileTask task, const worker::Splice& splice, FrameReader& reader) const {
    for (const SpooledSegment& segment : segments_.subspan(task.data() - segments_.data())) {
      if (segment.document != task[0].document || segment.part.first_label > splice.right) return;
      storage::Cache cache(0);
      const std::unique_ptr<storage::Tree> tree = open({&segment, 1}, cache);
      const worker::Slice slice(*tree, segment.document, segment.part.open_rights);
      reader.add_frames(write_record_piece(slice, splice.left).bytes);
    }
  }

  FileTask segments_;
  const DraftSpool* spool_;
  std::string record_;
  plan::Plan plan_;
  std::uint64_t limit_;
  std::vector<FileTask> tasks_;
  std::vector<worker::Fact> facts_;
  std::uint64_t records_ = 0;  // that the reader has been given
};

}  // namespace

FileRecords::FileRecords(std::span<const xml::Input> inputs, Options options)
    : options_(std::move(options)), spool_(options_.spool_folder) {
  std::uint64_t bytes = 0;
  for (const xml::Input& input : inputs) bytes += input.bytes;
  files_ = spool_files(inputs, options_.spooling, spool_, options_.begin_stage("reading", bytes));
}

void FileRecords::scan(const Query& query, FrameReader& reader) {
  FileScan scan(files_, spool_, query);
  const bool profiles = reader.job().pass == worker::TablePass::profile;
  const std::uint64_t segment_bytes = options_.spooling.segment_bytes;
  const Progress progress =
      options_.begin_stage(profiles ? "typing" : "writing", files_.segments.size() * segment_bytes);
  scan.gather_facts();
  scan.write_records(reader, [&](std::size_t done) { progress(done * segment_bytes); });
}

}  // namespace coppice::coordinator
