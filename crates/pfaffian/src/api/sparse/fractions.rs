//! A caller's list of integers or fractions.

use num_traits::Zero;

use super::{check, check_size};
use crate::api::{Options, validate};
use crate::base::{
    Algorithm, BigRational, Error, ErrorKind, Quantity, Result, Ring, Scaled, allocate, foreign,
};
use crate::multiprecision::Precise;
use crate::ring::Rationals;
use crate::sparse::merge::{check_indices, is_read};
use crate::sparse::{Upper, rational};

type Entry = (usize, usize, BigRational);

/// The exact Pfaffian or determinant.
pub(in crate::api) fn exact(
    options: &Options,
    n: usize,
    entries: Vec<Entry>,
    quantity: Quantity,
) -> Result<BigRational> {
    options.check()?;
    check_size(n, quantity == Quantity::Det)?;
    if !matches!(options.algorithm, Algorithm::Auto | Algorithm::Multimodular) {
        let chosen = options.algorithm;
        let message = format!("{chosen} needs a dense matrix; for a sparse one use multimodular");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let (n, upper) = as_skew(options, n, entries, quantity)?;
    rational::exact(&options.context, n, &upper)
}

/// The Pfaffian or determinant in floats of the options' precision.
pub(in crate::api) fn rounded(
    options: &Options,
    n: usize,
    entries: Vec<Entry>,
    quantity: Quantity,
) -> Result<Precise> {
    let Some(bits) = options.precision else {
        let value = Scaled::from_rational(&exact(options, n, entries, quantity)?);
        return Ok(Precise::from_scaled(value, false));
    };
    check(options, n, quantity.elimination())?;
    let (n, upper) = as_skew(options, n, entries, quantity)?;
    rational::precise(&options.context, n, &upper, bits)
}

/// The size and the strict upper triangle of the skew matrix whose Pfaffian is wanted. For the determinant of
/// M, that has A[2i, 2j + 1] = M[i, j].
fn as_skew(
    options: &Options,
    n: usize,
    mut entries: Vec<Entry>,
    quantity: Quantity,
) -> Result<(usize, Vec<Upper<BigRational>>)> {
    check_indices(n, &entries)?;
    let is_determinant = quantity == Quantity::Det;
    let trust = options.trust.filter(|_| !is_determinant);
    entries.retain(|&(i, j, _)| is_read(trust, i, j));
    if let Some(&(i, j, _)) = entries.iter().find(|entry| !Rationals.contains(&entry.2)) {
        return Err(foreign(i, j));
    }
    if is_determinant {
        entries.iter_mut().for_each(|(i, j, _)| (*i, *j) = (2 * *i, 2 * *j + 1));
    }
    // Mirror images become neighbours, with the upper one first.
    let place = |&(i, j, _): &Entry| (i.min(j), i.max(j));
    entries.sort_unstable_by_key(|entry| (place(entry), entry.0));
    let mut upper = allocate::with_capacity(entries.len())?;
    for pair in entries.chunk_by_mut(|one, other| place(one) == place(other)) {
        let (i, j) = place(&pair[0]);
        let (above, below) = pair.split_at_mut(pair.partition_point(|entry| entry.0 == i));
        let [above, below] = [above, below].map(|duplicates| {
            let values = duplicates.iter_mut().map(|entry| std::mem::take(&mut entry.2));
            values.reduce(|sum, value| Rationals.add(&sum, &value)).unwrap_or_default()
        });
        let below = -below;
        if trust.is_none() && !is_determinant && above != below {
            return Err(validate::not_exactly_skew(i, j));
        }
        let value = if above.is_zero() { below } else { above };
        if !value.is_zero() {
            upper.push(Upper { i: i as u32, j: j as u32, value });
        }
    }
    Ok((if is_determinant { 2 * n } else { n }, upper))
}
