//! Vector instructions against plain arithmetic, in every instruction set that this processor has.

use num_complex::{Complex32, Complex64};
use pfaffian_kernel::Native;
use pfaffian_kernel::simd::{Lanes, MAX_WIDTH, Real, Simd, Vector};

struct Check<T, S>(Lanes<T, S>);

impl<T: Native, S: Simd> Check<T, S> {
    const WIDTH: usize = Lanes::<T, S>::WIDTH;

    /// A real type drops the imaginary parts.
    fn numbers(parts: impl Fn(f64) -> (f64, f64)) -> Vec<T> {
        let number = |(re, im)| T::from_c64(Complex64::new(re, im));
        (0..Self::WIDTH).map(|i| number(parts(i as f64))).collect()
    }

    fn stored(&self, vector: Vector<T, S>) -> Vec<T> {
        let mut numbers = [T::zero(); MAX_WIDTH];
        self.0.store(&mut numbers, vector);
        numbers[..Self::WIDTH].to_vec()
    }

    fn searches(&self) {
        let lanes = self.0;
        let vector = |parts: &dyn Fn(f64) -> (f64, f64)| lanes.load(&Self::numbers(parts));
        let (two, nine) = (lanes.splat(T::Real::narrow(2.0)), lanes.splat(T::Real::narrow(9.0)));
        assert_eq!(lanes.first_equal(two, nine), Self::WIDTH);
        for lane in 0..Self::WIDTH {
            let only = |x| vector(&|i| (if i == lane as f64 { x } else { 2.0 }, 2.0));
            let onwards = vector(&|i| (if i >= lane as f64 { 9.0 } else { 2.0 }, 2.0));
            assert_eq!(lanes.first_equal(only(9.0), nine), lane);
            assert_eq!(lanes.first_equal(onwards, nine), lane);
            assert_eq!(lanes.largest(only(9.0)).widen(), 9.0);
            assert_eq!(lanes.smallest(only(0.5)), 0.5);
            assert_eq!(lanes.total(only(9.0)), (2 * T::PARTS * Self::WIDTH + 7) as f64);

            let zero = lanes.zero();
            let chosen = Self::numbers(|i| (if i == lane as f64 { 9.0 } else { 0.0 }, 0.0));
            assert_eq!(self.stored(lanes.select_equal([only(9.0), nine, nine, zero])), chosen);
            assert_eq!(self.stored(lanes.select_greater([only(9.0), two, nine, zero])), chosen);
            assert_eq!(self.stored(lanes.max_size(two, only(9.0))), self.stored(only(9.0)));
            assert!(lanes.total(lanes.max_size(two, only(f64::NAN))).is_nan());
            let [past_zero, half] =
                [0.0, 0.5].map(|x| lanes.smallest(lanes.min_nonzero(nine, only(x))));
            assert!((1.99..=9.0).contains(&past_zero) && (0.499..=0.5).contains(&half));
        }
    }

    fn masks(&self) {
        let (lanes, source) = (self.0, Self::numbers(|i| (i + 1.0, -i)));
        for start in 0..=Self::WIDTH + 2 {
            for rows in (start..=Self::WIDTH + 2).map(|end| start..end) {
                // SAFETY: the source is a whole vector.
                let read = unsafe { lanes.read_masked(source.as_ptr(), lanes.mask(1, &rows)) };
                let kept = |i| if rows.contains(&(i + 1)) { source[i] } else { T::zero() };
                assert_eq!(self.stored(read), (0..Self::WIDTH).map(kept).collect::<Vec<_>>());
            }
        }
    }

    fn arithmetic(&self) {
        let (a, b) = (Self::numbers(|i| (i - 3.0, 7.0 - i)), Self::numbers(|i| (i * i, i + 1.0)));
        let (lanes, factor) = (self.0, T::from_c64(Complex64::new(2.0, -3.0)));
        let (left, right) = (lanes.load(&a), lanes.load(&b));
        let each = |f: &dyn Fn(T, T) -> T| a.iter().zip(&b).map(|(&a, &b)| f(a, b)).collect();
        let expected: [Vec<T>; 4] = [
            each(&|a, b| a - b),
            each(&|a, _| factor * a),
            each(&|a, b| b + factor * a),
            each(&|a, b| a * b),
        ];
        assert_eq!(self.stored(lanes.sub(left, right)), expected[0]);
        assert_eq!(self.stored(lanes.times(factor, left)), expected[1]);
        assert_eq!(self.stored(lanes.add_multiple(factor, left, right)), expected[2]);
        let mut sums = [lanes.zero(); 2];
        lanes.add_to_dot(left, right, &mut sums);
        assert_eq!(lanes.finish_dot(sums), expected[3].iter().fold(T::zero(), |sum, &x| sum + x));
    }
}

fn check<T: Native>(simd: impl Simd) {
    let check = Check(Lanes::<T, _>::new(simd));
    check.searches();
    check.masks();
    check.arithmetic();
}

fn every_type(simd: impl Simd) {
    check::<f32>(simd);
    check::<f64>(simd);
    check::<Complex32>(simd);
    check::<Complex64>(simd);
}

#[test]
fn every_instruction_set() {
    every_type(pulp::Scalar128b);
    #[cfg(target_arch = "x86_64")]
    {
        pulp::x86::V3::try_new().into_iter().for_each(every_type);
        pulp::x86::V4::try_new().into_iter().for_each(every_type);
    }
    #[cfg(target_arch = "aarch64")]
    pulp::aarch64::Neon::try_new().into_iter().for_each(every_type);
}
