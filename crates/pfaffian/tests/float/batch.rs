use pfaffian::ndarray::{Array2, Array3, Axis, s, stack};
use pfaffian::{ErrorKind, Float, Options, Scaled, Triangle};

use crate::common::{blocks, epsilon, planted, relative_error, seeded, upper};

#[test]
fn a_singular_member_gives_zero() {
    let batch = stack![
        Axis(0),
        blocks(&[2.0, 3.0]),
        Array2::zeros((4, 4)),
        upper(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])
    ];
    assert_eq!(pfaffian::pfaffian_batch(batch.view()).unwrap(), [6.0, 0.0, 8.0]);
}

#[test]
fn empty_and_odd_batches() {
    let of_zeros = |shape| pfaffian::pfaffian_batch(Array3::<f64>::zeros(shape).view());
    assert_eq!(of_zeros((0, 4, 4)).unwrap(), [0.0; 0]);
    assert_eq!(of_zeros((2, 0, 0)).unwrap(), [1.0; 2]);
    assert_eq!(of_zeros((2, 3, 3)).unwrap(), [0.0; 2]);
    assert_eq!(of_zeros((2, 3, 4)).unwrap_err().kind(), ErrorKind::NotSquare);
}

fn members_keep_their_places<T: Float>() {
    let mut rng = seeded(40);
    for (n, count) in
        [(4, 9001), (6, 37), (8, 3001), (10, 37), (16, 1501), (22, 37), (32, 403), (48, 37)]
    {
        let members: Vec<_> = (1..8)
            .map(|k| planted(&mut rng, &vec![T::from_f64(1.0 - 0.3 * f64::from(k)); n / 2]))
            .collect();
        let mut batch = Array3::from_shape_fn((count, n, n), |(k, i, j)| members[k % 7].0[[i, j]]);
        for options in [Options::new().threads(1), Options::new().threads(3)] {
            let results = options.scaled_pfaffian_batch(batch.view()).unwrap();
            assert_eq!(results.len(), count);
            for (k, &actual) in results.iter().enumerate() {
                assert!(
                    relative_error(actual, members[k % 7].1) <= 16.0 * n as f64 * epsilon::<T>(),
                    "n = {n}, member {k}"
                );
            }
        }
        let sign = |turns: usize| {
            Scaled::from(T::from_f64(if (turns * n / 2).is_multiple_of(2) { 1.0 } else { -1.0 }))
        };
        for triangle in [Triangle::Upper, Triangle::Lower] {
            let few = batch.slice(s![..23, .., ..]);
            for (turns, view) in
                [few, few.permuted_axes([0, 2, 1]), few.slice_move(s![.., ..;-1, ..;-1])]
                    .into_iter()
                    .enumerate()
            {
                let results = Options::new().trust(triangle).scaled_pfaffian_batch(view).unwrap();
                for (actual, member) in results.into_iter().zip(members.iter().cycle()) {
                    assert!(
                        relative_error(actual, member.1 * sign(turns.min(1)))
                            <= 16.0 * n as f64 * epsilon::<T>()
                    );
                }
            }
        }
        batch[[count - 1, 0, 1]] = T::from_f64(f64::NAN);
        batch[[count / 3, 2, 1]] += T::one();
        let error = Options::new().threads(3).scaled_pfaffian_batch(batch.view()).unwrap_err();
        assert_eq!(
            (error.kind(), error.batch_index(), error.entry()),
            (ErrorKind::NotSkew, Some(count / 3), Some((1, 2)))
        );
    }
}

for_each_float!(members_keep_their_places);

#[test]
fn extreme_members_do_not_disturb_their_neighbours() {
    let members = [
        [2.0, 3.0, 4.0],
        [1e300, 1e-300, 5.0],
        [1.0, 0.0, 1.0],
        [1e-200, 1e-100, 1e300],
        [-1.0, 1.0, 7.0],
    ];
    let mut batch =
        Array3::from_shape_fn((5, 6, 6), |(k, i, j)| blocks::<f64>(&members[k])[[i, j]]);
    for (actual, expected) in
        pfaffian::pfaffian_batch(batch.view()).unwrap().into_iter().zip([24.0, 5.0, 0.0, 1.0, -7.0])
    {
        assert!((actual - expected).abs() <= 1e-15 * expected.abs());
    }
    batch[[4, 1, 5]] = f64::NAN;
    let error = Options::new().trust(Triangle::Upper).pfaffian_batch(batch.view()).unwrap_err();
    assert_eq!((error.kind(), error.batch_index()), (ErrorKind::NotFinite, Some(4)));
}

/// Each pivot is in range, and their product is not.
fn products_of_many_pivots<T: Float>() {
    let exponent = if epsilon::<T>() > 1e-10 { 24 } else { 240 };
    for (n, exponent) in [8, 16, 40].into_iter().flat_map(|n| [(n, exponent), (n, -exponent)]) {
        let scale = Scaled::new(T::one(), exponent).value().unwrap();
        let (a, expected) = planted(&mut seeded(41), &vec![scale; n / 2]);
        let batch = Options::new().scaled_pfaffian_batch(a.broadcast((17, n, n)).unwrap());
        for actual in batch.unwrap().into_iter().chain(pfaffian::scaled_pfaffian(&a)) {
            assert!(
                relative_error(actual, expected) <= 16.0 * n as f64 * epsilon::<T>(),
                "n = {n}"
            );
        }
    }
}

for_each_float!(products_of_many_pivots);
