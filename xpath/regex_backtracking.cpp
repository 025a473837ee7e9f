#include "xpath/regex_backtracking.hpp"

#include <cstdint>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/supervision.hpp"

namespace coppice::xpath {
namespace {

constexpr std::size_t kBacktrackingSteps = 100'000'000;
constexpr std::size_t kBacktrackingStepsPerByte = 100;
constexpr std::size_t kMostBacktrackingFrames = std::size_t{1} << 22;

class Backtracker {
 public:
  Backtracker(const Pattern& pattern, std::string_view text)
      : pattern_(pattern),
        tokens_(pattern.tokens),
        text_(text),
        most_steps_(kBacktrackingSteps + kBacktrackingStepsPerByte * text.size()),
        registers_(2 * (tokens_.size() + pattern.last_inner_group.size()), kUnset) {}

  /// Whether a match starts at this offset. If none does, the registers are as they were.
  bool matches_at(std::size_t start) {
    place_ = 0;
    at_ = start;
    while (place_ < tokens_.size()) {
      spend(1);
      if (!step() && !go_back()) return false;
    }
    return true;
  }

  std::string_view group(std::size_t number) const {
    const std::size_t start = registers_[group_start(number)];
    if (start == kUnset) return {};
    return text_.substr(start, registers_[group_start(number) + 1] - start);
  }

 private:
  using Kind = PatternToken::Kind;
  static constexpr std::size_t kUnset = SIZE_MAX;

  /// A choice that is still to be tried, or a change that is to be undone.
  struct Frame {
    enum class Action : std::uint8_t {
      restore,      // the register `place` had the value `at`
      resume,       // go on from the token `place`
      alternative,  // try what follows the bar `place`
      repeat,       // go once more through the group that `place` opens
      give_back,    // the set before `place` takes a character less, but reaches `least`
    };
    Action action;
    std::size_t place;
    std::size_t at;
    std::size_t least = 0;
  };
  using Action = Frame::Action;

  // An `open` has two registers, and a group two more for its latest match.
  static std::size_t repeats(std::size_t open) { return 2 * open; }
  static std::size_t repeat_start(std::size_t open) { return 2 * open + 1; }
  std::size_t group_start(std::size_t number) const { return 2 * (tokens_.size() + number); }

  void spend(std::size_t steps) {
    checkpoint_after(steps);
    steps_ += steps;
    if (steps_ <= most_steps_ && frames_.size() <= kMostBacktrackingFrames) return;
    throw Error(ErrorCode::limit,
                steps_ > most_steps_
                    ? "a regular expression needs more than 100 million steps of backtracking"
                    : "a regular expression has more than 4 million choices open",
                "Avoid nested repeats such as (a+)+, or match shorter texts. A pattern with no "
                "back-reference and no vast count has no such limit.");
  }

  void set(std::size_t index, std::size_t value) {
    frames_.push_back({Action::restore, index, std::exchange(registers_[index], value)});
  }

  /// Returns false if the token at hand does not match.
  bool step() {
    const PatternToken& token = tokens_[place_];
    switch (token.kind) {
      case Kind::set: ++place_; return take_set(token);
      case Kind::back_reference: ++place_; return take_again(group(token.value));
      case Kind::open:
        set(repeats(place_), 0);
        repeat_or_leave(place_);
        return true;
      case Kind::bar: place_ = token.partner; return true;
      case Kind::close: end_repeat(token.partner); return true;
      default: ++place_; return pattern_.anchor_holds(token.kind, text_, at_);
    }
  }

  bool take_set(const PatternToken& token) {
    const CharacterClass& members = pattern_.sets[token.value];
    std::size_t least = at_;
    std::size_t count = 0;
    for (std::size_t after = at_; count < token.quantifier.most && at_ < text_.size() &&
                                  members.contains(next_code_point(text_, after));) {
      at_ = after;
      if (++count == token.quantifier.least) least = at_;
    }
    spend(count);
    if (count > token.quantifier.least) frames_.push_back({Action::give_back, place_, at_, least});
    return count >= token.quantifier.least;
  }

  bool take_again(std::string_view earlier) {
    for (std::size_t at = 0; at < earlier.size();) {
      spend(1);
      if (at_ == text_.size()) return false;
      const char32_t wanted = next_code_point(earlier, at);
      const char32_t c = next_code_point(text_, at_);
      if (c != wanted && (!pattern_.flags.ignore_case || case_folded(c) != case_folded(wanted)))
        return false;
    }
    return true;
  }

  void repeat_or_leave(std::size_t open) {
    const Quantifier& quantifier = tokens_[open].quantifier;
    const std::size_t done = registers_[repeats(open)];
    if (done < quantifier.least) return start_repeat(open);
    place_ = tokens_[open].partner + 1;
    if (done == quantifier.most) return;
    if (quantifier.is_lazy) return frames_.push_back({Action::repeat, open, at_});
    frames_.push_back({Action::resume, place_, at_});
    start_repeat(open);
  }

  void start_repeat(std::size_t open) {
    set(repeat_start(open), at_);
    start_alternative(open);
  }

  void start_alternative(std::size_t before) {
    const std::size_t end = tokens_[before].next;
    if (tokens_[end].kind == Kind::bar) frames_.push_back({Action::alternative, end, at_});
    place_ = before + 1;
  }

  void end_repeat(std::size_t open) {
    const std::size_t start = registers_[repeat_start(open)];
    if (const std::size_t number = tokens_[open].value; number != PatternToken::kNoGroup) {
      set(group_start(number), start);
      set(group_start(number) + 1, at_);
    }
    ++place_;
    // An empty repeat that was not required ends the loop, which would otherwise never end.
    if (at_ == start && registers_[repeats(open)] >= tokens_[open].quantifier.least) return;
    set(repeats(open), registers_[repeats(open)] + 1);
    repeat_or_leave(open);
  }

  /// Takes the latest choice that is still open. Returns false if there is none.
  bool go_back() {
    for (; !frames_.empty() && frames_.back().action == Action::restore; frames_.pop_back()) {
      registers_[frames_.back().place] = frames_.back().at;
    }
    if (frames_.empty()) return false;
    const Frame frame = frames_.back();
    frames_.pop_back();
    place_ = frame.place;
    at_ = frame.at;
    if (frame.action == Action::alternative) start_alternative(frame.place);
    if (frame.action == Action::repeat) start_repeat(frame.place);
    if (frame.action == Action::give_back) {
      do {
        --at_;
      } while (at_ > frame.least && is_continuation(text_[at_]));
      if (at_ > frame.least) frames_.push_back({Action::give_back, place_, at_, frame.least});
    }
    return true;
  }

  const Pattern& pattern_;
  std::span<const PatternToken> tokens_;
  std::string_view text_;
  std::size_t most_steps_;
  std::size_t steps_ = 0;
  std::size_t place_ = 0;  // the token at hand
  std::size_t at_ = 0;     // the offset in the text
  std::vector<std::size_t> registers_;
  std::vector<Frame> frames_;
};

}  // namespace

bool find_by_backtracking(const Pattern& pattern, std::string_view text, std::size_t from,
                          std::span<std::string_view> groups) {
  Backtracker search(pattern, text);
  while (!search.matches_at(from)) {
    if (from == text.size()) return false;
    next_code_point(text, from);
  }
  for (std::size_t number = 0; number < groups.size(); ++number)
    groups[number] = search.group(number);
  return true;
}

}  // namespace coppice::xpath
