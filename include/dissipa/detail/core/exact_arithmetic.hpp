#pragma once

#include <cfloat>

// Stops the flags that CMake cannot see, such as those that a compiler wrapper adds.

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    defined(__NO_SIGNED_ZEROS__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "dissipa needs exact arithmetic: remove -ffast-math, -Ofast and their kin"
#endif

#if FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2
#error "dissipa needs exact arithmetic: floats must be computed as floats (-mfpmath=sse on x86)"
#endif
