//! Rings in site order, on which partial pivoting lets entries grow exponentially.

use ndarray::Array2;
use pfaffian::Triangle;
use pfaffian_invariants::ErrorKind;
use pfaffian_invariants::topology::{TopologyOptions, majorana_number};

use crate::{dense, expect_error};

/// A Kitaev ring with the hopping and pairing of first and second neighbours, with both ends.
fn rings(sites: usize, mu: f64, neighbours: [(f64, f64); 2]) -> [Vec<(usize, usize, f64)>; 2] {
    [1.0, -1.0].map(|twist| {
        let mut entries = Vec::new();
        let mut couple = |i: usize, j: usize, x: f64| {
            entries.extend([(2 * i, 2 * j + 1, x), (2 * j + 1, 2 * i, -x)]);
        };
        for i in 0..sites {
            couple(i, i, -mu);
            for (j, (hopping, pairing)) in (i + 1..).zip(neighbours) {
                let sign = if j < sites { 1.0 } else { twist };
                couple(i, j % sites, sign * (pairing - hopping));
                couple(j % sites, i, -sign * (pairing + hopping));
            }
        }
        entries
    })
}

#[test]
fn rings_with_second_neighbours_are_topological() {
    for (sites, mu, neighbours) in
        [(150, 1.0, [(1.0, 0.6), (-1.0, -0.8)]), (100, 1.1, [(1.0, 0.1), (-0.6, -0.6)])]
    {
        let (n, [periodic, antiperiodic]) = (2 * sites, rings(sites, mu, neighbours));
        assert_eq!(majorana_number(&dense(n, &periodic), &dense(n, &antiperiodic)).unwrap(), -1);
        let sparse = TopologyOptions::new().majorana_number_sparse(n, &periodic, &antiperiodic);
        assert_eq!(sparse.unwrap(), -1);
    }
}

/// Seven such rings along the diagonal make a band that is not reordered, and is as wide as one.
#[test]
fn a_wide_band_has_its_gap() {
    let (sites, copies) = (100, 7);
    let bands = rings(sites, 1.1, [(1.0, 0.1), (-0.6, -0.6)]).map(|entries| {
        let (size, ring) = (2 * sites, dense(2 * sites, &entries));
        Array2::from_shape_fn((size, copies * size), |(below, j)| {
            *ring.get((j % size + below, j % size)).unwrap_or(&0.0)
        })
    });
    let with = |options: TopologyOptions| {
        options.majorana_number_band(&bands[0], &bands[1], Triangle::Lower)
    };
    assert_eq!(with(TopologyOptions::new()).unwrap(), -1);
    // The gap is 1.33, and the largest row sum 4.3.
    assert_eq!(with(TopologyOptions::new().gap_tolerance(0.2)).unwrap(), -1);
    let gap = expect_error(with(TopologyOptions::new().gap_tolerance(0.5)), ErrorKind::ClosedGap);
    assert!((1.32..1.5).contains(&gap.size().unwrap()), "{gap}");
}
