//! Reads single arguments. Each gives `None` for an illegal one, which [`at`] turns into its code.

use std::ffi::{c_char, c_int};

use pfaffian::{Algorithm, Triangle};

use super::info::{Checked, Fault};
use crate::arguments::pointer;

/// What VECT asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Unwanted,
    /// Q.
    Formed,
    /// X·Q, in place of the caller's X.
    Multiplied,
}

#[inline(always)]
pub(super) fn at<T>(position: c_int, argument: Option<T>) -> Checked<T> {
    argument.ok_or(Fault::Argument(position))
}

#[inline(always)]
pub(super) fn require(position: c_int, holds: bool) -> Checked {
    at(position, holds.then_some(()))
}

#[inline(always)]
unsafe fn letter(text: *const c_char) -> Option<u8> {
    // SAFETY: the caller's promise.
    unsafe { text.cast::<u8>().as_ref() }.map(u8::to_ascii_uppercase)
}

#[inline(always)]
pub(super) unsafe fn triangle(uplo: *const c_char) -> Option<Triangle> {
    // SAFETY: the caller's promise.
    match unsafe { letter(uplo) }? {
        b'U' => Some(Triangle::Upper),
        b'L' => Some(Triangle::Lower),
        _ => None,
    }
}

#[inline(always)]
pub(super) unsafe fn method(mthd: *const c_char) -> Option<Algorithm> {
    // SAFETY: the caller's promise.
    match unsafe { letter(mthd) }? {
        b'P' => Some(Algorithm::ParlettReid),
        b'H' => Some(Algorithm::Householder),
        _ => None,
    }
}

#[inline(always)]
pub(super) unsafe fn is_full(mode: *const c_char) -> Option<bool> {
    // SAFETY: the caller's promise.
    match unsafe { letter(mode) }? {
        b'N' => Some(true),
        b'P' => Some(false),
        _ => None,
    }
}

pub(super) unsafe fn basis(vect: *const c_char) -> Option<Basis> {
    // SAFETY: the caller's promise.
    match unsafe { letter(vect) }? {
        b'N' => Some(Basis::Unwanted),
        b'V' => Some(Basis::Formed),
        b'U' => Some(Basis::Multiplied),
        _ => None,
    }
}

#[inline(always)]
pub(super) unsafe fn at_least(least: i64, value: *const c_int) -> Option<i64> {
    // SAFETY: the caller's promise.
    unsafe { value.as_ref() }.map(|&value| value.into()).filter(|&value| value >= least)
}

/// The partial mode needs an even size.
#[inline(always)]
pub(super) fn suits_mode(n: i64, is_full: bool) -> bool {
    is_full || n % 2 == 0
}

/// An array to be written. A negative length, as n − 1 may be, is none.
#[inline(always)]
pub(super) unsafe fn room<'a, T>(start: *mut T, len: i64) -> Option<&'a mut [T]> {
    let len = len.max(0) as usize;
    // SAFETY: the caller's promise, and the checks.
    Some(unsafe { std::slice::from_raw_parts_mut(pointer("", start, Some(len)).ok()?, len) })
}
