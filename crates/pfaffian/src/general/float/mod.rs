//! General matrices of floats.

pub(crate) mod checked;
pub(crate) mod elimination;
pub(crate) mod rank;
pub(crate) mod reduction;
