//! The graph of a matrix's entries that are not zero: its storage, orders and matchings.

pub(crate) mod blocks;
mod dissection;
pub(crate) mod lists;
pub(crate) mod matching;
pub(crate) mod ordering;
pub(crate) mod transversal;
pub(crate) mod tree;
