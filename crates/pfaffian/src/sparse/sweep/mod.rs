//! One pass along a band, which holds only the rows in play.

mod compressed;
mod entry;
mod front;
mod frontal;
mod profile;
mod range;

use ndarray::ArrayView2;

pub(super) use self::compressed::of_entries;
pub(super) use self::profile::{Cost, Profile};
use super::{MAX_FRONT, Upper};
use crate::base::{
    Complex64, Context, Error, ErrorKind, Number, Result, Scaled, Triangle, Workspace, allocate,
    not_finite,
};
use crate::dense::Elimination;

/// A band with a wavefront this many times its entries in a row may be a lattice, with a better order.
const HOLLOW: usize = 8;
/// Unless the wavefront is below this.
const WIDE: usize = 48;

/// A skew matrix that is read from its first row to its last.
pub(crate) trait Rows: Sync {
    fn size(&self) -> usize;

    /// No entry lies further from the diagonal.
    fn bandwidth(&self) -> usize;

    /// Replaces `entries` by those right of the diagonal in row `i` that are not zero, each with
    /// its column.
    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>);
}

pub(super) fn pfaffian<T: Number>(
    context: &Context,
    rows: &dyn Rows,
    profile: &Profile,
) -> Result<Scaled<T>> {
    let n = rows.size();
    if n % 2 == 1 || profile.has_empty_row {
        return Ok(T::zero().into());
    }
    if profile.cost.wavefront > MAX_FRONT {
        let message = format!(
            "the band is too wide: the elimination would hold {} rows at once, and the limit is \
             {MAX_FRONT}",
            profile.cost.wavefront
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if n <= MAX_FRONT && profile.cost.dense_is_faster() {
        return as_dense(context, rows);
    }
    Ok(range::pfaffian(context, rows, profile, T::PARTS == 2)?.cast())
}

fn as_dense<T: Number>(context: &Context, rows: &dyn Rows) -> Result<Scaled<T>> {
    let n = rows.size();
    let (mut a, mut entries) = (allocate::filled(n, n, T::zero())?, Vec::new());
    for i in 0..n {
        rows.read(i, &mut entries);
        entries.iter().for_each(|&(j, value)| a[[i, j]] = T::from_c64(value));
    }
    Elimination::parlett_reid(context, Triangle::Upper)
        .in_place(a.view_mut(), &mut Workspace::new())
}

/// A finite matrix in LAPACK's band storage.
pub(super) struct Band<'a, T> {
    storage: ArrayView2<'a, T>,
    triangle: Triangle,
}

impl<'a, T: Number> Band<'a, T> {
    pub(super) fn new(storage: ArrayView2<'a, T>, triangle: Triangle) -> Result<Self> {
        if storage.nrows() == 0 {
            let message = "band storage has kd + 1 rows, so at least one, and this has none";
            return Err(Error::invalid(message));
        }
        let band = Self { storage, triangle };
        for i in 0..band.size() {
            if let Some(j) = band.columns(i).find(|&j| !band.entry(i, j).is_finite()) {
                let (i, j) = if triangle == Triangle::Upper { (i, j) } else { (j, i) };
                return Err(not_finite(i, j));
            }
        }
        Ok(band)
    }

    /// The entries that are not zero, if they are few in a wide band.
    pub(super) fn entries_if_hollow(&self, profile: &Profile) -> Result<Option<Vec<Upper<T>>>> {
        let Cost { size, wavefront, .. } = profile.cost;
        if wavefront < WIDE || wavefront * size < HOLLOW * profile.entries {
            return Ok(None);
        }
        let mut entries = allocate::with_capacity(profile.entries)?;
        for (i, j) in (0..size).flat_map(|i| self.columns(i).map(move |j| (i, j))) {
            let entry = Upper { i: i as u32, j: j as u32, value: self.entry(i, j) };
            entries.extend(Some(entry).filter(|entry| !entry.value.is_zero()));
        }
        Ok(Some(entries))
    }

    fn columns(&self, i: usize) -> std::ops::Range<usize> {
        i + 1..self.size().min(i + 1 + self.bandwidth())
    }

    #[inline]
    fn entry(&self, i: usize, j: usize) -> T {
        match self.triangle {
            Triangle::Upper => self.storage[[self.storage.nrows() - 1 - (j - i), j]],
            Triangle::Lower => -self.storage[[j - i, i]],
        }
    }
}

impl<T: Number> Rows for Band<'_, T> {
    fn size(&self) -> usize {
        self.storage.ncols()
    }

    fn bandwidth(&self) -> usize {
        (self.storage.nrows() - 1).min(self.size())
    }

    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>) {
        entries.clear();
        entries.extend(self.columns(i).map(|j| (j, self.entry(i, j).to_c64())));
        entries.retain(|entry| entry.1 != Complex64::ZERO);
    }
}
