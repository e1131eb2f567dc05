#include "element/blocks/cell_balance.h"

#include "element/blocks/cell_tiles.h"
#include "element/cell_class.h"

namespace dpgstar {

CellBalance::CellBalance(const CellClass &cell, const CellFactors &factors) {
  const std::vector<int> &conserved = cell.formulation.variables().conserved;
  Matrix constants = Matrix::Zero(factors.gram.rows(), static_cast<Index>(conserved.size()));
  for (Index law = 0; law < constants.cols(); ++law)
    constants(cell.reference.tests.constant_of(conserved[law]), law) = 1;
  directions = factors.gram.transposed_times(constants);
  sizes = directions.colwise().norm();
  directions.colwise().normalize();
  CellFactors::Projections found = factors.project(constants * sizes.cwiseInverse().asDiagonal());
  on_fields = std::move(found.on_fields);
  on_interfaces = std::move(found.on_interfaces);
}

void weigh_conservation(const CellClass &cell, double weight, Matrix &gram_factor) {
  Matrix root = gram_factor.triangularView<Eigen::Lower>().transpose();
  for (const int test : cell.formulation.variables().conserved) {
    const int constant = CellTiles::of(cell).basis.constant_of(test);
    const DenseVector column = root.col(constant);
    add_product(root, (1 / weight - 1) / column.squaredNorm(), column,
                transposed_product(column, root));
    // The same, without the cancellation.
    root.col(constant) = column / weight;
  }
  gram_factor = cholesky_factor_by_qr(root);
}

} // namespace dpgstar
