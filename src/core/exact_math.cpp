#include "dissipa/detail/core/exact_math.hpp"

#include <cmath>

namespace dissipa {
namespace {

constexpr double kLn2 = 0.69314718055994530942;

// first - first x^2/((n+1)(n+2)) + ..., where n is the power of x in the first term.
double alternating_series(double first, int power, double x) {
  double term = first;
  double sum = first;
  for (int n = power; n < 60; n += 2) {
    term *= -x * x / ((n + 1) * (n + 2));
    sum += term;
  }
  return sum;
}

}  // namespace

double exact_log(double x) {
  int exponent = 0;
  double mantissa = std::frexp(x, &exponent);
  if (mantissa < 0.7071) {
    mantissa *= 2;
    --exponent;
  }
  // ln m = 2 atanh((m - 1) / (m + 1))
  const double s = (mantissa - 1) / (mantissa + 1);
  double sum = 0;
  for (int n = 21; n > 0; n -= 2) sum = sum * s * s + 1.0 / n;
  return 2 * s * sum + exponent * kLn2;
}

double exact_exp(double x) {
  if (x < -700) return 0;
  const double doublings = std::floor(x / kLn2 + 0.5);
  const double rest = x - doublings * kLn2;
  double sum = 1;
  for (int n = 16; n > 0; --n) sum = 1 + sum * rest / n;
  return std::ldexp(sum, static_cast<int>(doublings));
}

double exact_cos(double x) { return alternating_series(1, 0, x); }
double exact_sin(double x) { return alternating_series(x, 1, x); }

}  // namespace dissipa
