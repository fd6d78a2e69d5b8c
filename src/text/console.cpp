#include "dissipa/detail/text/console.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <ostream>

namespace dissipa {

void Console::write(std::ostream* stream, const std::string& text) const {
  if (stream == nullptr) return;
  if (is_terminal_) *out_ << "\r\033[K" << std::flush;
  *stream << text << std::flush;
}

void Console::print(const std::string& line) const { write(out_, line + "\n"); }

void Console::notice(const std::string& message) const { write(out_, "notice: " + message + "\n"); }

void Console::warn(const std::string& message) const {
  write(errors_, "warning: " + message + "\n");
}

void Console::error(const std::string& message) const {
  write(errors_, "error: " + message + "\n");
}

void Console::show_transient(const std::string& line) const {
  if (is_terminal_) write(out_, line);
}

std::string duration_text(double seconds) {
  if (!std::isfinite(seconds)) return "unknown";
  if (seconds < 10) return fmt::format("{:.2f} s", seconds);
  if (seconds > 1e9) return fmt::format("{:.3g} years", seconds / (365.25 * 86400));
  const long whole = std::lround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  if (whole < 86400) return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
  return fmt::format("{} d {} h", whole / 86400, whole / 3600 % 24);
}

std::string bytes_text(double bytes) {
  constexpr std::array<const char*, 7> kUnits = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, kUnits.at(unit));
}

std::string estimate_text(const Estimate& estimate) {
  if (!std::isfinite(estimate.mean)) return "undefined";
  if (!std::isfinite(estimate.error) || estimate.error == 0) {
    return fmt::format("{:.8g}", estimate.mean);
  }
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(estimate.error)));
  if (decimals < 0 || decimals > 10) {
    return fmt::format("{:.8g} +- {:.2g}", estimate.mean, estimate.error);
  }
  return fmt::format("{0:.{2}f} +- {1:.{2}f}", estimate.mean, estimate.error, decimals);
}

}  // namespace dissipa
