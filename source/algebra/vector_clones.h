#pragma once

/// Before a function that is compiled for several instruction sets. The loader takes the machine's.
#if defined(__x86_64__) && defined(__linux__)
#define DPGSTAR_VECTOR_CLONES __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define DPGSTAR_VECTOR_CLONES
#endif

/// Before one that is to be compiled for the instruction set of each caller.
#define DPGSTAR_INLINE __attribute__((always_inline)) inline
