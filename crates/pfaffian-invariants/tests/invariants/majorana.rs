//! Real skew input: dense, band, sparse and exact.

use ndarray::{Array2, array};
use pfaffian::{Algorithm, BigRational, Options, Triangle};
use pfaffian_invariants::models::{KitaevChain, Nanowire};
use pfaffian_invariants::topology::{Boundary, TopologyOptions, majorana_number};
use pfaffian_invariants::{ErrorKind, Result, Symmetry};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::{assert_close, dense, expect_error, expect_invalid, random_unitary, seeded};

type Entries = Vec<(usize, usize, f64)>;

const ENDS: [Boundary; 2] = [Boundary::Periodic, Boundary::Antiperiodic];

fn kitaev(pairing: f64, potentials: &[f64]) -> [Entries; 2] {
    ENDS.map(|ends| KitaevChain::new(1.0, pairing).ring(potentials, ends))
}

fn sparse(n: usize, [periodic, antiperiodic]: &[Entries; 2]) -> Result<i32> {
    TopologyOptions::new().majorana_number_sparse(n, periodic, antiperiodic)
}

/// A Kitaev ring with its sites numbered 0, L − 1, 1, …, in a band whose padding is NaN.
fn folded_band(n: usize, entries: &Entries, triangle: Triangle) -> Array2<f64> {
    const KD: usize = 5;
    let fold = |row: usize| (4 * (row / 2)).min(2 * n - 2 - 4 * (row / 2)) + row % 2;
    let folded: Entries = entries.iter().map(|&(i, j, x)| (fold(i), fold(j), x)).collect();
    let matrix = dense(n, &folded);
    let above = if triangle == Triangle::Upper { KD } else { 0 };
    Array2::from_shape_fn((KD + 1, n), |(row, j)| {
        *matrix.get(((j + row).wrapping_sub(above), j)).unwrap_or(&f64::NAN)
    })
}

/// The results for dense, sparse, shuffled and both band forms of a Kitaev ring.
fn in_every_storage(options: &TopologyOptions, n: usize, pair: &[Entries; 2]) -> Vec<Result<i32>> {
    let mut order: Vec<usize> = (0..n).collect();
    order.shuffle(&mut seeded(1));
    let shuffle = |entries: &Entries| -> Entries {
        entries.iter().map(|&(i, j, x)| (order[i], order[j], x)).collect()
    };
    let mut results = vec![
        options.majorana_number(&dense(n, &pair[0]), &dense(n, &pair[1])),
        options.majorana_number_sparse(n, &pair[0], &pair[1]),
        options.majorana_number_sparse(n, &shuffle(&pair[0]), &shuffle(&pair[1])),
    ];
    for triangle in [Triangle::Upper, Triangle::Lower] {
        let [first, second] = pair.each_ref().map(|a| folded_band(n, a, triangle));
        results.push(options.majorana_number_band(&first, &second, triangle));
    }
    results
}

#[test]
fn clean_kitaev_chain_in_every_storage() {
    let options = TopologyOptions::new();
    for sites in [1, 2, 3, 4, 25, 50] {
        for pairing in [1.0, -0.4] {
            for (mu, expected) in [(1.0, -1), (3.0, 1), (-1.9, -1), (-2.1, 1)] {
                let pair = kitaev(pairing, &vec![mu; sites]);
                for result in in_every_storage(&options, 2 * sites, &pair) {
                    assert_eq!(result.unwrap(), expected, "{sites} sites, μ = {mu}");
                }
            }
            for result in in_every_storage(&options, 2 * sites, &kitaev(pairing, &vec![2.0; sites]))
            {
                let error = expect_error(result, ErrorKind::ClosedGap);
                assert!(error.size().unwrap() < 1e-14);
                // The gap closes at k = π, which a periodic ring has when its length is even.
                assert_eq!(error.boundary(), Some(ENDS[sites % 2]));
            }
        }
    }
}

#[test]
fn disordered_chain_follows_the_product_rule() {
    let mut rng = seeded(2);
    let mut topological = 0;
    for trial in 0..60 {
        let sites = rng.random_range(2..60);
        let potentials: Vec<f64> = (0..sites).map(|_| rng.random_range(-5.4..5.4)).collect();
        let ln_ratio: f64 = potentials.iter().map(|mu| (mu.abs() / 2.0).ln()).sum();
        let options = TopologyOptions::new().exact(trial % 10 == 0);
        for result in in_every_storage(&options, 2 * sites, &kitaev(1.0, &potentials)) {
            assert_eq!(result.unwrap(), ln_ratio.signum() as i32);
        }
        topological += usize::from(ln_ratio < 0.0);
    }
    assert!((15..45).contains(&topological));
}

#[test]
fn a_long_ring_tells_a_tiny_gap_from_a_closed_one() {
    let sites = 20_000;
    let number = |mu| sparse(2 * sites, &kitaev(0.7, &vec![mu; sites]));
    assert_eq!(number(2.0 - 1e-10).unwrap(), -1);
    assert_eq!(number(2.0 + 1e-10).unwrap(), 1);
    expect_error(number(2.0), ErrorKind::ClosedGap);
    expect_error(number(2.0f64.next_up()), ErrorKind::ClosedGap);
}

#[test]
fn end_modes_of_an_open_chain_close_the_gap() {
    let n = 160;
    let mut pair = kitaev(1.0, &[1.0; 80]);
    pair.iter_mut().for_each(|a| a.retain(|(i, j, _)| i.abs_diff(*j) < 4));
    for result in in_every_storage(&TopologyOptions::new(), n, &pair) {
        expect_error(result, ErrorKind::ClosedGap);
    }
}

#[test]
fn a_planted_gap_is_found_in_a_random_basis_at_any_scale() {
    let mut rng = seeded(3);
    for n in [4, 30, 120] {
        let basis = random_unitary(n, 0.0, &mut rng).mapv(|z| z.re);
        let planted = |lowest: f64| {
            let mut a = Array2::zeros((n, n));
            for i in (0..n).step_by(2) {
                a[[i, i + 1]] = if i == 0 { lowest } else { 1.0 + i as f64 / n as f64 };
            }
            basis.dot(&(&a - &a.t())).dot(&basis.t())
        };
        for scale in [1.0, 1e-280, 1e280] {
            let number =
                |lowest| majorana_number(&(planted(1.0) * scale), &(planted(lowest) * scale));
            assert_eq!(number(1e-11).unwrap(), 1);
            assert_eq!(number(-1e-11).unwrap(), -1);
            expect_error(number(0.0), ErrorKind::ClosedGap);
        }
    }
}

#[test]
fn many_small_energies_are_not_a_closed_gap() {
    let n = 20_000;
    let blocks = |first: f64| -> Entries {
        let energy = |i| match i {
            0 => first,
            _ => 1e-10,
        };
        let pairs = (0..n).step_by(2);
        pairs.flat_map(|i| [(i, i + 1, energy(i)), (i + 1, i, -energy(i))]).collect()
    };
    assert_eq!(sparse(n, &[blocks(1.0), blocks(-1.0)]).unwrap(), -1);
}

#[test]
fn the_reported_size_is_the_gap() {
    let pair = kitaev(1.0, &[2.001; 40]);
    for result in in_every_storage(&TopologyOptions::new().gap_tolerance(3e-4), 80, &pair) {
        let error = expect_error(result, ErrorKind::ClosedGap);
        assert_close(error.size().unwrap(), 0.001, 1e-8);
    }
    for result in in_every_storage(&TopologyOptions::new().gap_tolerance(2e-4), 80, &pair) {
        assert_eq!(result.unwrap(), 1);
    }
}

#[test]
fn a_bloch_matrix_of_pure_rounding_is_closed() {
    let block = |x: f64| array![[0.0, x], [-x, 0.0]];
    let error = expect_error(majorana_number(&block(4.0), &block(2e-16)), ErrorKind::ClosedGap);
    assert_eq!(error.boundary(), Some(Boundary::Antiperiodic));
    expect_error(majorana_number(&block(0.0), &block(0.0)), ErrorKind::ClosedGap);
}

#[test]
fn exact_mode_decides_one_ulp_from_the_transition() {
    let exact = TopologyOptions::new().exact(true);
    let results = |mu| in_every_storage(&exact, 24, &kitaev(1.0, &[mu; 12]));
    for (mu, expected) in [(2f64.next_down(), -1), (2f64.next_up(), 1)] {
        results(mu).into_iter().for_each(|result| assert_eq!(result.unwrap(), expected));
    }
    for result in results(2.0) {
        assert_eq!(expect_error(result, ErrorKind::ClosedGap).size(), Some(0.0));
    }
    let ambiguous = array![[0.0, 1e-20], [1e-20, 0.0]];
    let result = exact.majorana_number(&array![[0.0, 1.0], [-1.0, 0.0]], &ambiguous);
    expect_error(result, ErrorKind::ClosedGap);
}

#[test]
fn rational_matrices() {
    let rational = |x: f64| BigRational::from_float(x).unwrap();
    let ring = |mu| kitaev(0.5, &[mu; 4]).map(|a| dense(8, &a).mapv(rational));
    let number =
        |[p, a]: [Array2<BigRational>; 2]| TopologyOptions::new().majorana_number_rational(&p, &a);
    assert_eq!(number(ring(1.0)).unwrap(), -1);
    assert_eq!(number(ring(3.0)).unwrap(), 1);
    expect_error(number(ring(2.0)), ErrorKind::ClosedGap);
    let mut broken = ring(1.0);
    broken[1][[0, 5]] = rational(0.25);
    let error = expect_error(number(broken), ErrorKind::BrokenSymmetry);
    assert_eq!(error.size(), Some(0.25));
}

#[test]
fn a_matrix_that_is_not_skew_is_named_with_its_entry() {
    let options = TopologyOptions::new();
    // The periodic gap is closed too, which must not hide the fault.
    let mut pair = kitaev(1.0, &[2.0; 50]);
    pair[1].push((31, 32, 1e-3));
    for result in
        [sparse(100, &pair), options.majorana_number(&dense(100, &pair[0]), &dense(100, &pair[1]))]
    {
        let error = expect_error(result, ErrorKind::BrokenSymmetry);
        assert_eq!(error.symmetry(), Some(Symmetry::Skew));
        assert_eq!(error.entry(), Some((31, 32)));
        assert_eq!(error.boundary(), Some(Boundary::Antiperiodic));
        assert_close(error.size().unwrap(), 1e-3, 1e-12);
    }
}

#[test]
fn a_tolerated_miss_must_be_below_the_gap() {
    let loose = TopologyOptions::new().symmetry_tolerance(1e-2);
    let number = |mu| {
        let mut pair = kitaev(1.0, &[mu; 2]);
        pair[0].push((0, 1, 1e-3));
        loose.majorana_number_sparse(4, &pair[0], &pair[1])
    };
    assert_eq!(number(1.0).unwrap(), -1);
    assert!(expect_error(number(2.0), ErrorKind::ClosedGap).to_string().contains("too rough"));
}

#[test]
fn bad_input_is_refused() {
    let zeros = |rows, columns| Array2::<f64>::zeros((rows, columns));
    let unit = array![[0.0, 1.0], [-1.0, 0.0]];
    assert_eq!(majorana_number(&zeros(0, 0), &zeros(0, 0)).unwrap(), 1);
    expect_invalid(majorana_number(&zeros(3, 3), &zeros(3, 3)), "odd");
    expect_invalid(majorana_number(&unit, &zeros(2, 4)), "not square");
    expect_invalid(majorana_number(&unit, &zeros(4, 4)), "size 4");
    expect_invalid(majorana_number(&unit, &(&unit * f64::NAN)), "not finite");
    expect_invalid(sparse(2, &[vec![(0, 2, 1.0)], vec![]]), "outside");
    expect_invalid(sparse(2, &[vec![(0, 1, 1e308); 2], vec![(0, 1, 0.0)]]), "overflows");
    expect_error(sparse(usize::MAX - 1, &kitaev(1.0, &[1.0])), ErrorKind::ClosedGap);
    let options = TopologyOptions::new;
    expect_invalid(options().gap_tolerance(f64::NAN).majorana_number(&unit, &unit), "tolerance");
    let no_rows = options().majorana_number_band(&zeros(0, 2), &zeros(0, 2), Triangle::Lower);
    expect_invalid(no_rows, "diagonal");
    let long = kitaev(1.0, &[1.0; 3000]);
    let result = options().exact(true).majorana_number_sparse(6000, &long[0], &long[1]);
    expect_error(result, ErrorKind::TooLarge);
}

#[test]
fn an_inaccurate_recursion_is_an_error() {
    let mut rng = seeded(4);
    let recursion = Options::new().algorithm(Algorithm::FaddeevLeverrier);
    let options = TopologyOptions::new().pfaffian_options(recursion);
    let mut number = |sites| {
        let potentials: Vec<f64> = (0..sites).map(|_| rng.random_range(2.5..6.0)).collect();
        let [periodic, antiperiodic] = kitaev(1.0, &potentials).map(|a| dense(2 * sites, &a));
        options.majorana_number(&periodic, &antiperiodic)
    };
    assert_eq!(number(4).unwrap(), 1);
    let error = expect_error(number(70), ErrorKind::Pfaffian);
    assert_eq!(error.pfaffian_error().unwrap().kind(), pfaffian::ErrorKind::Inaccurate);
}

fn wire_ring(wire: &Nanowire, disorder: &Array2<f64>) -> [Entries; 2] {
    ENDS.map(|ends| wire.ring(disorder, ends).unwrap())
}

#[test]
fn clean_nanowire_turns_topological_at_the_critical_field() {
    for (mu, sites) in [(0.0, 1), (0.4, 101), (-0.3, 100)] {
        let critical = f64::hypot(0.25, mu);
        let number = |factor: f64| {
            let wire = Nanowire::new(0.5, 0.25).chemical_potential(mu).zeeman(critical * factor);
            sparse(4 * sites, &wire_ring(&wire, &Array2::zeros((sites, 1))))
        };
        assert_eq!(number(1.0 - 1e-9).unwrap(), 1);
        assert_eq!(number(1.0 + 1e-9).unwrap(), -1);
        expect_error(number(1.0), ErrorKind::ClosedGap);
    }
}

#[test]
fn disordered_wire_with_channels_agrees_with_dense_pfaffians() {
    let mut rng = seeded(5);
    let mut topological = 0;
    for _ in 0..16 {
        let disorder = Array2::from_shape_fn((20, 3), |_| rng.random_range(-0.5..0.5));
        let wire = Nanowire::new(0.4, 0.2).channels(3).zeeman(0.6);
        let pair = wire_ring(&wire.chemical_potential(rng.random_range(-0.5..3.0)), &disorder);
        let sign = |a: &Entries| pfaffian::scaled_pfaffian(&dense(240, a)).unwrap().sign() as i32;
        let expected: i32 = pair.iter().map(sign).product();
        assert_eq!(sparse(240, &pair).unwrap(), expected);
        topological += usize::from(expected < 0);
    }
    assert!((1..16).contains(&topological));
    let one_column = Array2::zeros((5, 1));
    expect_invalid(Nanowire::new(0.4, 0.2).channels(2).ring(&one_column, ENDS[0]), "2 channels");
}

#[test]
fn the_number_of_a_disordered_wire_changes_only_through_a_closed_gap() {
    let mut rng = seeded(6);
    for _ in 0..2 {
        let disorder = Array2::from_shape_fn((60, 2), |_| rng.random_range(-0.5..0.5));
        let number = |zeeman| {
            sparse(480, &wire_ring(&Nanowire::new(0.4, 0.2).channels(2).zeeman(zeeman), &disorder))
        };
        let mut fields: [f64; 2] = [0.0, 0.8];
        assert_eq!(fields.map(|zeeman| number(zeeman).unwrap()), [1, -1]);
        while let Ok(found) = number(fields[0].midpoint(fields[1])) {
            fields[usize::from(found < 0)] = fields[0].midpoint(fields[1]);
            assert!(fields[1] - fields[0] > 1e-14, "the number changed with the gap open");
        }
        expect_error(number(fields[0].midpoint(fields[1])), ErrorKind::ClosedGap);
        assert!(fields[1] - fields[0] < 1e-5, "a gapped wire was refused");
    }
}

#[test]
fn a_constant_potential_shifts_the_chemical_potential() {
    let wire = Nanowire::new(0.4, 0.2).channels(2).zeeman(0.6);
    let shifted = dense(24, &wire_ring(&wire, &Array2::from_elem((3, 2), 0.3))[1]);
    let lowered = dense(24, &wire_ring(&wire.chemical_potential(-0.3), &Array2::zeros((3, 2)))[1]);
    shifted.iter().zip(lowered).for_each(|(&a, b)| assert_close(a, b, 1e-14));
}

/// Kitaev rings on a torus, joined by a hopping that shifts μ by cos k for each transverse momentum k.
fn coupled_rings(sites: usize, count: usize, mu: f64) -> [Entries; 2] {
    let [_, mut potential] = kitaev(0.7, &vec![0.5; sites]);
    potential.retain(|&(i, j, _)| i / 2 == j / 2);
    kitaev(0.7, &vec![mu; sites]).map(|ring| {
        let mut entries = Entries::new();
        for own in 0..count {
            let others = [(own + 1) % count, (own + count - 1) % count];
            for (other, block) in [(own, &ring), (others[0], &potential), (others[1], &potential)] {
                let place = |ring: usize, i: usize| 2 * sites * ring + i;
                entries.extend(block.iter().map(|&(i, j, x)| (place(own, i), place(other, j), x)));
            }
        }
        entries
    })
}

#[test]
fn a_wide_torus_follows_its_transverse_modes() {
    let (sites, count) = (40, 36);
    let of = |mu| sparse(2 * sites * count, &coupled_rings(sites, count, mu));
    // Modes pair up as ±k, so only k = 0 and π count.
    for (mu, expected) in
        [(0.3, 1), (1.6, -1), (2.9, -1), (3.2, 1), (1.0 + 1e-7, -1), (1.0 - 1e-7, 1)]
    {
        assert_eq!(of(mu).unwrap(), expected, "μ = {mu}");
    }
    for mu in [1.0, 2.0, 3.0] {
        assert!(expect_error(of(mu), ErrorKind::ClosedGap).size().unwrap() < 1e-13);
    }
    let mut broken = coupled_rings(sites, count, 0.3);
    broken[1].push((900, 7, 1e-3));
    let error = expect_error(sparse(2 * sites * count, &broken), ErrorKind::BrokenSymmetry);
    assert_eq!((error.entry(), error.boundary()), (Some((7, 900)), Some(ENDS[1])));
}
