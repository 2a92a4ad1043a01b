//! Perfect matchings, against known counts and brute force.

use pfaffian::ring::Modular;
use pfaffian::{BigInt, Options};
use pfaffian_invariants::ErrorKind;
use pfaffian_invariants::matchings::PlanarGraph;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;

use crate::{assert_close, dense, expect_error, expect_invalid, seeded};

type Edge = (usize, usize);

fn grid(rows: usize, columns: usize) -> PlanarGraph {
    let n = rows * columns;
    let points: Vec<_> = (0..n).map(|v| [(v % columns) as f64, (v / columns) as f64]).collect();
    let across = (0..n).filter(|v| (v + 1) % columns != 0).map(|v| (v, v + 1));
    let edges: Vec<_> = across.chain((columns..n).map(|v| (v, v - columns))).collect();
    PlanarGraph::from_coordinates(&points, &edges).unwrap()
}

/// The squares whose centres have |x| + |y| ≤ order.
fn aztec_diamond(order: i32) -> PlanarGraph {
    let squares = (-order..order).flat_map(|x| (-order..order).map(move |y| [x, y]));
    let squares: Vec<_> =
        squares.filter(|[x, y]| (2 * x + 1).abs() + (2 * y + 1).abs() <= 2 * order).collect();
    let mut edges = Vec::new();
    for (u, &[x, y]) in squares.iter().enumerate() {
        let next = [[x + 1, y], [x, y + 1]].map(|square| squares.binary_search(&square));
        edges.extend(next.into_iter().flatten().map(|v| (u, v)));
    }
    let points: Vec<_> = squares.iter().map(|square| square.map(f64::from)).collect();
    PlanarGraph::from_coordinates(&points, &edges).unwrap()
}

fn brute_force(unmatched: u32, edges: &[Edge], weights: &[i64]) -> i64 {
    if unmatched == 0 {
        return 1;
    }
    let mut sum = 0;
    for (&(u, v), weight) in edges.iter().zip(weights) {
        let ends = 1 << u | 1 << v;
        if unmatched & ends == ends && ends & 1 << unmatched.trailing_zeros() != 0 {
            sum += weight * brute_force(unmatched ^ ends, edges, weights);
        }
    }
    sum
}

/// Whether two edges share a point other than a common end.
fn touch(points: &[[i64; 2]], (a, b): Edge, (c, d): Edge) -> bool {
    let area = |p: usize, q: usize, r: usize| {
        let [p, q, r] = [p, q, r].map(|v| points[v]);
        (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])
    };
    let inside = |p, q, r: usize| {
        area(p, q, r) == 0 && (points[p] < points[r]) == (points[r] < points[q]) && r != p && r != q
    };
    (area(a, b, c) * area(a, b, d) < 0 && area(c, d, a) * area(c, d, b) < 0)
        || inside(a, b, c)
        || inside(a, b, d)
        || inside(c, d, a)
        || inside(c, d, b)
}

/// A random subgraph of a triangulation of lattice points, many of them collinear. Each edge that
/// would cross is first checked to be refused.
fn random_drawing(n: usize, density: f64, rng: &mut SmallRng) -> (Vec<[f64; 2]>, Vec<Edge>) {
    let mut lattice: Vec<[i64; 2]> = (0..25).map(|i| [i % 5, i / 5]).collect();
    lattice.shuffle(rng);
    let points: Vec<_> = lattice[..n].iter().map(|p| p.map(|x| x as f64)).collect();
    let mut pairs: Vec<Edge> = (0..n).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
    pairs.shuffle(rng);
    let mut edges: Vec<Edge> = Vec::new();
    for pair in pairs {
        let crosses = edges.iter().any(|&edge| touch(&lattice, edge, pair));
        edges.push(pair);
        if crosses {
            expect_error(PlanarGraph::from_coordinates(&points, &edges), ErrorKind::NotPlanar);
            edges.pop();
        }
    }
    edges.retain(|_| rng.random_bool(density));
    (points, edges)
}

fn rotation_system(points: &[[f64; 2]], edges: &[Edge], rng: &mut SmallRng) -> Vec<Vec<usize>> {
    let mut rotations = vec![Vec::new(); points.len()];
    for &(u, v) in edges {
        rotations[u].push(v);
        rotations[v].push(u);
    }
    let handedness = if rng.random() { 1.0 } else { -1.0 };
    for (rotation, centre) in rotations.iter_mut().zip(points) {
        let angle =
            |v: usize| handedness * (points[v][1] - centre[1]).atan2(points[v][0] - centre[0]);
        rotation.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
        let start = rng.random_range(0..=rotation.len());
        rotation.rotate_left(start);
    }
    rotations
}

#[test]
fn domino_tilings() {
    assert_eq!(grid(8, 8).count().unwrap(), 12988816.into());
    assert_eq!(grid(12, 12).count().unwrap(), 53060477521960000u64.into());
    assert_eq!(grid(2, 10).count().unwrap(), 89.into());
    assert_eq!(grid(5, 5).count().unwrap(), 0.into());
}

#[test]
fn random_planar_graphs_agree_with_brute_force() {
    let mut rng = seeded(1);
    let (mut negative, mut positive) = (0, 0);
    for _ in 0..400 {
        let n = 2 * rng.random_range(0..8);
        let (points, edges) = random_drawing(n, rng.random_range(0.4..1.0), &mut rng);
        let rotations = rotation_system(&points, &edges, &mut rng);
        for graph in [
            PlanarGraph::from_coordinates(&points, &edges).unwrap(),
            PlanarGraph::from_rotation_system(&rotations).unwrap(),
        ] {
            let expected = |weights: &[i64]| brute_force((1 << n) - 1, graph.edges(), weights);
            assert_eq!(graph.count().unwrap(), expected(&vec![1; edges.len()]).into());
            let weights: Vec<i64> = edges.iter().map(|_| rng.random_range(-9..=9)).collect();
            let sum = expected(&weights);
            assert_eq!(graph.weighted_sum(&weights).unwrap(), BigInt::from(sum));
            negative += usize::from(sum < 0);
            positive += usize::from(sum > 0);

            let halves: Vec<f64> = weights.iter().map(|&x| x as f64 / 2.0).collect();
            let scaled = sum as f64 / f64::from(1 << (n / 2));
            assert_eq!(graph.scaled_weighted_sum(&halves).unwrap().value().unwrap(), scaled);
            match graph.approximate_weighted_sum(&halves, &Options::new()) {
                Ok(found) => assert_close(found.value().unwrap(), scaled, 1e-11 * scaled.abs()),
                Err(error) => assert!(error.kind() == ErrorKind::Inaccurate && sum == 0, "{error}"),
            }
            let count = expected(&vec![1; edges.len()]) as f64;
            assert_close(graph.ln_count().unwrap().exp(), count, 1e-9);
            let matrix = dense(n, &graph.kasteleyn_matrix(&halves).unwrap());
            assert_close(pfaffian::pfaffian(&matrix).unwrap(), scaled, 1e-7);
            let residues: Vec<u64> = weights.iter().map(|x| x.rem_euclid(6) as u64).collect();
            let found =
                graph.weighted_sum_in(&Modular::new(6).unwrap(), &residues, &Options::new());
            assert_eq!(found.unwrap(), sum.rem_euclid(6) as u64);
        }
    }
    assert!(negative > 100 && positive > 100);
}

#[test]
fn bridges_and_components() {
    // Two triangles joined by a bridge, and a separate edge.
    let rotations: [&[usize]; 8] =
        [&[1, 2], &[2, 0], &[0, 1, 3], &[2, 4, 5], &[5, 3], &[3, 4], &[7], &[6]];
    let graph = PlanarGraph::from_rotation_system(&rotations).unwrap();
    assert_eq!(graph.weighted_sum(&[2, 1, 1, -3, 1, 1, 5, 7]).unwrap(), (-210).into());
    let triangles = [[1, 2], [2, 0], [0, 1], [4, 5], [5, 3], [3, 4]];
    assert_eq!(PlanarGraph::from_rotation_system(&triangles).unwrap().count().unwrap(), 0.into());
}

#[test]
fn a_rotation_system_is_accepted_exactly_when_euler_s_formula_holds() {
    let mut rng = seeded(2);
    let mut planar = 0;
    for _ in 0..200 {
        let mut rotations: Vec<Vec<usize>> =
            (0..4).map(|u| (0..4).filter(|&v| v != u).collect()).collect();
        rotations.iter_mut().for_each(|rotation| rotation.shuffle(&mut rng));
        let next = |(u, v): Edge| {
            let at = rotations[v].iter().position(|&w| w == u).unwrap();
            (v, rotations[v][(at + 1) % 3])
        };
        // K₄ has its four faces when all of them are triangles.
        let mut darts = (0..4).flat_map(|u| rotations[u].iter().map(move |&v| (u, v)));
        let result = PlanarGraph::from_rotation_system(&rotations);
        if darts.all(|dart| next(next(next(dart))) == dart) {
            assert_eq!(result.unwrap().count().unwrap(), 3.into());
            planar += 1;
        } else {
            expect_error(result, ErrorKind::NotPlanar);
        }
    }
    assert!(planar > 5);
    let utilities = [[3, 4, 5], [3, 4, 5], [3, 4, 5], [0, 1, 2], [0, 1, 2], [0, 1, 2]];
    expect_error(PlanarGraph::from_rotation_system(&utilities), ErrorKind::NotPlanar);
}

#[test]
fn a_long_strip_goes_through_the_sparse_matrix() {
    let strip = grid(20_000, 2);
    assert!(expect_error(strip.count(), ErrorKind::TooLarge).to_string().contains("`ln_count`"));
    let entries = strip.kasteleyn_matrix(&vec![1.0; strip.edges().len()]).unwrap();
    let count = Options::new().scaled_pfaffian_sparse(40_000, &entries).unwrap();
    let ln_fibonacci = 20_001.0 * 1f64.midpoint(5f64.sqrt()).ln() - 5f64.sqrt().ln();
    assert_eq!(count.sign(), 1.0);
    assert_close(count.ln_abs(), ln_fibonacci, 1e-8);
    assert_close(strip.ln_count().unwrap(), ln_fibonacci, 1e-8);
}

#[test]
fn a_large_grid_agrees_with_kasteleyn_s_product() {
    let square = |k: u32| (2.0 * (std::f64::consts::PI * f64::from(k) / 201.0).cos()).powi(2);
    let row = |j| (1..=100).map(|k| (square(j) + square(k)).ln()).sum::<f64>();
    assert_close(grid(200, 200).ln_count().unwrap(), (1..=100).map(row).sum(), 1e-9);
    assert_eq!(grid(101, 101).ln_count().unwrap(), f64::NEG_INFINITY);
}

#[test]
fn an_aztec_diamond_is_counted_rightly() {
    for order in (1..=64).step_by(3).chain([100]) {
        let expected = f64::from(order * (order + 1) / 2) * 2f64.ln();
        assert!((aztec_diamond(order).ln_count().unwrap() - expected).abs() < 1e-6, "{order}");
    }
}

#[test]
fn a_sum_is_zero_in_floats_if_it_has_no_term_or_they_cancel() {
    let sum = |weights: [f64; 4]| grid(2, 2).approximate_weighted_sum(&weights, &Options::new());
    assert!(sum([1.0, 0.0, 0.0, 1.0]).unwrap().is_zero());
    assert!(sum([1.0, 1.0, -1.0, 1.0]).unwrap().is_zero());
    expect_invalid(sum([1.0, 1.0, f64::NAN, 1.0]), "not finite");
}

#[test]
fn crossings_are_found_among_many() {
    let mut rng = seeded(3);
    let mut planar = 0;
    for _ in 0..20_000 {
        let mut lattice: Vec<[i64; 2]> = (0..16).map(|i| [i % 4, i / 4]).collect();
        lattice.shuffle(&mut rng);
        let points: Vec<_> = lattice.iter().map(|p| p.map(|x| x as f64)).collect();
        let mut edges: Vec<Edge> = (0..16).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
        let count = rng.random_range(2..12);
        edges = edges.partial_shuffle(&mut rng, count).0.to_vec();
        let crosses = (0..count).any(|k| edges[..k].iter().any(|&e| touch(&lattice, e, edges[k])));
        assert_eq!(PlanarGraph::from_coordinates(&points, &edges).is_err(), crosses);
        planar += usize::from(!crosses);
    }
    assert!(planar > 2000);
}

#[test]
fn bad_graphs_and_weights_are_refused() {
    let rotations = |lists: &[&[usize]]| PlanarGraph::from_rotation_system(lists);
    expect_invalid(rotations(&[&[1], &[]]), "does not list");
    expect_invalid(rotations(&[&[0]]), "loop");
    expect_invalid(rotations(&[&[1, 1], &[0, 0]]), "repeated");
    expect_invalid(rotations(&[&[2], &[0]]), "outside");
    let drawn =
        |x: f64, edges: &[Edge]| PlanarGraph::from_coordinates(&[[0.0, 0.0], [x, 0.0]], edges);
    expect_invalid(drawn(f64::NAN, &[]), "coordinate");
    expect_invalid(drawn(1.0, &[(0, 1), (1, 0)]), "repeated");
    expect_error(drawn(-0.0, &[(0, 1)]), ErrorKind::NotPlanar);
    let edge = drawn(1.0, &[(0, 1)]).unwrap();
    expect_invalid(edge.weighted_sum(&[1, 2]), "2 weights for 1 edges");
    expect_invalid(edge.scaled_weighted_sum(&[f64::INFINITY]), "not finite");
}
