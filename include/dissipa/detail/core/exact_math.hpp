#pragma once

namespace dissipa {

// libm picks its code by CPU and version. These use only + - * /, so whatever is derived from
// them on the way to a trajectory has the same bits on every node.

inline constexpr double kPi = 3.14159265358979323846;

double exact_log(double x);
double exact_exp(double x);
/// For |x| up to a few pi.
double exact_cos(double x);
double exact_sin(double x);

}  // namespace dissipa
