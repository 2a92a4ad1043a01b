//! The Pfaff-adjugate of floats, at every rank.

use pfaffian::ndarray::{Array2, Axis};
use pfaffian::ring::Floats;
use pfaffian::{Float, Options, Scaled, factorize, pfaffian_adjugate};
use rand::Rng;

use crate::common::{
    blocks, epsilon, matching_sum, random_skew, seeded, skew_from, unitary, upper,
};
use crate::{graded, largest, wide, wild_exponents};

/// The definition, by signed minors.
pub(crate) fn by_minors<T: Float>(a: &Array2<T>) -> Array2<T> {
    skew_from(&Floats::new(), a.nrows(), |i, j| {
        let kept: Vec<usize> = (0..a.nrows()).filter(|&k| k != i && k != j).collect();
        let minor = a.select(Axis(0), &kept).select(Axis(1), &kept);
        let pfaffian = matching_sum(&Floats::new(), minor.view());
        if (i + j) % 2 == 0 { pfaffian } else { -pfaffian }
    })
}

/// Small integers, mostly zero, so that every rank occurs.
fn against_the_definition<T: Float>() {
    let (mut rng, mut seen) = (seeded(40), [0; 3]);
    for trial in 0..240 {
        let (n, density) = (2 + trial % 7, rng.random_range(0.2..0.8));
        let a = skew_from(&Floats::new(), n, |_, _| {
            T::from_f64(if rng.random_bool(density) {
                rng.random_range(-3..=3).into()
            } else {
                0.0
            })
        });
        let expected = wide(&by_minors(&a));
        let is_regular = !matching_sum(&Floats::new(), a.view()).is_zero();
        seen[usize::from(is_regular) + usize::from(largest(&expected) > 0.0)] += 1 - n % 2;
        for actual in [pfaffian_adjugate(&a), factorize(&a).unwrap().pfaffian_adjugate()] {
            let miss = largest(&(wide(&actual.unwrap()) - &expected));
            assert!(miss <= 256.0 * epsilon::<T>(), "{miss:e} for {a}");
        }
    }
    assert!(seen.iter().all(|&count| count >= 5), "{seen:?}");
}

/// Padj(Q·B·Qᵀ) = det Q · Q̄·Padj B·Qᴴ, with singular values down to zero.
fn accurate_however_near_to_singular<T: Float>() {
    let mut rng = seeded(41);
    for pairs in [2, 10, 60] {
        let (q, determinant) = unitary::<T>(&mut rng, 2 * pairs);
        for (last, second_last) in [(1e-3, 1.0), (1e-12, 1.0), (0.0, 1.0), (0.0, 0.0)] {
            let mut values = vec![1.0; pairs];
            (values[0], values[1]) = (last, second_last);
            let a = q.dot(&wide(&blocks(&values))).dot(&q.t());
            let a = skew_from(&Floats::new(), 2 * pairs, |i, j| T::from_c64(a[[i, j]]));
            let others = |k| (0..pairs).filter(|&l| l != k).map(|l| values[l]).product::<f64>();
            let minors: Vec<_> = (0..pairs).map(|k| -determinant * others(k)).collect();
            let conjugate = q.mapv(|q| q.conj());
            let expected = conjugate.dot(&wide(&blocks(&minors))).dot(&conjugate.t());
            let miss = largest(&(wide(&pfaffian_adjugate(&a).unwrap()) - expected));
            assert!(miss <= 32.0 * epsilon::<T>(), "{pairs} pairs, down to {last}: {miss:e}");
        }
    }
}

fn rows_of_any_scale<T: Float>() {
    let mut rng = seeded(42);
    for has_zero_row in [false, true] {
        let mut a = random_skew::<T>(&mut rng, 8);
        if has_zero_row {
            a.row_mut(3).fill(T::zero());
            a.column_mut(3).fill(T::zero());
        }
        let exponents = wild_exponents::<T>(&mut rng, 8);
        let adjugate = Options::new().scaled_pfaffian_adjugate(&graded(&a, &exponents)).unwrap();
        let total: i64 = exponents.iter().sum();
        let restored = Array2::from_shape_fn((8, 8), |(i, j)| {
            let factor = Scaled::new(T::one(), exponents[i] + exponents[j] - total);
            (adjugate[[i, j]] * factor).saturating_value()
        });
        let miss = largest(&(wide(&restored) - wide(&by_minors(&a))));
        assert!(miss <= 256.0 * epsilon::<T>(), "{miss:e}");
    }
}

test_all_floats!(against_the_definition, accurate_however_near_to_singular, rows_of_any_scale);

#[test]
fn the_gradient_at_a_singular_matrix() {
    let adjugate = pfaffian_adjugate(&upper(&[3.0, 0.0, 0.0, 0.0, 0.0, 0.0])).unwrap();
    assert_eq!(adjugate.t(), upper(&[0.0, 0.0, 0.0, 0.0, 0.0, 3.0]));
}
