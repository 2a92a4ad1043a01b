//! A band made tridiagonal by rotations, each of whose bulges is chased off the end (H. Schwarz, 1968).
//!
//! 6n²·kd flops, and 3n³ more for Q. All arithmetic on the band is in double precision.

use ndarray::{ArrayView2, ArrayViewMut2};

use crate::base::{
    Complex64, Context, Number, Result, Scaled, Triangle, allocate, binary_exponent, not_finite,
};

/// For A = Q·T·Qᵀ, gives T's entries beside the diagonal in this triangle, and det Q. They are real, and
/// the determinant is 1 if A is. A matrix `x` of n columns becomes x·Q.
pub(crate) fn reduce<T: Number>(
    context: &Context,
    storage: ArrayView2<'_, T>,
    triangle: Triangle,
    mut x: Option<ArrayViewMut2<'_, T>>,
) -> Result<(Vec<T>, T)> {
    let (n, stored) = (storage.ncols(), storage.nrows() - 1);
    let width = stored.min(n.saturating_sub(1));
    // The triangle, or its transpose, by columns and with one more row for the bulge.
    let mut band = Band { entries: allocate::zeroed((width + 2) * n)?, width, size: n };
    for (i, j) in (0..n).flat_map(|j| (j + 1..n.min(j + width + 1)).map(move |i| (i, j))) {
        let (entry, place) = match triangle {
            Triangle::Lower => (storage[[i - j, j]], (i, j)),
            Triangle::Upper => (storage[[stored - (i - j), i]], (j, i)),
        };
        *band.at(i, j) = if entry.is_finite() {
            entry.to_c64()
        } else {
            return Err(not_finite(place.0, place.1));
        };
    }
    for j in 0..n {
        for lowest in (j + 2..n.min(j + width + 1)).rev() {
            let (mut i, mut column) = (lowest, j);
            while i < n
                && let Some((c, s)) = band.clear(i, column)
            {
                if let Some(x) = &mut x {
                    let (c, s) = (T::from_f64(c), T::from_c64(s));
                    for row in 0..x.nrows() {
                        let (one, other) = (x[[row, i - 1]], x[[row, i]]);
                        (x[[row, i - 1]], x[[row, i]]) =
                            (c * one + s.conj() * other, c * other - s * one);
                    }
                }
                (i, column) = (i + width, i - 1);
            }
        }
        context.report(j + 1, n)?;
    }
    // A diagonal matrix of phases makes a complex T real.
    let (mut beside, mut phase, mut determinant) = (Vec::new(), Complex64::ONE, Complex64::ONE);
    for i in 1..n {
        let entry = *band.at(i, i - 1);
        beside.push(T::from_f64(if T::PARTS == 1 { entry.re } else { entry.norm() }));
        if T::PARTS == 2 {
            phase = if entry == Complex64::ZERO {
                Complex64::ONE
            } else {
                unit(unit(entry) * phase.conj())
            };
            determinant = unit(determinant * phase);
            x.iter_mut()
                .for_each(|x| x.column_mut(i).map_inplace(|entry| *entry *= T::from_c64(phase)));
        }
    }
    Ok((beside, T::from_c64(determinant)))
}

/// z / |z|, for any z but zero.
fn unit(z: Complex64) -> Complex64 {
    Scaled::from(z).sign()
}

struct Band {
    entries: Vec<Complex64>,
    width: usize,
    size: usize,
}

impl Band {
    #[inline(always)]
    fn at(&mut self, i: usize, j: usize) -> &mut Complex64 {
        &mut self.entries[j * (self.width + 1) + i]
    }

    /// Rotates rows and columns i − 1 and i by [[c, s], [−s̄, c]] so that entry [i, j] is zero, unless it is.
    fn clear(&mut self, i: usize, j: usize) -> Option<(f64, Complex64)> {
        let (kept, cleared) = (*self.at(i - 1, j), std::mem::take(self.at(i, j)));
        if cleared == Complex64::ZERO {
            return None;
        }
        let scale = binary_exponent(kept.magnitude().max(cleared.magnitude()));
        let [kept, cleared] = [kept, cleared].map(|z| z.times_power_of_two(-scale));
        let length = (kept.norm_sqr() + cleared.norm_sqr()).sqrt();
        let phase = if kept == Complex64::ZERO { Complex64::ONE } else { unit(kept) };
        let (c, s) = (kept.norm() / length, phase * cleared.conj() / length);
        *self.at(i - 1, j) = (phase * length).times_power_of_two(scale);
        let in_rows = (j + 1..i - 1).map(|k| [(i - 1, k), (i, k)]);
        let in_columns = (i + 1..self.size.min(i + self.width + 1)).map(|k| [(k, i - 1), (k, i)]);
        in_rows.chain(in_columns).for_each(|[(a, b), (d, e)]| {
            let (one, other) = (*self.at(a, b), *self.at(d, e));
            (*self.at(a, b), *self.at(d, e)) = (one * c + s * other, other * c - s.conj() * one);
        });
        Some((c, s))
    }
}
