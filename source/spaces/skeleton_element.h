#pragma once

#include "spaces/interface_layout.h"

#include <deal.II/fe/fe.h>

namespace dpgstar {

/// Tells a DoFHandler how many interface dofs of one order lie on each vertex, edge and face.
///
/// It serves the numbering alone and cannot go into FEValues: the basis is InterfaceLayout's. It
/// identifies no dofs between orders, because the lowest order on an entity rules it.
template <int dim>
class SkeletonElement : public dealii::FiniteElement<dim> {
  using Base = dealii::FiniteElement<dim>;
  using Identities = std::vector<std::pair<unsigned, unsigned>>;
  using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;
  using Mapping = dealii::Mapping<dim>;
  using MappingData = dealii::internal::FEValuesImplementation::MappingRelatedData<dim, dim>;
  using ElementData = dealii::internal::FEValuesImplementation::FiniteElementRelatedData<dim, dim>;

public:
  SkeletonElement(const Variables &variables, int order)
      : Base({dofs_per_object(variables, order), 1, static_cast<unsigned>(order)}, {false},
             {dealii::ComponentMask(1, true)}) {}

  std::unique_ptr<Base> clone() const override { return std::make_unique<SkeletonElement>(*this); }
  std::string get_name() const override {
    return "SkeletonElement(" + std::to_string(this->degree) + ")";
  }

  Identities hp_vertex_dof_identities(const Base & /*other*/) const override { return {}; }
  Identities hp_line_dof_identities(const Base & /*other*/) const override { return {}; }
  Identities hp_quad_dof_identities(const Base & /*other*/, unsigned /*face*/) const override {
    return {};
  }
  dealii::FiniteElementDomination::Domination
  compare_for_domination(const Base & /*other*/, unsigned /*codim*/) const override {
    return dealii::FiniteElementDomination::no_requirements;
  }

  dealii::UpdateFlags requires_update_flags(dealii::UpdateFlags /*flags*/) const override {
    refuse();
  }

private:
  static std::vector<unsigned> dofs_per_object(const Variables &variables, int order) {
    std::vector<unsigned> counts(dim + 1, 0);
    for (int dimension = 0; dimension < dim; ++dimension)
      counts[dimension] =
          first_entity_dof(variables, variables.n_interfaces(), dimension, {order, order});
    return counts;
  }

  [[noreturn]] static void refuse() {
    throw std::logic_error("SkeletonElement only numbers dofs.");
  }

  std::unique_ptr<typename Base::InternalDataBase> get_data(dealii::UpdateFlags, const Mapping &,
                                                            const dealii::Quadrature<dim> &,
                                                            ElementData &) const override {
    refuse();
  }
  void fill_fe_values(const CellIterator &, dealii::CellSimilarity::Similarity,
                      const dealii::Quadrature<dim> &, const Mapping &,
                      const typename Mapping::InternalDataBase &, const MappingData &,
                      const typename Base::InternalDataBase &, ElementData &) const override {
    refuse();
  }
  void fill_fe_subface_values(const CellIterator &, unsigned, unsigned,
                              const dealii::Quadrature<dim - 1> &, const Mapping &,
                              const typename Mapping::InternalDataBase &, const MappingData &,
                              const typename Base::InternalDataBase &,
                              ElementData &) const override {
    refuse();
  }
};

} // namespace dpgstar
