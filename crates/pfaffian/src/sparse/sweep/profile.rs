//! What one reading of a matrix tells about the cost and the range of its sweep.

use super::rows::Rows;
use crate::base::{Number, Result, allocate};
use crate::scaling::RowSizes;
use crate::sparse::matrix::{MAX_FRONT, Upper};

// `simulation --crossover` sets these.
/// The time of one multiplication in a [`Cost`].
const NANOSECONDS: f64 = 0.07;
/// The multiplications that take as long as moving one entry into and out of the front.
const SWEEP_OVERHEAD: f64 = 400.0;
/// The multiplications that take as long as moving one entry of a dense matrix.
const DENSE_OVERHEAD: f64 = 60.0;
/// A band is made dense only if its wavefront has this many rows, and this share of all.
const DENSE_WAVEFRONT: usize = 32;
const DENSE_SHARE: f64 = 0.125;
/// A band may be a lattice, with a better order, if its wavefront has this many rows and is this many times
/// the entries in a row.
const LATTICE_WAVEFRONT: usize = 48;
const LATTICE_SPARSITY: usize = 8;

/// What the pattern alone tells.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub size: usize,
    /// The most unread rows that are coupled to rows already read.
    pub wavefront: usize,
    /// The time of a sweep in which no pivot has to wait, in multiplications.
    pub work: f64,
}

impl Cost {
    /// For the matrix with row and column i moved to `place(i)`.
    pub(crate) fn of_pattern<T>(
        n: usize,
        entries: &[Upper<T>],
        place: impl Fn(u32) -> u32,
    ) -> Result<Self> {
        let mut first_coupled = allocate::list(n, |row| row as u32)?;
        for [i, j] in entries.iter().map(|entry| [place(entry.i), place(entry.j)]) {
            let first = &mut first_coupled[i.max(j) as usize];
            *first = i.min(j).min(*first);
        }
        let mut entering = allocate::zeroed::<u32>(n)?;
        first_coupled.into_iter().for_each(|first| entering[first as usize] += 1);
        let (mut cost, mut coupled) = (Self { size: n, wavefront: 0, work: 0.0 }, 0);
        for count in entering {
            coupled = coupled + count as usize - 1;
            cost.add_row(coupled);
        }
        Ok(cost)
    }

    fn add_row(&mut self, coupled: usize) {
        self.wavefront = self.wavefront.max(coupled);
        self.work += coupled as f64 * (coupled as f64 / 2.0 + SWEEP_OVERHEAD);
    }

    fn dense_work(&self) -> f64 {
        let n = self.size as f64;
        n * n * (n / 6.0 + DENSE_OVERHEAD)
    }

    pub(crate) fn dense_is_faster(&self) -> bool {
        self.wavefront >= DENSE_WAVEFRONT.max((DENSE_SHARE * self.size as f64) as usize)
            && self.work > self.dense_work()
            && self.size <= MAX_FRONT
    }

    /// The time of the sweep or of a dense elimination, whichever would be taken.
    pub(crate) fn nanoseconds(&self) -> f64 {
        NANOSECONDS * if self.dense_is_faster() { self.dense_work() } else { self.work }
    }

    /// At most about the multiplications of fronts along this band, with their additions and divisions.
    pub(crate) fn terms(&self) -> f64 {
        self.size as f64 * (self.wavefront as f64 + 12.0).powi(2) / 2.0
    }
}

pub(crate) struct Profile {
    pub cost: Cost,
    pub entries: usize,
    /// The largest distance of an entry from the diagonal.
    pub bandwidth: usize,
    pub has_empty_row: bool,
    pub sizes: RowSizes,
}

impl Profile {
    pub(crate) fn of(rows: &dyn Rows) -> Result<Self> {
        // The largest entry so far of each unread row, in a ring.
        let mask = (rows.bandwidth() + 1).next_power_of_two() - 1;
        let mut largest = allocate::zeroed::<f64>(mask + 1)?;
        let mut profile = Self {
            cost: Cost { size: rows.size(), wavefront: 0, work: 0.0 },
            entries: 0,
            bandwidth: 0,
            has_empty_row: false,
            sizes: RowSizes::NONE,
        };
        let (mut entries, mut coupled) = (Vec::new(), 0);
        for i in 0..rows.size() {
            let mut own = std::mem::take(&mut largest[i & mask]);
            coupled -= usize::from(own > 0.0);
            rows.read(i, &mut entries);
            for &(j, value) in &entries {
                let (size, other) = (value.magnitude(), &mut largest[j & mask]);
                coupled += usize::from(*other == 0.0);
                profile.bandwidth = profile.bandwidth.max(j - i);
                *other = if size > *other { size } else { *other };
                own = if size > own { size } else { own };
            }
            profile.has_empty_row |= own == 0.0;
            profile.sizes = profile.sizes.with(own);
            profile.entries += entries.len();
            profile.cost.add_row(coupled);
        }
        Ok(profile)
    }

    /// Whether the band is wide and has so few entries that another order may be far better.
    pub(crate) fn is_mostly_zeros(&self) -> bool {
        let Cost { size, wavefront, .. } = self.cost;
        wavefront >= LATTICE_WAVEFRONT && wavefront * size >= LATTICE_SPARSITY * self.entries
    }
}

impl dyn Rows + '_ {
    /// The list of the entries, which this `profile` has counted.
    pub(crate) fn entries<W: Number>(&self, profile: &Profile) -> Result<Vec<Upper<W>>> {
        let mut entries = allocate::with_capacity(profile.entries)?;
        self.for_each_entry(&mut |i, j, value| {
            entries.push(Upper { i: i as u32, j: j as u32, value: W::from_c64(value) });
        });
        Ok(entries)
    }
}
