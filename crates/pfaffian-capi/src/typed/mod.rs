//! The functions that exist once for each float type.
//!
//! The included files are written for a type `Element`, and name their symbols with `symbol!`.
//! `tests/generated.rs` makes the same substitutions before it gives them to cbindgen.

use std::ffi::c_int;

use pfaffian::{Complex32, Complex64, Proposal, Updater};

use crate::arguments::{self, Matrix, size};
use crate::options::{pfaffian_options, reading};
use crate::output::{Output, Values, with_one_exponent};
use crate::sparse::{decompressed, pfaffian_analysis};
use crate::status::{Outcome, guard, invalid};

/// An updater, and its last proposal while that may be accepted.
#[derive(Clone)]
pub struct Chain<T> {
    updater: Updater<T>,
    proposal: Option<Proposal<T>>,
}

impl<T: pfaffian::Float> Chain<T> {
    /// The updater behind a handle, which no longer has a proposal.
    unsafe fn settled<'a>(handle: *mut Self) -> Outcome<&'a mut Updater<T>> {
        // SAFETY: the caller's promise.
        let chain = unsafe { arguments::handle_mut("updater", handle) }?;
        chain.proposal = None;
        Ok(&mut chain.updater)
    }

    #[inline]
    unsafe fn propose(
        handle: *mut Self,
        ratio: *mut T,
        proposal: impl FnOnce(&mut Updater<T>) -> Outcome<Proposal<T>>,
    ) -> c_int {
        // SAFETY: the caller's promise.
        guard(|| unsafe {
            let (updater, ratio) = (Self::settled(handle)?, Output::new("ratio", ratio)?);
            let proposal = proposal(updater)?;
            (*handle).proposal = Some(proposal);
            ratio.write(proposal.ratio());
            Ok(())
        })
    }

    fn proposal(&self) -> Outcome<Proposal<T>> {
        self.proposal.ok_or_else(|| invalid("no move is waiting: propose one first".into()))
    }
}

macro_rules! for_each_type {
    ($($suffix:ident: $type:ty),*) => {$(
        mod $suffix {
            use super::*;

            type Element = $type;
            type Handle = Chain<Element>;

            macro_rules! symbol {
                ($name:literal) => {
                    concat!("pfaffian_", $name, "_", stringify!($suffix))
                };
            }

            include!("matrices.rs");
            include!("sparse.rs");
            include!("updater.rs");
        }
    )*};
}

for_each_type!(s: f32, d: f64, c: Complex32, z: Complex64);
