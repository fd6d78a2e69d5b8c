#include <cstring>
#include <type_traits>

#include "dissipa/detail/lammps/data.hpp"

namespace dissipa {
namespace {

template <class Plain>
void share(std::vector<Plain>& list, const Communicator& comm) {
  static_assert(std::is_trivially_copyable_v<Plain>);
  std::string bytes(list.size() * sizeof(Plain), '\0');
  if (!list.empty()) std::memcpy(bytes.data(), list.data(), bytes.size());
  comm.broadcast(bytes);
  list.resize(bytes.size() / sizeof(Plain));
  if (!list.empty()) std::memcpy(static_cast<void*>(list.data()), bytes.data(), bytes.size());
}

template <class Plain>
Plain shared(const Plain& value, const Communicator& comm) {
  std::vector<Plain> list = {value};
  share(list, comm);
  return list[0];
}

// No text of a file holds a zero byte.
void share_texts(std::vector<std::string>& texts, const Communicator& comm) {
  std::string joined;
  for (const std::string& text : texts) joined += text + '\0';
  comm.broadcast(joined);
  texts.clear();
  for (std::size_t at = 0; at < joined.size(); at += texts.back().size() + 1) {
    texts.emplace_back(&joined[at]);
  }
}

}  // namespace

void share_summary(DataSummary& summary, const Communicator& comm) {
  summary.header = shared(summary.header, comm);
  for (auto& in_use : summary.in_use) {
    std::vector<std::array<std::int64_t, 2>> counts;
    counts.reserve(in_use.size());
    for (const auto& [type, count] : in_use) counts.push_back({type, count});
    share(counts, comm);
    for (const auto& [type, count] : counts) in_use[static_cast<std::int32_t>(type)] = count;
  }
  summary.coefficients.resize(shared(summary.coefficients.size(), comm));
  for (CoefficientSection& section : summary.coefficients) {
    comm.broadcast(section.name);
    comm.broadcast(section.style);
    section.kind = shared(section.kind, comm);
    share_texts(section.texts, comm);
    share(section.rows, comm);
  }
  DataFindings& findings = summary.findings;
  share_texts(findings.notices, comm);
  findings.unmodelled.resize(shared(findings.unmodelled.size(), comm));
  for (DataFindings::Unmodelled& part : findings.unmodelled) {
    comm.broadcast(part.word);
    comm.broadcast(part.what);
    part.line = shared(part.line, comm);
  }
}

}  // namespace dissipa
