//! From a real skew tridiagonal matrix to 2×2 blocks (R. Ward and L. Gray, 1978).
//!
//! T joins only even rows to odd ones, by a bidiagonal matrix of half the size, so the singular values of
//! that are the blocks' entries. They come from implicit QR steps (G. Golub and W. Kahan, 1965), each of
//! whose rotations mixes two rows of one parity. It is backward stable, whatever values repeat or vanish.

use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use pfaffian_kernel::simd::{self, Simd, WithSimd};
use pfaffian_kernel::tasks;

use crate::base::{CONTIGUOUS, Context, Error, ErrorKind, Floats, Result, Update, allocate};

/// Rows of the singular vectors that take a batch of rotations together, while they are in the cache.
const STRIP: usize = 32;
const BATCH: usize = 1 << 13;
/// A value takes about two steps.
const MAX_STEPS_PER_ROW: usize = 30;

/// For A = Q·T·Qᵀ with the entries T[k, k + 1] of order 1 at most, the descending values and the basis in
/// which A is their blocks.
pub(crate) fn diagonalize(
    context: &Context,
    above: &[f64],
    q: ArrayView2<'_, f64>,
) -> Result<(Vec<f64>, Array2<f64>)> {
    let n = q.nrows();
    // With the sign of the entry in the even row, T rotates like a symmetric matrix.
    let mut links: Vec<_> =
        (0..).zip(above).map(|(k, &t)| if k % 2 == 0 { t } else { -t }).collect();
    let mut vectors = Vectors::identity(context, n)?;
    let negligible =
        f64::EPSILON / 2.0 * links.iter().fold(0.0, |most: f64, link| most.max(link.abs()));
    let (mut blocks, mut zero_modes, mut end, mut steps) = (Vec::new(), Vec::new(), n, 0);
    while let Some(last) = end.checked_sub(1) {
        let first =
            links[..last].iter().rposition(|link| link.abs() <= negligible).map_or(0, |k| k + 1);
        if first > 0 {
            links[first - 1] = 0.0;
        }
        match end - first {
            1 => zero_modes.push(last),
            2 => {
                let [even, odd] = if first % 2 == 0 { [first, last] } else { [last, first] };
                blocks.push((
                    links[first].abs(),
                    if links[first] > 0.0 { [even, odd] } else { [odd, even] },
                ));
            }
            size if size % 2 == 1 => {
                free_last_row(&mut links[first..last], first, &mut vectors.pending)
            }
            _ => step(&mut links[first..last], first, &mut vectors.pending),
        }
        (end, steps) = if end - first <= 2 { (first, steps) } else { (end, steps + 1) };
        if steps > MAX_STEPS_PER_ROW * n {
            return Err(Error::new(
                ErrorKind::Inaccurate,
                "the singular values did not converge; please report the matrix",
            ));
        } else if vectors.pending.len() >= BATCH {
            vectors.rotate();
            context.report(n - end, n)?;
        }
    }
    blocks.sort_by(|one, other| other.0.total_cmp(&one.0));
    let mut values: Vec<_> = blocks.iter().map(|block| block.0).collect();
    values.resize(n / 2, 0.0);
    let order: Vec<_> = blocks.into_iter().flat_map(|block| block.1).chain(zero_modes).collect();
    Ok((values, vectors.applied_to(q, &order)?))
}

/// Rows i and j become c·i + s·j and c·j − s·i.
#[derive(Clone, Copy)]
struct Rotation {
    rows: [usize; 2],
    c: f64,
    s: f64,
}

impl Rotation {
    /// The one that takes (x, y) to (r, 0), and r.
    fn clearing(rows: [usize; 2], x: f64, y: f64) -> (Self, f64) {
        let squares = x * x + y * y;
        let r = if squares > 1e-280 { squares.sqrt() } else { x.hypot(y) };
        let (c, s) = if r > 1e-300 { (x / r, y / r) } else { (1.0, 0.0) };
        (Self { rows, c, s }, r)
    }
}

/// One QR step with Wilkinson's shift, on the links of an even number of rows from `first` on.
fn step(links: &mut [f64], first: usize, rotations: &mut Vec<Rotation>) {
    let square = |back: usize| links.len().checked_sub(back).map_or(0.0, |k| links[k] * links[k]);
    let (corner, coupling) = (square(1) + square(2), square(2) * square(3));
    let half_gap = (square(3) + square(4) - corner) / 2.0;
    let shift =
        corner - coupling / (half_gap + (half_gap * half_gap + coupling).sqrt().copysign(half_gap));
    let (mut x, mut bulge) = (links[0] * links[0] - shift, links[0] * links[1]);
    for k in 0..links.len() - 1 {
        let (rotation @ Rotation { c, s, .. }, r) =
            Rotation::clearing([first + k, first + k + 2], x, bulge);
        rotations.push(rotation);
        if k > 0 {
            links[k - 1] = r;
        }
        (links[k], links[k + 1]) =
            (c * links[k] + s * links[k + 1], c * links[k + 1] - s * links[k]);
        if let Some(next) = links.get_mut(k + 2) {
            (bulge, *next) = (s * *next, c * *next);
        }
        x = links[k];
    }
}

/// An odd number of rows has a zero mode. This makes it the last of them.
fn free_last_row(links: &mut [f64], first: usize, rotations: &mut Vec<Rotation>) {
    let last = links.len();
    let mut bulge = std::mem::take(&mut links[last - 1]);
    for k in (0..last).step_by(2).rev() {
        let (rotation, r) = Rotation::clearing([first + k, first + last], links[k], bulge);
        rotations.push(rotation);
        links[k] = r;
        if let Some(before) = k.checked_sub(1).map(|before| &mut links[before]) {
            (bulge, *before) = (-rotation.s * *before, rotation.c * *before);
        }
    }
}

/// Each row of T as a combination of the original rows of its parity.
struct Vectors<'a> {
    context: &'a Context,
    size: usize,
    /// A few entries of every vector, then the next few.
    strips: Vec<Strip>,
    pending: Vec<Rotation>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Strip([f64; STRIP]);

impl<'a> Vectors<'a> {
    fn identity(context: &'a Context, size: usize) -> Result<Self> {
        let mut strips = allocate::list(size.div_ceil(2 * STRIP) * size, |_| Strip([0.0; STRIP]))?;
        (0..size).for_each(|row| strips[row / 2 / STRIP * size + row].0[row / 2 % STRIP] = 1.0);
        Ok(Self { context, size, strips, pending: Vec::new() })
    }

    fn rotate(&mut self) {
        let threads =
            tasks::threads_for(self.pending.len() * self.size * 4, self.context.is_parallel());
        let strips = self.strips.chunks_mut(self.size.max(1));
        tasks::for_each(strips, threads, &|strip| simd::dispatch(Rotate(strip, &self.pending)));
        self.pending.clear();
    }

    /// Q times the vectors of the rows in this `order`.
    fn applied_to(mut self, q: ArrayView2<'_, f64>, order: &[usize]) -> Result<Array2<f64>> {
        self.rotate();
        let (n, ring) = (self.size, Floats::new());
        let mut by_row = allocate::filled(n, n, 0.0)?.reversed_axes();
        for parity in 0..n.min(2) {
            let (count, own) = ((n + 1 - parity) / 2, s![.., parity..;2]);
            let factor = allocate::from_fn(count, count, |j, i| {
                self.strips[i / STRIP * n + 2 * j + parity].0[i % STRIP]
            })?;
            self.context.multiplier(&ring)?.multiply(
                by_row.slice_mut(own),
                q.slice(own),
                factor.t(),
                Update::Replace,
            );
        }
        let mut entries = allocate::with_capacity(n * n)?;
        order.iter().for_each(|&row| {
            entries.extend_from_slice(by_row.column(row).to_slice().expect(CONTIGUOUS))
        });
        Ok(Array2::from_shape_vec((n, n).f(), entries).expect(CONTIGUOUS))
    }
}

struct Rotate<'a>(&'a mut [Strip], &'a [Rotation]);

impl WithSimd for Rotate<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (lanes, width) = (simd::Lanes::<f64, S>::new(simd), simd::Lanes::<f64, S>::WIDTH);
        for &Rotation { rows: [i, j], c, s } in self.1 {
            for k in (0..STRIP / width).map(|k| k * width) {
                let (one, other) = (lanes.load(&self.0[i].0[k..]), lanes.load(&self.0[j].0[k..]));
                lanes.store(
                    &mut self.0[i].0[k..],
                    lanes.add_multiple(s, other, lanes.times(c, one)),
                );
                lanes.store(
                    &mut self.0[j].0[k..],
                    lanes.add_multiple(-s, one, lanes.times(c, other)),
                );
            }
        }
    }
}
