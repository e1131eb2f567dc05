#include "quadrature/guided_function.h"

#include "formulas/enclosure.h"

namespace dpgstar {

Guide Guide::of(const Expression &expression) {
  const Expression::Computed &further = expression.computed();
  Guide own{expression.formulas(), further.count == 0 || further.guide};
  return further.guide ? own += of(*further.guide) : own;
}

Guide Guide::of(const std::vector<Expression> &expressions) {
  Guide all;
  for (const Expression &expression : expressions)
    all += of(expression);
  return all;
}

Guide &Guide::operator+=(const Guide &other) {
  formulas.insert(formulas.end(), other.formulas.begin(), other.formulas.end());
  is_complete = is_complete && other.is_complete;
  return *this;
}

GuidedFunction::GuidedFunction(PointFunction values, const Guide &guide)
    : values(std::move(values)), guide(std::make_shared<const Encloser>(guide.formulas)),
      is_opaque(!guide.is_complete), guide_scale(DenseVector::Zero(this->guide->size())) {}

bool GuidedFunction::may_be_rough() const {
  return guide && (is_opaque || guide->may_be_irregular());
}

} // namespace dpgstar
