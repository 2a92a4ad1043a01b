//! Band and sparse matrices of floats.

pub(crate) mod compressed;
mod entry;
mod front;
mod frontal;
mod profile;
mod range;

use ndarray::ArrayView2;

use self::profile::Profile;
use crate::base::{
    Complex64, Context, Error, ErrorKind, Number, Result, Scaled, Triangle, Workspace, allocate,
    not_finite,
};
use crate::dense::Elimination;

/// The most rows, so that an index fits 32 bits.
pub(crate) const MAX_SIZE: usize = u32::MAX as usize;
/// The most rows that the front may need at once; they take 8 GB.
const MAX_WAVEFRONT: usize = 1 << 15;

/// A skew matrix that is read from its first row to its last.
trait Rows: Sync {
    fn size(&self) -> usize;

    /// No entry lies further from the diagonal.
    fn bandwidth(&self) -> usize;

    /// Replaces `entries` by those right of the diagonal in row `i` that are not zero, each with
    /// its column.
    fn read(&self, i: usize, entries: &mut Vec<(usize, Complex64)>);
}

/// The Pfaffian of a matrix in LAPACK's band storage.
pub(crate) fn of_band<T: Number>(
    context: &Context,
    band: ArrayView2<'_, T>,
    triangle: Triangle,
) -> Result<Scaled<T>> {
    let band = Band::new(band, triangle)?;
    pfaffian(context, &band, &Profile::of(&band)?)
}

fn pfaffian<T: Number>(context: &Context, rows: &dyn Rows, profile: &Profile) -> Result<Scaled<T>> {
    let n = rows.size();
    if n % 2 == 1 || profile.has_empty_row {
        return Ok(T::zero().into());
    }
    if profile.wavefront > MAX_WAVEFRONT {
        let message = format!(
            "the band is too wide: the elimination would hold {} rows at once, and the limit is \
             {MAX_WAVEFRONT}",
            profile.wavefront
        );
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if n <= MAX_WAVEFRONT && profile.dense_is_faster(n) {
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
struct Band<'a, T> {
    storage: ArrayView2<'a, T>,
    triangle: Triangle,
}

impl<'a, T: Number> Band<'a, T> {
    fn new(storage: ArrayView2<'a, T>, triangle: Triangle) -> Result<Self> {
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
