//! The limits on input, as docs/command.md states them.

use super::fault::{Fault, Result, not_square};
use pfaffian::Memory;

/// Rows of a matrix.
pub(super) const MAX_ORDER: usize = 1 << 31;
/// Bytes in one row of a text matrix.
pub(super) const MAX_ROW_BYTES: usize = 1 << 28;
/// Parentheses inside one entry.
pub(super) const MAX_NESTING: usize = 64;
/// Digits before the point of one number.
pub(super) const MAX_DIGITS: usize = 1_000_000;
/// A decimal exponent that is taken exactly, and the digits after the point.
pub(super) const MAX_EXPONENT: usize = 10_000;
/// The exponent after `^`.
pub(super) const MAX_POWER: u32 = 1_000_000;

/// Smaller requests are not worth asking the system about.
const TRIVIAL_BYTES: u128 = 1 << 26;

/// Refuses `count` items of `size` bytes unless they fit in the memory that is free now.
///
/// An allocation alone does not tell: most systems grant more than they have, and end the process
/// once it is used.
pub(crate) fn check_memory(count: u128, size: usize, what: impl FnOnce() -> String) -> Result<()> {
    let bytes = count.saturating_mul(size as u128);
    let granted = |bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok();
    if bytes <= TRIVIAL_BYTES
        || (bytes <= Memory::now().free.into() && usize::try_from(bytes).is_ok_and(granted))
    {
        return Ok(());
    }
    Err(Fault::new(format!(
        "too large: {} would take {:.1} GB, which is more memory than is available",
        what(),
        bytes as f64 / 1e9
    )))
}

/// The order of an array of this shape, if it is one square matrix within the limit.
pub(super) fn square_order(shape: &[usize]) -> Result<usize> {
    Err(Fault::new(match *shape {
        [rows, columns] if rows != columns => not_square(rows, columns),
        [order @ ..=MAX_ORDER, _] => return Ok(order),
        [order, _] => format!("too large: {order} rows exceed the limit of {MAX_ORDER}"),
        _ => {
            format!("the array is {}-dimensional; save one matrix, or a batch as .npy", shape.len())
        }
    }))
}

/// Refuses a header that promises `count` entries of at least `size` bytes each in a shorter file.
pub(super) fn check_length(count: u128, size: usize, length: Option<u64>) -> Result<()> {
    match length {
        Some(length) if count.saturating_mul(size as u128) > u128::from(length) => Err(Fault::new(
            format!("the header promises {count} entries, but the file ends after {length} bytes"),
        )),
        _ => Ok(()),
    }
}
