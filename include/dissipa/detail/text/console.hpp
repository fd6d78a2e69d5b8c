#pragma once

#include <iosfwd>
#include <string>

#include "dissipa/detail/measure/statistics.hpp"

namespace dissipa {

/// Where messages go. It is silent unless given streams, as it is on all ranks but the root.
/// Every message is flushed, so that a batch log is current.
class Console {
 public:
  Console() = default;
  Console(std::ostream& out, std::ostream& errors, bool is_terminal)
      : out_(&out), errors_(&errors), is_terminal_(is_terminal) {}

  bool is_terminal() const { return is_terminal_; }

  void print(const std::string& line) const;
  void notice(const std::string& message) const;
  void warn(const std::string& message) const;
  void error(const std::string& message) const;
  /// A line on a terminal that the next message overwrites.
  void show_transient(const std::string& line) const;

 private:
  void write(std::ostream* stream, const std::string& text) const;

  std::ostream* out_ = nullptr;
  std::ostream* errors_ = nullptr;
  bool is_terminal_ = false;
};

/// Such as "0.31 s", "12 min 5 s" or "3 d 4 h".
std::string duration_text(double seconds);
/// Such as "36 kB" or "1.2 GB".
std::string bytes_text(double bytes);

/// Such as "6.9365 +- 0.0012", with as many digits as the error warrants.
std::string estimate_text(const Estimate& estimate);

}  // namespace dissipa
