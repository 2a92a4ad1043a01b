//! A skew matrix G = G₀ + Σ x·vᵀ − v·xᵀ, whose sum waits until it is worth a matrix product.

use ndarray::{ArrayViewMut2, ShapeBuilder};
use pfaffian_kernel::simd::dispatch;

use super::product::{PADDING, SkewProduct};
use crate::base::{CONTIGUOUS, Context, Number, Result, Triangle, allocate};
use crate::dense::ldl::on_kernel;
use crate::dense::skew_update::Pairs;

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

impl<T: Number> Columns<T> {
    fn zeros(height: usize, count: usize) -> Result<Self> {
        let buffer = allocate::zeroed::<T>(height * count + PADDING)?;
        let start = buffer.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>();
        Ok(Self { buffer, start, height })
    }

    fn from(&self, j: usize) -> &[T] {
        &self.buffer[self.start + j * self.height..]
    }

    fn pairs(&self, depth: usize) -> Pairs<'_, T> {
        Pairs { entries: self.from(0), stride: self.height, depth }
    }

    fn view_mut(&mut self, size: usize) -> ArrayViewMut2<'_, T> {
        let shape = (size, size).strides((1, self.height));
        ArrayViewMut2::from_shape(shape, &mut self.buffer[self.start..]).expect(CONTIGUOUS)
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
    depth: usize,
    /// The pairs that may wait.
    delay: usize,
    padded: [Columns<T>; 2],
    sweeps_backwards: bool,
    /// Whether a lone update is applied by the next product.
    fuses: bool,
}

impl<T: Number> Inverse<T> {
    pub(super) fn new(context: &Context, size: usize) -> Result<Self> {
        let delay = default_delay(size);
        // An odd multiple spreads a row over the sets of the cache.
        let height = (size.div_ceil(PADDING) | 1) * PADDING;
        let padded = size.next_multiple_of(PADDING);
        Ok(Self {
            size,
            settled: Columns::zeros(height, height)?,
            vectors: Columns::zeros(height, 2 * delay)?,
            depth: 0,
            delay,
            padded: [Columns::zeros(padded, 1)?, Columns::zeros(padded, 1)?],
            sweeps_backwards: false,
            fuses: context.backend_is_auto() && size * size / 2 * size_of::<T>() <= FUSED_BYTES,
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
    pub(super) fn set_delay(&mut self, context: &Context, delay: usize) -> Result<()> {
        self.flush(context)?;
        (self.vectors, self.delay) = (Columns::zeros(self.settled.height, 2 * delay)?, delay);
        self.fuses = false;
        Ok(())
    }

    /// Applies every update.
    pub(super) fn flush(&mut self, context: &Context) -> Result<()> {
        if self.depth == 0 {
            return Ok(());
        }
        let (n, pairs) = (self.size, self.vectors.pairs(self.depth));
        let mut settled = self.settled.view_mut(n);
        on_kernel(context, n, |kernel| {
            pairs.add_to(kernel, 0..n, Triangle::Lower, settled.view_mut())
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
        self.vectors.pairs(self.depth).add_column(j, 0, target);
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
        let (padded_x, stride) = (&*input, *height);
        dispatch(SkewProduct { target: output, matrix, stride, x: padded_x, pair, backwards });
        target.copy_from_slice(&output[..self.size]);
        self.vectors.pairs(self.depth).add_product(x, 0, target);
    }

    /// Overwrites column `j` of G, and row `j` to match.
    pub(super) fn replace_column(&mut self, j: usize, column: &[T]) {
        (0..self.depth).for_each(|l| self.vectors.column_mut(l)[j] = T::zero());
        let Columns { buffer, start, height } = &mut self.settled;
        let top = j / PADDING * PADDING;
        let columns = buffer[*start..].chunks_exact_mut(*height).take(top + PADDING);
        columns.zip(column).for_each(|(other, &entry)| other[j] = -entry);
        self.settled.column_mut(j)[top..self.size].copy_from_slice(&column[top..]);
    }

    /// Adds x·vᵀ − v·xᵀ.
    pub(super) fn add_pair(&mut self, context: &Context, x: &[T], v: &[T]) -> Result<()> {
        let (n, l) = (self.size, self.depth);
        self.vectors.column_mut(l)[..n].copy_from_slice(x);
        self.vectors.column_mut(l + 1)[..n].copy_from_slice(v);
        self.depth += 2;
        if self.depth == 2 * self.delay {
            self.flush(context)?;
        }
        Ok(())
    }
}
