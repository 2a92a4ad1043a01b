//! PFAPACK's routines, under their own symbols and with their documented contract (M. Wimmer, 2012).
//!
//! `fortran77`, `fortran95` and `c` check the arguments of one interface each, in PFAPACK's order, and hand
//! them to `pfaffians`, `factors` or `band`. A Fortran caller also passes the lengths of its strings after
//! the last argument, and a C caller does not; neither is read, which every C calling convention allows.
//! The work arrays are not used.

#![allow(clippy::too_many_arguments, reason = "PFAPACK's signatures")]

mod band;
mod c;
mod checks;
mod descriptor;
mod factors;
mod fortran77;
mod fortran95;
mod info;
mod pfaffians;

use pfaffian::{Complex64, Float};

/// What a computation that fails leaves in its results, for callers who do not look at INFO.
fn nan<T: Float>() -> T {
    T::from_c64(Complex64::new(f64::NAN, f64::NAN))
}
