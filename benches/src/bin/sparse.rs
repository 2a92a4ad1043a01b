//! Lattices, a tree and a chain, from a list of both triangles' entries, ordering included.
//!
//! With `--save=FOLDER` it writes the matrices that `lu-peers.c` times, each with ln |pf|.

use std::path::Path;

use pfaffian::{Options, Scaled};
use pfaffian_benches::inputs::lattices::{self, Sparse};
use pfaffian_benches::{check, in_turns, memory, quick, row, save_folder, selected, thread_counts};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

#[global_allocator]
static ALLOCATOR: memory::Counting = memory::Counting;

fn main() {
    let mut rng = SmallRng::seed_from_u64(0);
    let mut weight = || rng.random_range(0.5..1.5);
    let (sides, cube, sample, long) = if quick() {
        (&[316][..], 20, 60, &[100_000][..])
    } else {
        (&[316, 512, 1000][..], 32, 200, &[100_000, 1_000_000][..])
    };
    for &side in sides {
        measure("lattice-grid", lattices::dimers(&[side; 2], false, &mut weight), None);
    }
    let side = sides[sides.len() - 1];
    measure(
        "lattice-tilings",
        lattices::dimers(&[side; 2], false, || 1.0),
        Some(lattices::tilings(side, side)),
    );
    measure("lattice-cube", lattices::dimers(&[cube; 3], false, &mut weight), None);
    measure("lattice-localizer", lattices::localizer(sample, 0.05, || weight() - 1.0), None);
    for &n in long {
        let product = |(_, upper): &Sparse<f64>| {
            let pairs = upper.iter().filter(|&&(i, j, _)| i ^ 1 == j);
            Some(pairs.fold(Scaled::from(1.0), |product, entry| product * entry.2.into()))
        };
        let (tree, chain) =
            (lattices::leafy_tree(n, &mut weight), lattices::dimers(&[n], false, &mut weight));
        for (work, matrix) in [("lattice-tree", tree), ("lattice-chain", chain)] {
            let expected = product(&matrix);
            measure(work, matrix, expected);
        }
    }
}

/// Without an `expected` value, the peers check the magnitude, and the matrix in reverse order the sign.
fn measure(work: &str, (n, upper): Sparse<f64>, expected: Option<Scaled<f64>>) {
    if !selected(work, n) {
        return;
    }
    let mut entries: Vec<_> =
        upper.into_iter().flat_map(|(i, j, a)| [(i, j, a), (j, i, -a)]).collect();
    entries.sort_by_key(|&(i, j, _)| (j, i));
    let solve = |threads, entries: &[_]| {
        Options::new().threads(threads).scaled_pfaffian_sparse(n, entries).unwrap()
    };
    let (bytes, pfaffian) = memory::peak(|| solve(1, &entries));
    row(work, n, 1, "pfaffian", "bytes", bytes as f64);
    let reversed = || {
        solve(1, &entries.iter().map(|&(i, j, a)| (n - 1 - j, n - 1 - i, a)).collect::<Vec<_>>())
    };
    check(work, pfaffian, expected.unwrap_or_else(reversed), 1e-8);

    let (counts, analysis) =
        (thread_counts(), Options::new().threads(1).analyze_sparse(n, &entries).unwrap());
    let times = in_turns(counts.len() + 1, if expected.is_some() { 2.0 } else { 12.0 }, |k| {
        match counts.get(k) {
            Some(&threads) => assert_eq!(solve(threads, &entries), pfaffian),
            None => assert_eq!(analysis.scaled_pfaffian(&entries).unwrap(), pfaffian),
        }
    });
    for (&threads, times) in counts.iter().zip(&times) {
        row(work, n, threads, "pfaffian", "seconds", times[0]);
    }
    row(work, n, 1, "pfaffian-analyzed", "seconds", times[counts.len()][0]);
    if let Some(folder) = save_folder().filter(|_| expected.is_none()) {
        save(&folder.join(format!("{work}-{n}.sparse")), n, &entries, pfaffian);
    }
}

/// As raw doubles: n, the count and ln |pf|, and then each entry's row, column and value, by columns.
fn save(path: &Path, n: usize, entries: &[(usize, usize, f64)], pfaffian: Scaled<f64>) {
    let triples = entries.iter().map(|&(i, j, a)| [i as f64, j as f64, a]);
    let numbers =
        [[n as f64, entries.len() as f64, pfaffian.ln_abs()]].into_iter().chain(triples).flatten();
    std::fs::write(path, numbers.flat_map(f64::to_ne_bytes).collect::<Vec<u8>>()).unwrap();
}
