//! The multifrontal elimination, on graphs that no order makes a narrow band.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use pfaffian::ndarray::Array2;
use pfaffian::{Algorithm, Complex64, ErrorKind, Float, Options, Scaled, Triangle};
use rand::Rng;
use rand::rngs::SmallRng;

use crate::common::{backends, random, seeded};
use crate::lattices::{Sparse, dimers, leafy_tree, localizer, tilings};
use crate::structured::Family;
use crate::{Entries, assert_close, reference, shuffled, upper_entries, wide, wild_exponents};

fn trusting() -> Options {
    Options::new().trust(Triangle::Upper)
}

fn dense<T: Float>((n, upper): &Sparse<T>) -> Array2<T> {
    let mut a = Array2::zeros((*n, *n));
    for &(i, j, value) in upper {
        a[[i, j]] += value;
        a[[j, i]] -= value;
    }
    a
}

/// The same graph with a random factor on every entry.
fn randomized<T: Float>(rng: &mut SmallRng, (n, upper): Sparse<f64>) -> Sparse<T> {
    (n, upper.into_iter().map(|(i, j, a)| (i, j, T::from_f64(a) * random::<T>(rng))).collect())
}

fn side_by_side<T: Float>((n, mut upper): Sparse<T>, (m, more): Sparse<T>) -> Sparse<T> {
    upper.extend(more.into_iter().map(|(i, j, a)| (n + i, n + j, a)));
    (n + m, upper)
}

/// As given, shuffled and graded; by fronts and by whatever is chosen. Gives the most delays.
#[track_caller]
fn assert_agrees<T: Float>(rng: &mut SmallRng, name: &str, matrix: &Sparse<T>) -> [usize; 2] {
    let ((n, upper), a) = (matrix, dense(matrix));
    let (expected, condition) =
        (reference(&a), pfaffian::factorize(&wide(&a)).unwrap().condition_estimate());
    assert!(condition < 1e9, "{name} has no digits to check");
    // Fronts compute in double precision, and round once.
    let units = 2.0 + (*n as f64 + condition) * f64::EPSILON / crate::epsilon::<T>();
    let exponents = wild_exponents::<T>(rng, *n);
    let graded = |limit: i64| -> (Entries<T>, Scaled<T>) {
        let exponent = |i: usize| exponents[i] % limit;
        let entry = |&(i, j, a): &(_, _, T)| {
            (i, j, Scaled::new(a, exponent(i) + exponent(j)).saturating_value())
        };
        (upper.iter().map(entry).collect(), Scaled::new(T::one(), (0..*n).map(exponent).sum()))
    };
    let mut most = [0; 2];
    for (upper, factor) in [1, 4, 1000].map(graded) {
        let (mixed, sign) = shuffled(rng, *n, &upper);
        for (options, entries, factor) in
            [(trusting(), &upper, factor), (Options::new(), &mixed, factor * sign)]
        {
            let (by_fronts, delays) = options.by_fronts(*n, entries).unwrap();
            assert_close(by_fronts.unwrap(), expected * factor, units, name);
            assert_close(
                options.scaled_pfaffian_sparse(*n, entries).unwrap(),
                expected * factor,
                units,
                name,
            );
            most = most.max(delays);
        }
    }
    most
}

fn graphs<T: Float>() {
    let rng = &mut seeded(80);
    let (n, mut triangulation) = dimers(&[18, 20], false, || 1.0);
    for i in (0..n - 18).filter(|i| i % 18 < 17) {
        triangulation.push(if rng.random() { (i, i + 19, 1.0) } else { (i + 1, i + 18, 1.0) });
    }
    // A hub with 149 triangles and a tail, which is the most that a star can have matched.
    let blades = (1..150).map(|k| (2 * k, 2 * k + 1, 1.0));
    let star = (300, (1..300).map(|i| (0, i, 1.0)).chain(blades).collect());
    for (name, graph) in [
        ("grid", dimers(&[20, 22], false, || 1.0)),
        ("torus", dimers(&[18, 18], true, || 1.0)),
        ("triangulation", (n, triangulation)),
        ("cube", dimers(&[7, 8, 7], false, || 1.0)),
        ("tree", leafy_tree(30, || 1.0)),
        ("star", star),
        (
            "pieces",
            side_by_side(dimers(&[12, 12], true, || 1.0), dimers(&[6, 6, 6], false, || 1.0)),
        ),
    ] {
        let matrix = randomized::<T>(rng, graph);
        assert_agrees(rng, name, &matrix);
    }
    let (n, upper) = localizer(8, 0.3, || rng.random_range(-1.0..1.0));
    assert_agrees(
        rng,
        "localizer",
        &(n, upper.into_iter().map(|(i, j, a)| (i, j, T::from_f64(a))).collect()),
    );
}

fn the_growth_suite<T: Float>() {
    let rng = &mut seeded(81);
    for family in Family::ALL {
        let a = family.draw::<T>(rng, 260, 200.0).matrix::<T>();
        assert_agrees(rng, &format!("{family:?}"), &(a.nrows(), upper_entries(&a)));
    }
}

fn pivots_are_delayed_up_to_the_root<T: Float>() {
    let rng = &mut seeded(82);
    // Six rows of each cell are a cluster of rank 2, so four have no pivot within it.
    let (cells, size) = (64, 8);
    let mut upper = Vec::new();
    for first in (0..cells).map(|cell| cell * size) {
        let [u, v] = [0; 2].map(|_| [0; 6].map(|_| rng.random_range(1..4) as f64));
        for (a, b) in (0..6).flat_map(|b| (0..b).map(move |a| (a, b))) {
            upper.push((first + a, first + b, T::from_f64(u[a] * v[b] - v[a] * u[b])));
        }
        upper.push((first + 6, first + 7, T::one()));
    }
    let n = cells * size;
    // Their only partners are in a dense core, which is the root.
    for (i, hub) in (0..n)
        .filter(|i| i % size < 6)
        .flat_map(|i| [0, 1, 2].map(|k| (i, n + (i * 7 + k * 101) % 300)))
    {
        upper.push((i, hub, random::<T>(rng) * T::from_f64(0.1)));
    }
    upper.extend(
        (n..n + 300)
            .flat_map(|j| (n..j).map(move |i| (i, j)))
            .map(|(i, j)| (i, j, random::<T>(rng) * T::from_f64(0.1)))
            .collect::<Vec<_>>(),
    );
    let [delayed, at_root] = assert_agrees(rng, "clusters", &(n + 300, upper));
    assert!(delayed >= 100 && at_root >= 100, "{delayed}, {at_root}");

    let grid = randomized::<T>(rng, dimers(&[30, 30], false, || 1.0));
    assert!(assert_agrees(rng, "signed grid", &grid)[0] > 0);
}

fn determinants<T: Float>() {
    let rng = &mut seeded(83);
    let (n, bonds) = dimers(&[6, 7, 7], true, || 1.0);
    let mut entries: Entries<T> =
        (0..n).filter(|i| i % 3 > 0).map(|i| (i, i, random::<T>(rng))).collect();
    entries.extend(
        bonds
            .into_iter()
            .flat_map(|(i, j, _)| [(i, j), (j, i)])
            .map(|(i, j)| (i, j, random::<T>(rng)))
            .collect::<Vec<_>>(),
    );
    for n in [0, 1, 2, 3, 41, n] {
        let mut part = entries.clone();
        part.retain(|&(i, j, _)| i.max(j) < n);
        let mut a = Array2::<Complex64>::zeros((n, n));
        part.iter().for_each(|&(i, j, value)| a[[i, j]] += value.to_c64());
        let expected = Options::new().scaled_det(&a).unwrap();
        let sensitivity = match expected.is_zero() {
            true => 0.0,
            false => (&a * &pfaffian::inverse(&a).unwrap().t()).mapv(|x| x.norm()).sum(),
        };
        let units = 2.0 + 4.0 * sensitivity * f64::EPSILON / crate::epsilon::<T>();
        let expected = Scaled::new(T::from_c64(expected.mantissa()), expected.exponent());
        assert_close(Options::new().scaled_det_sparse(n, &part).unwrap(), expected, units, "det");
    }
}

test_all_floats!(graphs, the_growth_suite, pivots_are_delayed_up_to_the_root, determinants);

#[test]
fn kasteleyns_formula_on_any_threads_and_backend() {
    let (n, upper) = dimers(&[150, 160], false, || 1.0);
    let with = |options: Options| options.scaled_pfaffian_sparse(n, &upper).unwrap();
    let alone = with(trusting().threads(1));
    assert_close(alone, tilings(150, 160), n as f64, "tilings");
    assert_eq!([2, 3, 16].map(|threads| with(trusting().threads(threads))), [alone; 3]);
    for backend in backends() {
        assert_close(
            with(trusting().backend(backend).block_size(12)),
            alone,
            n as f64,
            backend.name(),
        );
    }
    let band = |(k, j): (usize, usize)| match k {
        1 if (j + 1) % 60 > 0 => -1.0,
        60 => {
            if j % 2 == 0 {
                -1.0
            } else {
                1.0
            }
        }
        _ => 0.0,
    };
    let actual = Options::new()
        .scaled_pfaffian_band(&Array2::from_shape_fn((61, 60 * 70), band), Triangle::Lower);
    assert_close(actual.unwrap(), tilings(60, 70), 4200.0, "a hollow band");
}

#[test]
fn a_tree_is_a_product() {
    let rng = &mut seeded(84);
    let (n, upper) = leafy_tree(100_000, || rng.random_range(-300.0f64..300.0).exp());
    let expected =
        upper[..n / 2].iter().fold(Scaled::from(1.0), |product, entry| product * entry.2.into());
    let (entries, sign) = shuffled(rng, n, &upper);
    assert_close(
        Options::new().scaled_pfaffian_sparse(n, &entries).unwrap(),
        expected * sign,
        1024.0,
        "tree",
    );
}

/// Every small graph agrees with the sum over its matchings on whether it has one.
#[test]
fn no_perfect_matching_gives_exactly_zero() {
    let (rng, mut zeros) = (&mut seeded(85), 0);
    for _ in 0..3000 {
        let (n, density) = (2 * rng.random_range(3..8), rng.random_range(0.15..0.35));
        let places = (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
        let places: Vec<_> = places.filter(|_| rng.random_bool(density)).collect();
        let upper =
            places.into_iter().map(|(i, j)| (i, j, rng.random_range(-2.0f64..2.0).exp())).collect();
        let matrix = (n, upper);
        let expected = crate::oracle::exact(&dense(&matrix)).value().unwrap();
        // The errors are small beside the largest entry, not beside each, and these entries differ fiftyfold.
        let condition = || pfaffian::factorize(&dense(&matrix)).unwrap().condition_estimate();
        let units = if expected == 0.0 { 0.0 } else { n as f64 + condition() };
        for actual in [
            trusting().scaled_pfaffian_sparse(n, &matrix.1).unwrap(),
            trusting().by_fronts(n, &matrix.1).unwrap().0.unwrap(),
        ] {
            assert_close(actual, expected.into(), units, &format!("{matrix:?}"));
        }
        zeros += usize::from(expected == 0.0);
    }
    assert!((500..2500).contains(&zeros), "{zeros}");

    // Three odd tori that only one row joins. The numerical work would report its progress.
    let torus = || dimers(&[15, 15], true, || 0.3);
    let (n, mut upper) = side_by_side(side_by_side(torus(), torus()), torus());
    upper.extend((0..n).step_by(7).map(|i| (i, n, 0.7)));
    let watched = trusting().progress(|_, _| ControlFlow::Break(()));
    assert_eq!(watched.scaled_pfaffian_sparse(n + 1, &upper).unwrap(), Scaled::default());
}

/// Rings side by side, each with pf = Π μ + Π t. Along one half t is the larger, and along the other μ,
/// so that either term passes far below the range of floats beside the other.
#[test]
fn long_chains_neither_underflow_nor_overflow() {
    for (length, ratio) in [(40, 2.0), (6000, 2.0), (3000, 8.0), (600, 1024.0)] {
        let n = 2 * length;
        let weight = |i: usize| if i.is_multiple_of(2) == (i < length) { ratio } else { 1.0 };
        let ring = (
            n,
            (1..n)
                .map(|i| (i - 1, i, weight(i - 1)))
                .chain([(0, n - 1, 3.0 * weight(n - 1))])
                .collect(),
        );
        let expected = (0..length / 2).fold(Scaled::from(4.0), |product, _| product * ratio.into());
        // Only on the shortest ring does nothing underflow, and the first run must own up to the others.
        let first_run = trusting().by_fronts(n, &Vec::clone(&ring.1)).unwrap().0;
        assert_eq!(first_run.is_some(), length == 40, "length {length}");
        first_run.inspect(|&actual| assert_close(actual, expected, n as f64, "the first run"));
        assert_close(
            trusting().scaled_pfaffian_sparse(n, &ring.1).unwrap(),
            expected,
            n as f64,
            "a ring",
        );
        let (size, upper) = side_by_side(dimers(&[60, 60], false, || 1.0), ring);
        let actual = trusting().scaled_pfaffian_sparse(size, &upper).unwrap();
        assert_close(actual, expected * tilings(60, 60), size as f64, "a ring beside a grid");
    }
}

/// Open chains side by side, each with modes at its ends. M is block triangular, and its blocks have
/// the eigenvalues 0.5 + 0.4·cos k.
#[test]
fn edge_modes_of_a_wide_sample_keep_their_digits() {
    for (length, width) in [(40, 40), (70, 50)] {
        let mut m: Entries<f64> = (0..length * width).map(|i| (i, i, 0.5)).collect();
        m.extend((width..length * width).map(|i| (i, i - width, 1.0)));
        let bonds = (0..length * width).filter(|i| i % width > 0);
        m.extend(bonds.flat_map(|i| [(i, i - 1, 0.2), (i - 1, i, 0.2)]));
        let momentum =
            |k: usize| std::f64::consts::PI * (k % width + 1) as f64 / (width + 1) as f64;
        let expected = (0..length * width)
            .fold(Scaled::from(1.0), |product, k| product * (0.5 + 0.4 * momentum(k).cos()).into());
        let actual = Options::new().scaled_det_sparse(length * width, &m).unwrap();
        assert_close(actual, expected, 4.0 * (length * width) as f64, "coupled chains");
    }
}

/// Its entries decay below the range of floats, and that does not matter.
#[test]
fn a_strongly_gapped_lattice_needs_no_second_opinion() {
    let (n, mut upper) = dimers(&[80, 80], false, || 1e-9);
    upper.extend((0..n).step_by(2).map(|i| (i, i + 1, 1.0 - 1e-9)));
    let ends = Arc::new(Mutex::new(0));
    let counted = ends.clone();
    let options = trusting().threads(1).progress(move |done, total| {
        *counted.lock().unwrap() += usize::from(done == total);
        ControlFlow::Continue(())
    });
    assert_close(options.by_fronts(n, &upper).unwrap().0.unwrap(), 1.0.into(), n as f64, "gapped");
    assert_eq!(*ends.lock().unwrap(), 1);
}

/// The spokes outweigh every other entry, so all rows would wait for the root. The last row is joined to the
/// hub alone, so they add nothing to the Pfaffian; its zero keeps the analysis from seeing that.
#[test]
fn endless_delays_give_way_to_the_sweep() {
    let (n, mut upper) = dimers(&[100, 360], false, || 1.0);
    upper.extend((0..n).map(|i| (i, n, 100.0)).chain([(n, n + 1, 3.0), (5, n + 1, 0.0)]));
    let analysis = trusting().analyze_sparse(n + 2, &upper).unwrap();
    assert_close(
        analysis.scaled_pfaffian(&upper).unwrap(),
        tilings(100, 360) * 3.0.into(),
        n as f64,
        "hub",
    );
}

#[test]
fn one_analysis_serves_a_pattern() {
    let rng = &mut seeded(86);
    for graph in
        [dimers(&[30, 32], true, || 1.0), dimers(&[2, 100], false, || 1.0), leafy_tree(200, || 1.0)]
    {
        let (n, mut pattern) = graph.clone();
        pattern[3].2 = 0.0;
        let analysis = trusting().analyze_sparse(n, &pattern).unwrap();
        for sample in 0..4 {
            let (_, mut upper) = randomized::<Complex64>(rng, graph.clone());
            upper.retain(|_| sample < 2 || rng.random_bool(0.97));
            let expected = trusting().scaled_pfaffian_sparse(n, &upper).unwrap();
            let units = crate::stable_units(&dense(&(n, upper.clone())));
            assert_close(analysis.scaled_pfaffian(&upper).unwrap(), expected, units, "sample");
        }
        pattern.push((5, n - 40, 0.0));
        assert!(analysis.scaled_pfaffian(&pattern).is_ok());
        pattern.push((5, n - 40, 1.0));
        let error = analysis.scaled_pfaffian(&pattern).unwrap_err();
        assert_eq!((error.kind(), error.entry()), (ErrorKind::InvalidArgument, Some((5, n - 40))));
    }
}

#[test]
fn progress_and_cancellation() {
    let (n, upper) = dimers(&[200, 200], false, || 1.0);
    for threads in [1, 3] {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = seen.clone();
        let analysis = trusting().analyze_sparse(n, &upper).unwrap();
        let options = trusting().threads(threads).progress(move |done, total| {
            log.lock().unwrap().push(done as f64 / total as f64);
            if 2 * done > total { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let error = analysis.with_options(options).scaled_pfaffian(&upper).unwrap_err();
        let seen = seen.lock().unwrap();
        assert!(
            error.kind() == ErrorKind::Cancelled
                && seen.len() >= 2
                && seen.iter().all(|&share| share < 0.95)
        );
    }
}

#[test]
fn refusals_name_the_size_and_the_algorithm() {
    let (rng, n) = (&mut seeded(87), 100_000);
    let places: Vec<_> = (0..6 * n).map(|k| (k % n, rng.random_range(0..n))).collect();
    let upper: Entries<f64> = places.into_iter().map(|(i, j)| (i.min(j), i.max(j), 1.0)).collect();
    let error = trusting().scaled_pfaffian_sparse(n, &upper).unwrap_err();
    assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains(" GB"), "{error}");

    let error = Options::new()
        .algorithm(Algorithm::Berkowitz)
        .scaled_det_sparse(1, &[(0, 0, 1.0)])
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Unsupported && error.to_string().contains("use lu"),
        "{error}"
    );
    let error = Options::new().scaled_det_sparse(2, &[(1, 0, f64::NAN)]).unwrap_err();
    assert_eq!((error.kind(), error.entry()), (ErrorKind::NotFinite, Some((1, 0))));
}

#[test]
fn kept_factors_solve() {
    let rng = &mut seeded(88);
    let (n, upper) = randomized::<f64>(rng, dimers(&[12, 12, 8], true, || 1.0));
    let factors = trusting().factorize_sparse(n, &upper).unwrap().unwrap();
    let expected: Vec<f64> = (0..n).map(|_| random(rng)).collect();
    let mut x = dense(&(n, upper)).dot(&pfaffian::ndarray::aview1(&expected)).to_vec();
    factors.solve(&mut x).unwrap();
    assert!(x.iter().zip(expected).all(|(x, expected)| (x - expected).abs() < 1e-9));
}
