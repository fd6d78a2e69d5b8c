#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <type_traits>

#include "dissipa/detail/parallel/units/target.hpp"

namespace dissipa {

#ifdef DISSIPA_CHECK_BOUNDS
inline constexpr bool kChecksBounds = true;
#else
inline constexpr bool kChecksBounds = false;
#endif

/// The length of a span, which only a checked one keeps.
template <bool kChecked>
struct SpanLength {
  static constexpr std::size_t kUnknown = std::size_t{1} << 48U;

  DISSIPA_INLINE explicit SpanLength(std::size_t /*items*/) {}
  DISSIPA_INLINE std::size_t length() const { return kUnknown; }
  DISSIPA_INLINE void require(std::size_t /*first*/, std::size_t /*count*/) const {}
};

template <>
struct SpanLength<true> {
  std::size_t items;

  DISSIPA_INLINE explicit SpanLength(std::size_t count) : items(count) {}
  DISSIPA_INLINE std::size_t length() const { return items; }
  DISSIPA_INLINE void require(std::size_t first, std::size_t count) const {
    if (first > items || count > items - first)
      Kokkos::abort("dissipa: an index is out of bounds\n");
  }
};

/// An array as a kernel holds it. With DISSIPA_CHECK_BOUNDS every access is checked, and otherwise
/// it is a bare pointer. A Kokkos::View would count references, and make each kernel larger to
/// copy.
template <class T, bool kChecked = kChecksBounds>
class Span : public SpanLength<kChecked> {
 public:
  DISSIPA_INLINE Span() : Span(nullptr, 0) {}
  DISSIPA_INLINE Span(T* first, std::size_t count) : SpanLength<kChecked>(count), first_(first) {}
  /// Of unknown length.
  DISSIPA_INLINE Span(T* first) : Span(first, first == nullptr ? 0 : SpanLength<false>::kUnknown) {}
  template <class U, class = std::enable_if_t<std::is_same_v<const U, T>>>
  DISSIPA_INLINE Span(const Span<U, kChecked>& other) : Span(other.data(), other.length()) {}

  DISSIPA_INLINE T* data() const { return first_; }
  DISSIPA_INLINE operator T*() const { return first_; }

  template <class Integer, class = decltype(static_cast<std::size_t>(Integer()))>
  DISSIPA_INLINE T& operator[](Integer index) const {
    this->require(static_cast<std::size_t>(index), 1);
    return first_[index];
  }
  /// What is left after so many items.
  template <class Integer>
  DISSIPA_INLINE Span operator+(Integer skipped) const {
    this->require(static_cast<std::size_t>(skipped), 0);
    return {first_ + skipped, this->length() - static_cast<std::size_t>(skipped)};
  }
  /// The same memory, as items of another type of the same size.
  template <class U>
  DISSIPA_INLINE Span<U, kChecked> as() const {
    static_assert(sizeof(U) == sizeof(T));
    return {reinterpret_cast<U*>(first_), this->length()};
  }

 private:
  T* first_;
};

}  // namespace dissipa
