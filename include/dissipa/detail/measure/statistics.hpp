#pragma once

#include <cstdint>
#include <limits>
#include <vector>

namespace dissipa {

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// Each is NaN where the samples are too few to tell.
struct Estimate {
  double mean = kUnknown;
  double error = kUnknown;  ///< of the mean, allowing for correlation
  double deviation = kUnknown;
  double last = kUnknown;
};

/// Of the means of blocks of 2^k samples.
struct BlockMoments {
  double count = 0;
  double variance = 0;
  double covariance = 0;  ///< between neighbouring blocks
};

/// The standard error of the mean, from the moments at k = 0, 1, ...
double standard_error(const std::vector<BlockMoments>& levels);

/// The statistics of a correlated series in O(log n) memory, by repeated averaging of neighbours
/// (Flyvbjerg and Petersen, J. Chem. Phys. 91, 461).
class Series {
 public:
  /// A value that is not finite is left out.
  void add(double value);

  std::int64_t count() const;
  Estimate estimate() const;
  std::vector<BlockMoments> moments() const;

  /// Appends the exact state to `words`.
  void save(std::vector<double>& words) const;
  /// Reads what save() appended at `cursor`, and moves the cursor past it.
  void load(const std::vector<double>& words, std::size_t& cursor);

 private:
  // The sums are of differences from `first`, so that a large mean cancels no digits.
  struct Level {
    double count = 0;
    double first = 0;
    double last = 0;
    double sum = 0;
    double squares = 0;
    double products = 0;  // of neighbours
  };
  std::vector<Level> levels_;
};

/// The ratio of the means of two series that are sampled together.
class RatioOfMeans {
 public:
  void add(double numerator, double denominator);
  /// Sets the mean and the error only.
  Estimate estimate() const;

  void save(std::vector<double>& words) const;
  void load(const std::vector<double>& words, std::size_t& cursor);

 private:
  Series numerator_;
  Series denominator_;
  Series sum_;  // gives the covariance of the two
};

}  // namespace dissipa
