//! The extension module `pfaffian._native`.
//!
//! The Python package beside it decides which ring an input belongs to, and gives results their
//! shapes. `_native.pyi` there states the signatures.

mod arrays;
mod certified;
mod decompositions;
mod errors;
mod exact;
mod floats;
mod invariants;
mod materials;
mod objects;
mod precise;
mod run;
mod settings;
mod skew_parts;
mod sparse;
mod task;
mod updater;
mod xla;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::certified::{certified, certified_exact};
    #[pymodule_export]
    use crate::decompositions::{Factors, canonical_form, ltl, tridiagonalize};
    #[pymodule_export]
    use crate::exact::{gaussians, integers, polynomials, rationals, residues};
    #[pymodule_export]
    use crate::floats::{single, stack};
    #[pymodule_export]
    use crate::invariants::{
        approximate_matchings, diii_invariant, kasteleyn_matrix, majorana_bloch, majorana_dense,
        majorana_exact, majorana_sparse, matchings, z2_indices, z2_invariant,
    };
    #[pymodule_export]
    use crate::materials::{Model, localizer_index};
    #[pymodule_export]
    use crate::objects::{objects, pfaffian_of_forms};
    #[pymodule_export]
    use crate::precise::{precise, precise_of_fractions};
    #[pymodule_export]
    use crate::settings::check_settings;
    #[pymodule_export]
    use crate::skew_parts::of_skew_parts;
    #[pymodule_export]
    use crate::sparse::{Analysis, sparse, sparse_fractions};
    #[pymodule_export]
    use crate::updater::Chain;
    #[pymodule_export]
    use crate::xla::xla_handlers;

    #[pyo3::pyfunction]
    fn total_memory() -> u64 {
        pfaffian::Memory::now().total
    }

    #[pymodule_export]
    const ROUNDED_SKEW_REMEDY: &str = crate::errors::ROUNDED_SKEW_REMEDY;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
