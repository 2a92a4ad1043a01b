//! What one reading of a matrix tells about the cost and the range of its sweep.

use super::Rows;
use crate::base::{Number, Result, allocate};
use crate::scaling::RowSizes;

/// The multiplications that take as long as moving one entry into and out of the front. Set by
/// `simulation --crossover`, as is the next.
const SWEEP_OVERHEAD: f64 = 400.0;
/// The same for one entry of a dense matrix.
const DENSE_OVERHEAD: f64 = 60.0;
/// A narrower front is never made dense, nor one of less than this share of the rows.
const DENSE_WAVEFRONT: usize = 32;
const DENSE_SHARE: f64 = 0.125;

pub(super) struct Profile {
    /// The most unread rows that are coupled to rows already read.
    pub wavefront: usize,
    /// The time of a sweep in which no pivot has to wait, in multiplications.
    pub work: f64,
    pub has_empty_row: bool,
    pub sizes: RowSizes,
}

impl Profile {
    pub(super) fn of(rows: &dyn Rows) -> Result<Self> {
        // The largest entry so far of each unread row, in a ring.
        let mask = (rows.bandwidth() + 1).next_power_of_two() - 1;
        let mut largest = allocate::zeroed::<f64>(mask + 1)?;
        let mut profile =
            Self { wavefront: 0, work: 0.0, has_empty_row: false, sizes: RowSizes::NONE };
        let (mut entries, mut coupled) = (Vec::new(), 0);
        for i in 0..rows.size() {
            let mut own = std::mem::take(&mut largest[i & mask]);
            coupled -= usize::from(own > 0.0);
            rows.read(i, &mut entries);
            for &(j, value) in &entries {
                let (size, other) = (value.magnitude(), &mut largest[j & mask]);
                coupled += usize::from(*other == 0.0);
                *other = if size > *other { size } else { *other };
                own = if size > own { size } else { own };
            }
            profile.has_empty_row |= own == 0.0;
            profile.sizes = profile.sizes.with(own);
            profile.wavefront = profile.wavefront.max(coupled);
            profile.work += coupled as f64 * (coupled as f64 / 2.0 + SWEEP_OVERHEAD);
        }
        Ok(profile)
    }

    pub(super) fn dense_is_faster(&self, n: usize) -> bool {
        let n = n as f64;
        self.wavefront >= DENSE_WAVEFRONT.max((DENSE_SHARE * n) as usize)
            && self.work > n * n * (n / 6.0 + DENSE_OVERHEAD)
    }
}
