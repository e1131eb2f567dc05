#pragma once

#include <deal.II/base/template_constraints.h>

#include <Sacado.hpp>

namespace dpgstar {

constexpr int n_derivatives = 10;

/// A value with its derivatives. The size is fixed, since the heap would cost more than the form.
using DualNumber = Sacado::Fad::SFad<double, n_derivatives>;

} // namespace dpgstar

// deal.II's tensors know only Sacado's DFad.
namespace dealii {

template <>
struct EnableIfScalar<dpgstar::DualNumber> {
  using type = dpgstar::DualNumber;
};

template <>
struct ProductType<dpgstar::DualNumber, dpgstar::DualNumber> : EnableIfScalar<dpgstar::DualNumber> {
};
template <>
struct ProductType<dpgstar::DualNumber, double> : EnableIfScalar<dpgstar::DualNumber> {};
template <>
struct ProductType<double, dpgstar::DualNumber> : EnableIfScalar<dpgstar::DualNumber> {};
template <>
struct ProductType<dpgstar::DualNumber, int> : EnableIfScalar<dpgstar::DualNumber> {};
template <>
struct ProductType<int, dpgstar::DualNumber> : EnableIfScalar<dpgstar::DualNumber> {};

} // namespace dealii
