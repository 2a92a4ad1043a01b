//! Open chains with edge modes, whose last pivot underflows unless the rows are scaled for it. Whatever
//! keeps its factors must still give the value of the plain Pfaffian.

use pfaffian::ndarray::{Array2, Axis};
use pfaffian::{Complex64, Float, Options, Scaled, Triangle, Workspace};
use rand::Rng;

use crate::common::seeded;
use crate::{assert_close, upper_entries};

fn chain<T: Float>(links: &[T]) -> Array2<T> {
    let mut a = Array2::zeros((links.len() + 1, links.len() + 1));
    for (i, &link) in links.iter().enumerate() {
        (a[[i, i + 1]], a[[i + 1, i]]) = (link, -link);
    }
    a
}

#[track_caller]
fn assert_all_give<T: Float>(a: &Array2<T>, expected: Scaled<T>, case: &str) {
    let (n, stack) = (a.nrows(), a.view().insert_axis(Axis(0)));
    // A gradient may well be out of range where the value is not.
    let lenient = Options::new().nan_for_invalid(true);
    let values = [
        pfaffian::scaled_pfaffian(a).unwrap(),
        lenient.scaled_pfaffian_in_place(a.clone().view_mut(), &mut Workspace::new()).unwrap(),
        pfaffian::factorize(a).unwrap().scaled_pfaffian(),
        pfaffian::updater(a).unwrap().scaled_pfaffian(),
        lenient.pfaffian_adjugate_batch(stack).unwrap().0[0],
        lenient.pfaffian_inverse_batch(stack).unwrap().0[0],
    ];
    for (way, value) in values.into_iter().enumerate() {
        assert_close(value, expected, 2.0 * n as f64, &format!("{case}, way {way}"));
    }
}

fn random_chains<T: Float>() {
    let rng = &mut seeded(100);
    // Enough for the product of the links' ratios to pass the range of the type.
    let most_bits = if crate::epsilon::<T>() > 1e-10 { 3.0 } else { 20.0 };
    for round in 0..400 {
        let (cells, bias) = (rng.random_range(2..100), rng.random_range(-1.0..most_bits));
        let disorder = [0.0, 0.5, 2.0][round % 3];
        let link = |k: usize| {
            let size = (k % 2) as f64 * bias + disorder * rng.random_range(-1.0f64..1.0);
            let phase = Complex64::cis(rng.random_range(-3.2..3.2));
            T::from_c64(size.exp2() * if T::PARTS == 1 { phase.re.signum().into() } else { phase })
        };
        let links: Vec<T> = (0..2 * cells - 1).map(link).collect();
        let expected =
            links.iter().step_by(2).fold(Scaled::from(T::one()), |product, &x| product * x.into());
        assert_all_give(&chain(&links), expected, &format!("chain {round}"));
    }
}

/// The ratio 3 is too small for a scaling in factors of 4 to see. The solution is of ordinary size.
fn a_long_chain_can_be_solved<T: Float>() {
    let cells = if crate::epsilon::<T>() > 1e-10 { 100 } else { 700 };
    let links: Vec<T> = (0..2 * cells - 1).map(|k| T::from_f64([1.0, 3.0][k % 2])).collect();
    let a = chain(&links);
    assert_all_give(&a, T::one().into(), "1 and 3");

    let unit = |row: usize, x: f64| {
        (0..2 * cells).map(move |i| T::from_f64(if i == row { x } else { 0.0 }))
    };
    let (b, expected): (Vec<_>, Vec<_>) = (unit(1, -1.0).collect(), unit(0, 1.0).collect());
    assert_eq!(pfaffian::factorize(&a).unwrap().solve_vector(&b).unwrap(), expected);
    let options = Options::new().trust(Triangle::Upper);
    let sparse = options.factorize_sparse(2 * cells, &upper_entries(&a)).unwrap().unwrap();
    assert_close(sparse.scaled_pfaffian().unwrap(), T::one().into(), cells as f64, "sparse");
    let mut x = b;
    sparse.solve(&mut x).unwrap();
    assert!(
        x.iter()
            .zip(expected)
            .all(|(&x, y)| (x - y).to_c64().norm() <= 4.0 * crate::epsilon::<T>())
    );
}

/// A[2i, 2j + 1] = M[i, j] for a tridiagonal M, whose determinant follows a recurrence. No scaling makes
/// it well-conditioned.
fn a_chain_with_longer_hops<T: Float>() {
    let [below, on, above] = [-1.9, -1.0, -0.1].map(T::from_f64);
    for cells in [150, 400] {
        let mut a = Array2::zeros((2 * cells, 2 * cells));
        for (i, j) in (0..cells).flat_map(|i| (i.max(1) - 1..cells.min(i + 2)).map(move |j| (i, j)))
        {
            a[[2 * i, 2 * j + 1]] = [below, on, above][j + 1 - i];
            a[[2 * j + 1, 2 * i]] = -a[[2 * i, 2 * j + 1]];
        }
        let coupling = below.to_c64() * above.to_c64();
        let minors = (1..cells).fold([Complex64::ONE, -Complex64::ONE], |[older, old], _| {
            [old, -old - coupling * older]
        });
        let det = Scaled::from(minors[1]);
        assert_all_give(
            &a,
            Scaled::new(T::from_c64(det.mantissa()), det.exponent()),
            "longer hops",
        );
    }
}

/// Weak and strong links in turn, and weak hops to second neighbours, which close triangles. No scaling of
/// the rows then keeps the last pivot in range.
fn chain_with_triangles<T: Float>() -> Array2<T> {
    let (n, weak) = if crate::epsilon::<T>() > 1e-10 { (120, 0.03) } else { (200, 1e-6) };
    let mut a = chain(&(1..n).map(|k| T::from_f64([1.0, weak][k % 2])).collect::<Vec<_>>());
    for i in 0..n - 2 {
        (a[[i, i + 2]], a[[i + 2, i]]) = (T::from_f64(0.2 * weak), T::from_f64(-0.2 * weak));
    }
    a
}

fn a_shuffled_chain_with_triangles_is_not_taken_for_singular<T: Float>() {
    let (rng, a) = (&mut seeded(101), chain_with_triangles::<T>());
    let expected = pfaffian::exact_pfaffian(&a).unwrap();
    for _ in 0..12 {
        let (entries, sign) = crate::shuffled(rng, a.nrows(), &upper_entries(&a));
        let mut mixed = Array2::zeros(a.dim());
        entries.into_iter().for_each(|(i, j, entry)| mixed[[i, j]] = entry);
        assert_all_give(&mixed, expected * sign, "shuffled");
    }
}

fn doubling_a_row_of_a_chain_with_triangles_doubles_the_pfaffian<T: Float>() {
    let a = chain_with_triangles::<T>();
    let mut updater = pfaffian::updater(&a).unwrap();
    for i in [0, 1, a.nrows() / 2] {
        let doubled = a.row(i).mapv(|x| x + x).to_vec();
        let ratio = updater.propose_row(i, &doubled).unwrap().ratio();
        assert_close(ratio.into(), T::from_f64(2.0).into(), 2.0 * a.nrows() as f64, "doubled");
    }
}

test_all_floats!(
    random_chains,
    a_long_chain_can_be_solved,
    a_chain_with_longer_hops,
    a_shuffled_chain_with_triangles_is_not_taken_for_singular,
    doubling_a_row_of_a_chain_with_triangles_doubles_the_pfaffian
);
