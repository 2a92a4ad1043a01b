//! `libpfaffian`: the `pfaffian_*` functions of `include/pfaffian.h`, and PFAPACK's routines.
//!
//! # Safety
//!
//! Every function checks what can be checked: null and misaligned pointers, sizes and leading
//! dimensions. Beyond that it trusts that each pointer leads to as many initialised numbers as the
//! sizes say, or to a live handle, and that no other thread writes them during the call.

#![allow(clippy::missing_safety_doc, reason = "one contract, above, holds for all")]
#![allow(non_camel_case_types, reason = "the types have their C names")]
#![allow(unreachable_pub, reason = "the linker reaches these, and cbindgen needs them public")]

mod arguments;
mod decimal;
mod gradients;
mod lazy;
mod options;
mod output;
mod pfapack;
mod sparse;
mod status;
mod typed;
