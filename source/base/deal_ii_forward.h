#pragma once

// deal.II's headers are slow to compile, so our own name its classes through these declarations.
namespace dealii {
template <int dim, int spacedim>
class Triangulation;
template <int dim, int spacedim>
class DoFHandler;
template <int dim, int spacedim>
class Mapping;
template <int dim, int spacedim>
class DataOut;
namespace parallel::distributed {
template <int dim, int spacedim>
class Triangulation;
}
} // namespace dealii
