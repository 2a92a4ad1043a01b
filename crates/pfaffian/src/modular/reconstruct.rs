//! Rebuilds integers from their images modulo as many primes as a proved bound asks for.

use std::sync::atomic::{AtomicUsize, Ordering};

use num_traits::ToPrimitive;

use super::Prime;
use super::remainders::Remainders;
use crate::base::{BigInt, Context, Error, ErrorKind, Result};

/// The primes together have a little more than this many bits.
pub(crate) const MAX_BITS: f64 = 24e6;
/// One bit for the sign, and a margin far above the rounding errors in the sums of logarithms.
const SPARE_BITS: f64 = 1.1;
/// So many integers are rebuilt between two calls of the progress hook.
const VALUES_PER_REPORT: usize = 1024;

/// log₂ of the Euclidean norm, to within 10⁻⁸ or so; −∞ for a zero vector.
///
/// By Hadamard's inequality the sum over a matrix's rows bounds log₂ |det|.
pub(crate) fn log2_norm<'a>(entries: impl IntoIterator<Item = &'a BigInt>) -> f64 {
    let mut norm = Norm::default();
    entries.into_iter().for_each(|entry| norm.include(entry));
    norm.log2()
}

/// A sum of squares, `sum · 4^scale`.
#[derive(Clone, Default)]
pub(crate) struct Norm {
    sum: f64,
    scale: u64,
}

impl Norm {
    #[inline]
    pub(crate) fn include(&mut self, entry: &BigInt) {
        if let (0, Some(small)) = (self.scale, entry.to_i64()) {
            self.sum += (small as f64).powi(2);
            return;
        }
        let needed = entry.bits().saturating_sub(63);
        if needed > self.scale {
            self.sum *= 0.25f64.powf((needed - self.scale) as f64);
            self.scale = needed;
        }
        self.sum += ((entry.magnitude() >> self.scale).to_u64().expect("63 bits") as f64).powi(2);
    }

    pub(crate) fn log2(&self) -> f64 {
        self.sum.log2() / 2.0 + self.scale as f64
    }
}

/// The residues of some integers modulo a prime, from 0 to p − 1; or `None` to pass over the prime.
pub(crate) type Image<'a> = dyn Fn(Prime) -> Result<Option<Vec<u32>>> + Sync + 'a;

/// The integers of magnitude at most 2^`bits` that have these images.
///
/// `work` is roughly the nanoseconds that one image takes. This spreads the primes over threads and
/// reports progress, so `image` should do neither.
pub(crate) fn reconstruct(
    context: &Context,
    bits: f64,
    work: usize,
    image: &Image<'_>,
) -> Result<Vec<BigInt>> {
    let too_large = || {
        let message = format!(
            "the result may have {bits:.0} bits, and multimodular is limited to {MAX_BITS}; use \
             preparata-sarwate"
        );
        Error::new(ErrorKind::TooLarge, message)
    };
    if bits > MAX_BITS {
        return Err(too_large());
    }
    let (mut unused, mut primes, mut images) = (Prime::descending(), Vec::new(), Vec::new());
    let length = |prime: Prime| f64::from(prime.get()).log2();
    let mut missing = bits.max(0.0) + SPARE_BITS;
    while missing > 0.0 {
        let mut batch = Vec::new();
        while missing > 0.0 {
            let prime = unused.next().ok_or_else(too_large)?;
            missing -= length(prime);
            batch.push(prime);
        }
        let (done, total) = (AtomicUsize::new(primes.len()), primes.len() + batch.len());
        context.report(primes.len(), total)?;
        let found = context.map(batch.len(), work, &|index| {
            let residues = image(batch[index])?;
            context.report(done.fetch_add(1, Ordering::Relaxed) + 1, total)?;
            Ok(residues)
        })?;
        for (prime, residues) in batch.into_iter().zip(found) {
            match residues {
                Some(residues) => {
                    primes.push(prime);
                    images.push(residues);
                }
                None => missing += length(prime),
            }
        }
    }
    let remainders = Remainders::new(&primes);
    let (done, count) = (AtomicUsize::new(0), images[0].len());
    context.map(count, 200 + primes.len().saturating_pow(2) / 4, &|index| {
        if (count - index).is_multiple_of(VALUES_PER_REPORT) {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            context.report(done, count / VALUES_PER_REPORT)?;
        }
        Ok(remainders.combine(&mut images.iter().map(|residues| residues[index])))
    })
}
