#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "dissipa/parallel/communicator.hpp"

namespace dissipa {

/// For each i below `count`, has the rank owner(key(i)) work out answer(key(i)), and then calls
/// use(i, that answer) in order. Collective. It works in rounds, and so needs little memory.
/// `use` may throw.
template <class Key, class Owner, class Answer, class Use>
void look_up(std::size_t count, const Key& key, const Owner& owner, const Answer& answer,
             const Use& use, const Communicator& comm) {
  using Result = decltype(answer(std::int64_t{}));
  struct Question {
    std::int64_t key;
    int asker;
    std::uint32_t slot;
  };
  struct Reply {
    Result result;
    int asker;
    std::uint32_t slot;
  };
  constexpr std::size_t kRound = std::size_t{1} << 16;
  const auto longest = static_cast<std::size_t>(comm.max(static_cast<std::int64_t>(count)));
  for (std::size_t first = 0; first < longest; first += kRound) {
    std::vector<Question> questions;
    for (std::size_t i = first; i < std::min(count, first + kRound); ++i) {
      questions.push_back({key(i), comm.rank(), static_cast<std::uint32_t>(i - first)});
    }
    std::vector<Result> results(questions.size());
    std::vector<Reply> replies;
    for (const Question& q :
         comm.route(std::move(questions), [&](const Question& x) { return owner(x.key); })) {
      replies.push_back({answer(q.key), q.asker, q.slot});
    }
    for (const Reply& r : comm.route(std::move(replies), [](const Reply& x) { return x.asker; })) {
      results[r.slot] = r.result;
    }
    comm.agree([&] {
      for (std::size_t i = 0; i < results.size(); ++i) use(first + i, results[i]);
    });
  }
}

}  // namespace dissipa
