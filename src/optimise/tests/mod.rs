//! The optimiser's parts against outside references, on seeded problems.

mod derivatives;
mod program;
