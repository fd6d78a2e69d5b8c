#include "dissipa/detail/input/lammps_coefficients.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dissipa/core/error.hpp"

namespace dissipa {
namespace {

// Translates one line of Masses or of a Coeffs section into keys.
class CoefficientTranslator {
 public:
  CoefficientTranslator(const CoefficientLine& line, const DataOptions& options, Keys& keys)
      : line_(line), options_(options), keys_(keys) {}

  void translate() {
    if (line_.section == "Masses") {
      keys_.offer("species." + line_.type + ".mass", line_.values, line_.origin);
      return;
    }
    group_ = lower_case(line_.section.substr(0, line_.section[0] == 'A' ? 5 : 4));
    if (options_.ignored.count(group_ + "-coeffs") > 0) {
      notice(options_.leave_out(group_ + "-coeffs", line_.section));
      return;
    }
    read_style_and_numbers();
    if (!(group_ == "pair"   ? translate_pair()
          : group_ == "bond" ? translate_bond()
                             : translate_angle())) {
      options_.leave_out(
          group_ + "-coeffs",
          fmt::format("{} {} with {} coefficient{}", line_.section,
                      style_.empty() ? "of no style" : "of style " + in_quotes(style_),
                      numbers_.size(), numbers_.size() == 1 ? "" : "s"));
    }
  }

 private:
  void read_style_and_numbers() {
    style_ = line_.style;
    std::vector<std::string_view> words = split_words(line_.values);
    if (!words.empty() && is_letter(words[0][0]) && words[0] != "nan" && words[0] != "inf") {
      style_ = words[0];  // a hybrid style names its part on each line
      words.erase(words.begin());
    }
    for (const std::string suffix : {"/omp", "/gpu", "/intel", "/kk", "/opt"}) {
      style_ = style_.substr(0, style_.find(suffix));
    }
    for (const std::string_view word : words) numbers_.push_back(parse_number(word));
  }

  // Whether the line has this style. One that names none may be taken for it, with a notice.
  bool is(const std::string& style, std::size_t count, bool is_likeliest = true) {
    if (numbers_.size() != count) return false;
    if (!style_.empty() || !is_likeliest) return style_ == style;
    notice(line_.section + " names no style, and is read as " + style);
    return true;
  }
  void notice(const std::string& text) { keys_.notice(options_.path + ": " + text); }
  void offer(const std::string& key, const std::string& value) {
    keys_.offer(group_ + "." + line_.type + "." + key, value, line_.origin);
  }
  void offer(const std::string& key, double value) { offer(key, number_text(value)); }
  const Value* given(const std::string& key) const {
    const Value* own = keys_.find(group_ + "." + line_.type + "." + key);
    return own != nullptr ? own : keys_.find(group_ + "." + key);
  }
  void offer_doubled_stiffness() {
    offer("style", "harmonic");
    offer("k", 2 * numbers_[0]);
    if (given("k") != nullptr) return;
    notice(line_.section +
           ": LAMMPS's harmonic energy has no factor 1/2, so its K becomes k = 2 K");
  }

  bool translate_pair() {
    if (!is("dpd", 2) && !is("dpd", 3)) return false;
    offer("a", numbers_[0]);
    offer("gamma", numbers_[1]);
    if (numbers_.size() == 3) {
      offer("cutoff", numbers_[2]);
    } else if (given("cutoff") == nullptr) {
      notice(line_.section + " holds no cutoff; pair.cutoff is 1 unless you set it");
    }
    return true;
  }

  bool translate_bond() {
    if (is("harmonic", 2)) {
      offer_doubled_stiffness();
      offer("r0", numbers_[1]);
      return true;
    }
    if (!is("fene", 4) && !is("fene/expand", 5, false)) return false;
    if (numbers_[2] != 0 && numbers_[3] != 0) {
      notice(options_.leave_out("fene-lj", "the Lennard-Jones term of LAMMPS's FENE bond"));
    }
    offer("style", "fene");
    offer("k", numbers_[0]);
    offer("r-max", numbers_[1]);
    offer("r0", numbers_.size() == 5 ? numbers_[4] : 0);
    return true;
  }

  bool translate_angle() {
    const bool input_says_cosine = given("style") != nullptr && given("style")->is("cosine");
    if (is("harmonic", 2, !input_says_cosine)) {
      offer_doubled_stiffness();
    } else if (is("cosine/delta", 2) || is("cosine", 1)) {
      offer("style", "cosine");
      offer("k", numbers_[0]);
    } else {
      return false;
    }
    offer("theta0", numbers_.size() == 2 ? numbers_[1] : 180);
    return true;
  }

  const CoefficientLine& line_;
  const DataOptions& options_;
  Keys& keys_;
  std::string group_;
  std::string style_;
  std::vector<double> numbers_;
};

}  // namespace

void offer_coefficients(const std::vector<CoefficientLine>& lines, const DataOptions& options,
                        Keys& keys) {
  for (const CoefficientLine& line : lines) {
    try {
      CoefficientTranslator(line, options, keys).translate();
    } catch (const BadText& error) {
      throw InputError(line.origin + ": " + error.what());
    }
  }
}

}  // namespace dissipa
