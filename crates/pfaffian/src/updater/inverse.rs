//! A skew matrix G = G₀ + Σ x·vᵀ − v·xᵀ, whose sum waits until it is worth a matrix product.

use ndarray::{ArrayView2, ArrayViewMut2, ShapeBuilder};
use pfaffian_kernel::Update;

use super::product::{PADDING, SkewProduct};
use crate::factorization::{level_two, on_kernel};
use crate::scalar::FloatExt;
use crate::{Float, Options, Result, allocate};

const FITS: &str = "the buffer holds that many columns";

/// Up to this many bytes of a triangle, an update is best applied by the next product's pass over
/// it. Set by `simulation --delays`, as is the next.
const FUSED_BYTES: usize = 4 << 20;

/// The updates that may wait, unless the caller says otherwise.
fn default_delay(n: usize) -> usize {
    (n / 48).clamp(4, 32)
}

/// Columns of equal length that start on a cache line.
#[derive(Clone)]
struct Columns<T> {
    buffer: Vec<T>,
    start: usize,
    height: usize,
}

impl<T: Float> Columns<T> {
    fn zeros(height: usize, count: usize) -> Result<Self> {
        let buffer = allocate::zeroed::<T>(height * count + PADDING)?;
        Ok(Self {
            start: buffer.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>(),
            buffer,
            height,
        })
    }

    fn from(&self, j: usize) -> &[T] {
        &self.buffer[self.start + j * self.height..]
    }

    fn view(&self, rows: usize, count: usize) -> ArrayView2<'_, T> {
        ArrayView2::from_shape((rows, count).strides((1, self.height)), self.from(0)).expect(FITS)
    }

    fn view_mut(&mut self, size: usize) -> ArrayViewMut2<'_, T> {
        let shape = (size, size).strides((1, self.height));
        ArrayViewMut2::from_shape(shape, &mut self.buffer[self.start..]).expect(FITS)
    }

    fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.buffer[self.start + j * self.height..][..self.height]
    }
}

#[derive(Clone)]
pub(super) struct Inverse<T> {
    size: usize,
    /// G₀, padded with zeros. Only its lower triangle and the squares on its diagonal count.
    settled: Columns<T>,
    /// x₀, v₀, x₁, v₁, …
    vectors: Columns<T>,
    /// v₀, −x₀, v₁, −x₁, …
    partners: Columns<T>,
    depth: usize,
    weights: Vec<T>,
    padded: [Columns<T>; 2],
    sweeps_backwards: bool,
    /// Whether a lone update is applied by the next product.
    fuses: bool,
}

impl<T: Float> Inverse<T> {
    pub(super) fn new(options: &Options, size: usize) -> Result<Self> {
        let delay = default_delay(size);
        // An odd multiple spreads a row over the sets of the cache.
        let height = (size.div_ceil(PADDING) | 1) * PADDING;
        let padded = size.next_multiple_of(PADDING);
        Ok(Self {
            size,
            settled: Columns::zeros(height, height)?,
            vectors: Columns::zeros(height, 2 * delay)?,
            partners: Columns::zeros(height, 2 * delay)?,
            depth: 0,
            weights: vec![T::zero(); 2 * delay],
            padded: [Columns::zeros(padded, 1)?, Columns::zeros(padded, 1)?],
            sweeps_backwards: false,
            fuses: options.backend_is_auto() && size * size / 2 * size_of::<T>() <= FUSED_BYTES,
        })
    }

    /// Makes G the multiple of a matrix that is stored by columns.
    pub(super) fn assign(&mut self, matrix: &[T], factor: T) {
        for (j, column) in matrix.chunks(self.size.max(1)).enumerate() {
            let top = j / PADDING * PADDING;
            let entries = self.settled.column_mut(j)[top..].iter_mut();
            entries.zip(&column[top..]).for_each(|(entry, &value)| *entry = value * factor);
        }
        self.depth = 0;
    }

    /// Makes room for `delay` pairs.
    pub(super) fn set_delay(&mut self, options: &Options, delay: usize) -> Result<()> {
        self.flush(options)?;
        let zeros = || Columns::zeros(self.settled.height, 2 * delay);
        (self.vectors, self.partners) = (zeros()?, zeros()?);
        self.weights.resize(2 * delay, T::zero());
        self.fuses = false;
        Ok(())
    }

    /// Applies every update.
    pub(super) fn flush(&mut self, options: &Options) -> Result<()> {
        let (n, depth) = (self.size, self.depth);
        if depth == 0 {
            return Ok(());
        }
        let (left, right) = (self.vectors.view(n, depth), self.partners.view(n, depth));
        let mut settled = self.settled.view_mut(n);
        on_kernel(options, n, |multiplier| {
            multiplier.multiply_lower(settled.view_mut(), left, right.t(), Update::Add);
            Ok(())
        })?;
        for j in 0..n {
            settled[[j, j]] = T::zero();
            (j / PADDING * PADDING..j).for_each(|i| settled[[i, j]] = -settled[[j, i]]);
        }
        self.depth = 0;
        Ok(())
    }

    /// Writes column `j` of G.
    pub(super) fn column(&mut self, j: usize, target: &mut [T]) {
        let (above, below) = target.split_at_mut(j);
        below.copy_from_slice(&self.settled.from(j)[j..self.size]);
        let row = self.settled.from(0)[j..].iter().step_by(self.settled.height);
        above.iter_mut().zip(row).for_each(|(entry, &mirror)| *entry = -mirror);
        // The partners are not read, so that they stay out of the cache.
        for l in (0..self.depth).step_by(2) {
            self.weights[l] = self.vectors.from(l + 1)[j];
            self.weights[l + 1] = -self.vectors.from(l)[j];
        }
        self.add_pending(target);

        target[j] = T::zero();
    }

    /// Writes G·x.
    pub(super) fn multiply(&mut self, x: &[T], target: &mut [T]) {
        let [input, output] = self.padded.each_mut().map(|vector| vector.column_mut(0));
        self.sweeps_backwards ^= true;
        input[..self.size].copy_from_slice(x);
        output.fill(T::zero());
        let Columns { buffer, start, height } = &mut self.settled;
        let pair = (self.fuses && self.depth == 2).then(|| [0, 1].map(|l| self.vectors.from(l)));
        self.depth = if pair.is_some() { 0 } else { self.depth };
        let (matrix, backwards) = (&mut buffer[*start..], self.sweeps_backwards);
        SkewProduct { target: output, matrix, stride: *height, x: input, pair, backwards }.run();
        target.copy_from_slice(&output[..self.size]);
        for l in (0..self.depth).step_by(2) {
            self.weights[l] = T::dot(self.vectors.from(l + 1), x);
            self.weights[l + 1] = -T::dot(self.vectors.from(l), x);
        }
        self.add_pending(target);
    }

    fn add_pending(&self, target: &mut [T]) {
        let weights = &self.weights[..self.depth];
        level_two::add_columns(target, self.vectors.from(0), self.vectors.height, weights);
    }

    /// Overwrites column `j` of G, and row `j` to match.
    pub(super) fn replace_column(&mut self, j: usize, column: &[T]) {
        for l in 0..self.depth {
            (self.vectors.column_mut(l)[j], self.partners.column_mut(l)[j]) = Default::default();
        }
        let Columns { buffer, start, height } = &mut self.settled;
        let top = j / PADDING * PADDING;
        let columns = buffer[*start..].chunks_exact_mut(*height).take(top + PADDING);
        columns.zip(column).for_each(|(other, &entry)| other[j] = -entry);
        self.settled.column_mut(j)[top..self.size].copy_from_slice(&column[top..]);
    }

    /// Adds x·vᵀ − v·xᵀ.
    pub(super) fn add_pair(&mut self, options: &Options, x: &[T], v: &[T]) -> Result<()> {
        let (n, l) = (self.size, self.depth);
        self.vectors.column_mut(l)[..n].copy_from_slice(x);
        self.vectors.column_mut(l + 1)[..n].copy_from_slice(v);
        self.partners.column_mut(l)[..n].copy_from_slice(v);
        self.partners.column_mut(l + 1).iter_mut().zip(x).for_each(|(entry, &x)| *entry = -x);
        self.depth += 2;
        if self.depth == self.weights.len() {
            self.flush(options)?;
        }
        Ok(())
    }
}
