//! Band and sparse matrices of floats: the public functions, and the choice of a dense elimination.

mod entry;
mod front;
mod profile;
mod range;
mod sparse;
mod sweep;

use ndarray::ArrayView2;

use self::profile::Profile;
use crate::{
    Algorithm, AsMatrix, Complex64, Error, ErrorKind, Float, Options, Result, Scaled, Triangle,
    Workspace, allocate, validate,
};

/// The most rows, so that an index fits 32 bits.
const MAX_SIZE: usize = u32::MAX as usize;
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

impl Options {
    /// The Pfaffian of a band matrix, in O(n·kd²) time and O(kd²) memory.
    ///
    /// `band` is (kd + 1)×n, in LAPACK's layout: entry `[i, j]` of the matrix is `band[[kd + i − j,
    /// j]]` for the upper triangle and `band[[i − j, j]]` for the lower. The diagonal's row and the
    /// corner outside the matrix are never read, and kd may be n or more.
    ///
    /// ```
    /// use pfaffian::{Options, Triangle};
    ///
    /// let band = [[f64::NAN, 2.0, 7.0, 3.0], [0.0; 4]];
    /// assert_eq!(Options::new().scaled_pfaffian_band(&band, Triangle::Upper)?.value()?, 6.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `band` has no rows, or an entry is not finite, which the error names by its place in the
    /// matrix. Otherwise as for [`scaled_pfaffian_sparse`](Self::scaled_pfaffian_sparse).
    pub fn scaled_pfaffian_band<T: Float>(
        &self,
        band: &(impl AsMatrix<Element = T> + ?Sized),
        triangle: Triangle,
    ) -> Result<Scaled<T>> {
        let band = band.as_matrix();
        check(self, band.ncols())?;
        let band = Band::new(band, triangle)?;
        pfaffian(self, &band, &Profile::of(&band)?)
    }

    /// The Pfaffian of the n×n matrix with these `(row, column, value)` entries, counted from 0.
    ///
    /// Give both triangles, which are checked against each other, or [trust](Self::trust) one.
    /// Entries may come in any order, and those for the same place add up. The rows are reordered
    /// into a band, so a periodic chain takes time linear in n.
    ///
    /// ```
    /// use pfaffian::{Options, Triangle};
    ///
    /// let ring = [(0, 1, 2.0), (1, 2, 5.0), (2, 3, 3.0), (0, 3, 1.0)];
    /// let pf = Options::new().trust(Triangle::Upper).scaled_pfaffian_sparse(4, &ring)?;
    /// assert_eq!(pf.value()?, 11.0);
    /// # Ok::<(), pfaffian::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is n or more, or the matrix is not finite and skew-symmetric.
    /// [`ErrorKind::TooLarge`] if n is 2³² or more, or the elimination would have to hold more than
    /// 32,768 rows at once. [`ErrorKind::Unsupported`] for any algorithm but Parlett–Reid, and
    /// [`ErrorKind::Inaccurate`] if its entries grow so much that half their digits are lost.
    pub fn scaled_pfaffian_sparse<T: Float>(
        &self,
        n: usize,
        entries: &[(usize, usize, T)],
    ) -> Result<Scaled<T>> {
        check(self, n)?;
        sparse::pfaffian(self, n, entries)
    }
}

fn check(options: &Options, n: usize) -> Result<()> {
    options.check()?;
    if n > MAX_SIZE {
        let message =
            format!("a band or sparse matrix may have at most {MAX_SIZE} rows, and this has {n}");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if !matches!(options.algorithm, Algorithm::Auto | Algorithm::ParlettReid) {
        let message = format!(
            "{} needs a dense matrix; for a band or sparse one use parlett-reid",
            options.algorithm
        );
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}

fn pfaffian<T: Float>(options: &Options, rows: &dyn Rows, profile: &Profile) -> Result<Scaled<T>> {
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
        return dense(options, rows);
    }
    let wide = range::pfaffian(options, rows, profile, T::PARTS == 2)?;
    Ok(Scaled::new(T::from_c64(wide.mantissa()), wide.exponent()))
}

fn dense<T: Float>(options: &Options, rows: &dyn Rows) -> Result<Scaled<T>> {
    let n = rows.size();
    let (mut a, mut entries) = (allocate::filled(n, n, T::zero())?, Vec::new());
    for i in 0..n {
        rows.read(i, &mut entries);
        entries.iter().for_each(|&(j, value)| a[[i, j]] = T::from_c64(value));
    }
    let options = options.clone().trust(Triangle::Upper);
    options.scaled_pfaffian_in_place(a.view_mut(), &mut Workspace::new())
}

/// A finite matrix in LAPACK's band storage.
struct Band<'a, T> {
    storage: ArrayView2<'a, T>,
    triangle: Triangle,
}

impl<'a, T: Float> Band<'a, T> {
    fn new(storage: ArrayView2<'a, T>, triangle: Triangle) -> Result<Self> {
        if storage.nrows() == 0 {
            let message = "band storage has kd + 1 rows, so at least one, and this has none";
            return Err(Error::new(ErrorKind::InvalidArgument, message));
        }
        let band = Self { storage, triangle };
        for i in 0..band.size() {
            if let Some(j) = band.columns(i).find(|&j| !band.entry(i, j).is_finite()) {
                return Err(match triangle {
                    Triangle::Upper => validate::not_finite(i, j),
                    Triangle::Lower => validate::not_finite(j, i),
                });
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

impl<T: Float> Rows for Band<'_, T> {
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
