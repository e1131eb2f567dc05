#include "algebra/tensor_times.h"

namespace dpgstar {

Matrix tensor_times(const std::vector<Matrix> &tables, const ConstMatrixView &values) {
  return tensor_times_transposed(tables, values.transpose());
}

/// Each product takes the slowest index of the nodes, and makes it the fastest of the points.
Matrix tensor_times_transposed(const std::vector<Matrix> &tables, Matrix values) {
  const Index n_components = values.rows();
  for (auto table = tables.rbegin(); table != tables.rend(); ++table) {
    const auto flat = Matrix::Map(values.data(), values.size() / table->cols(), table->cols());
    values = table->cols() > 6 ? product(*table, flat.transpose())
                               : Matrix(table->lazyProduct(flat.transpose()));
  }
  values.resize(values.size() / n_components, n_components);
  return values;
}

} // namespace dpgstar
