#pragma once

#include <dpgstar/equations/pointwise_equation.h>

#include <complex>

namespace dpgstar {

/// The handles of a complex variable's two parts.
template <typename Handle>
struct Complex {
  Handle re;
  Handle im;
};

/// Both parts of a variable, among the trial or the test values.
template <typename Values, typename Handle>
auto complex_parts(const Values &values, Complex<Handle> variable) {
  return Complex<decltype(values[variable.re])>{values[variable.re], values[variable.im]};
}

/// Re(c u conj(v)), from the parts of u and v.
template <typename Number>
Number real_product(std::complex<double> c, const Number &u_re, const Number &u_im, double v_re,
                    double v_im) {
  const std::complex<double> factor = c * std::complex<double>(v_re, -v_im);
  return factor.real() * u_re - factor.imag() * u_im;
}

/// The value of a complex coefficient.
template <int dim>
std::complex<double> complex_value(const CoefficientValues<dim> &at,
                                   Complex<Coefficient<0>> coefficient) {
  return {at[coefficient.re], at[coefficient.im]};
}

/// The base of a complex equation, whose forms are the real parts of sesquilinear ones. Each
/// variable has the components of its real part, and then those of its imaginary part.
template <int dim, typename Statement>
class ComplexEquation : public PointwiseEquation<dim, Statement> {
public:
  using PointwiseEquation<dim, Statement>::PointwiseEquation;

protected:
  template <int rank>
  Complex<Unknown<rank>> complex_field(const std::string &name) {
    return joined<Unknown<rank>>(this->declared.fields, {this->template field<rank>(name),
                                                         this->template field<rank>(name)});
  }

  template <int rank>
  Complex<Unknown<rank>> complex_trace(const std::string &name, Complex<Unknown<rank>> of) {
    return joined<Unknown<rank>>(this->declared.interfaces,
                                 {this->trace(name, of.re), this->trace(name, of.im)});
  }

  template <int rank>
  Complex<Unknown<rank>> complex_flux(const std::string &name, Complex<Unknown<rank>> partner) {
    return joined<Unknown<rank>>(this->declared.interfaces,
                                 {this->flux(name, partner.re), this->flux(name, partner.im)});
  }

  template <int rank, typename... Partner>
  Complex<Unknown<rank>> complex_tangential_trace(const std::string &name,
                                                  Complex<Unknown<rank>> of, Partner... partner) {
    return joined<Unknown<rank>>(this->declared.interfaces,
                                 {this->tangential_trace(name, of.re, partner.re...),
                                  this->tangential_trace(name, of.im, partner.im...)});
  }

  template <int rank>
  Complex<H1Test<rank>> complex_h1_test(const std::string &name) {
    return joined<H1Test<rank>>(this->declared.tests, {this->template h1_test<rank>(name),
                                                       this->template h1_test<rank>(name)});
  }

  template <int rank>
  Complex<HdivTest<rank>> complex_hdiv_test(const std::string &name) {
    return joined<HdivTest<rank>>(this->declared.tests, {this->template hdiv_test<rank>(name),
                                                         this->template hdiv_test<rank>(name)});
  }

  template <int rank>
  Complex<HcurlTest<rank>> complex_hcurl_test(const std::string &name) {
    return joined<HcurlTest<rank>>(this->declared.tests, {this->template hcurl_test<rank>(name),
                                                          this->template hcurl_test<rank>(name)});
  }

  /// A scalar in Equation/Coefficients that is one number, or 're; im'.
  Complex<Coefficient<0>> complex_coefficient(const std::string &name) {
    const Coefficient<0> re = this->coefficient_of_two_parts(name);
    return {re, {re.index, re.first + 1}};
  }

private:
  /// Makes one variable of the family's last two.
  template <typename Handle>
  static Complex<Handle> joined(std::vector<Variable> &family, Complex<Handle> handles) {
    const Variable part = family.back();
    family.pop_back();
    Variable &whole = family.back();
    whole.n_components *= 2;
    whole.suffixes.clear();
    for (const std::string half : {"re", "im"})
      for (int c = 0; c < part.n_components; ++c)
        whole.suffixes.push_back(
            part.suffixes.empty() ? half : std::string(half).append("_").append(part.suffixes[c]));
    return handles;
  }
};

} // namespace dpgstar
