//! Sparse skew matrices of the kinds that users have, each as its size and its strict upper triangle.

#![allow(dead_code, unreachable_pub, reason = "the tests and the benchmarks each use a part")]

use std::f64::consts::PI;

use pfaffian::ndarray::linalg::kron;
use pfaffian::ndarray::{Array2, array};
use pfaffian::{Complex64, Scaled};

/// The size, and the row, column and value of each entry.
pub type Sparse<T> = (usize, Vec<(usize, usize, T)>);

/// A box with these sides and a flux π through every face, as in Kasteleyn's matrix of a grid.
pub fn dimers(sides: &[usize], is_periodic: bool, mut weight: impl FnMut() -> f64) -> Sparse<f64> {
    let (n, mut upper) = (sides.iter().product(), Vec::new());
    for i in 0..n {
        let (mut stride, mut sign) = (1, 1.0);
        for &side in sides {
            let x = i / stride % side;
            if x + 1 < side {
                upper.push((i, i + stride, sign * weight()));
            } else if is_periodic {
                upper.push((i - x * stride, i, sign * weight()));
            }
            (stride, sign) = (stride * side, if x % 2 == 0 { sign } else { -sign });
        }
    }
    (n, upper)
}

/// Kasteleyn's product formula for the domino tilings of a rectangle with even sides.
pub fn tilings(rows: usize, columns: usize) -> Scaled<f64> {
    let term = |k: usize, of: usize| (2.0 * (PI * (k + 1) as f64 / (of + 1) as f64).cos()).powi(2);
    let factors =
        (0..rows / 2).flat_map(|j| (0..columns / 2).map(move |k| term(j, rows) + term(k, columns)));
    factors.fold(Scaled::from(1.0), |product, factor| product * factor.into())
}

/// A binary tree with a leaf on every node. Its Pfaffian is the product of the entries [2k, 2k + 1].
pub fn leafy_tree(n: usize, mut weight: impl FnMut() -> f64) -> Sparse<f64> {
    let leaves = (0..n / 2).map(|k| (2 * k, 2 * k + 1));
    let branches = (1..n / 2).map(|k| ((k - 1) / 2 * 2, 2 * k));
    (n, leaves.chain(branches).map(|(i, j)| (i, j, weight())).collect())
}

/// The spectral localizer of a square sample of the BHZ model with a random `potential`, in the basis in
/// which it is i times a real matrix. Each site has eight rows.
pub fn localizer(side: usize, kappa: f64, mut potential: impl FnMut() -> f64) -> Sparse<f64> {
    let (o, l, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
    let [one, x, y, z] = [
        array![[l, o], [o, l]],
        array![[o, l], [l, o]],
        array![[o, -i], [i, o]],
        array![[l, o], [o, -l]],
    ];
    // Spin, orbital, and the localizer's own index.
    let term = |spin, orbital, own| kron(&kron(spin, orbital), own);
    let (identity, symmetry) = (Array2::<Complex64>::eye(8), -term(&y, &one, &y));
    let root = (&identity + &symmetry + (&identity - &symmetry) * i) / 2.0;
    let real = |block: Array2<Complex64>| {
        root.t().mapv(|z| z.conj()).dot(&block).dot(&root).mapv(|z| -z.im)
    };
    let mass = term(&one, &z, &z);
    let hops =
        [term(&z, &x, &z), term(&one, &y, &z)].map(|velocity| real((&mass + velocity * i) / -2.0));
    let on_site =
        [mass, term(&one, &one, &z), term(&one, &one, &x), term(&one, &one, &y)].map(real);

    let mut upper = Vec::new();
    for site in 0..side * side {
        let at = [site % side, site / side];
        let [along, across] = at.map(|k| kappa * (k as f64 - (side - 1) as f64 / 2.0));
        let own =
            &on_site[0] + &on_site[1] * potential() + &on_site[2] * along + &on_site[3] * across;
        let others = [(1, 0), (side, 1)].into_iter().filter(|&(_, axis)| at[axis] + 1 < side);
        for (step, block) in others.map(|(step, axis)| (step, &hops[axis])).chain([(0, &own)]) {
            let entries = block
                .indexed_iter()
                .map(|((a, b), &value)| (8 * site + a, 8 * (site + step) + b, value));
            upper.extend(entries.filter(|&(i, j, value)| i < j && value != 0.0));
        }
    }
    (8 * side * side, upper)
}
