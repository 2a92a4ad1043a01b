//! Large matrices on one and two threads, in turn with a product of the same number of flops.
//!
//! On a shared core a short run can fit into a quiet moment and a long one cannot, so best times
//! favour whichever contender is shorter. Medians of runs that take turns do not.

use std::time::Instant;

use ndarray::{Array2, ShapeBuilder};
use pfaffian::kernel::{Faer, Kernel, OpenBlas, Product, Update};
use pfaffian::ring::Floats;
use pfaffian::{Options, Triangle, Workspace};
use pfaffian_benches::{check, inputs, pfapack, quick, row, selected, thread_counts};

fn main() {
    pfapack::set_threads(1);
    for (n, rounds) in if quick() { [(1000, 5), (2000, 3)] } else { [(2000, 41), (4000, 15)] } {
        if selected("turns", n) {
            take_turns(n, rounds);
        }
    }
}

fn take_turns(n: usize, rounds: usize) {
    let a = inputs::random::<f64>(0, n);
    let expected = pfaffian::scaled_pfaffian(&a).unwrap();
    let (mut copy, mut workspace) = (a.clone(), Workspace::new());
    let mut eliminate = |threads| {
        let options = Options::new().trust(Triangle::Upper).threads(threads);
        copy.assign(&a);
        let start = Instant::now();
        let actual = options.scaled_pfaffian_in_place(copy.view_mut(), &mut workspace);
        let seconds = start.elapsed().as_secs_f64();
        check("pfaffian", actual.unwrap(), expected, 1e-8);
        seconds
    };

    // 2·side³ = n³/3.
    let side = (n as f64 / 6f64.cbrt()).round() as usize;
    let (left, right) = (inputs::random::<f64>(1, side), inputs::random::<f64>(2, side));
    let (column, mut target) = (left.dot(&right.column(side / 3)), Array2::zeros((side, side).f()));
    let mut multiply = |kernel: &dyn Kernel<Floats<f64>>| {
        target.fill(f64::NAN);
        let product = Product::new(target.view_mut(), left.view(), right.view(), Update::Replace);
        let start = Instant::now();
        kernel.multiply(&Floats::new(), product.unwrap());
        let seconds = start.elapsed().as_secs_f64();
        let is_right = (&column - &target.column(side / 3)).iter().all(|miss| miss.abs() < 1e-12);
        assert!(is_right, "a kernel gave a wrong product");
        seconds
    };

    let contenders = [("pfaffian", 1), ("pfaffian", 2), ("faer", 1), ("openblas", 1)];
    let times: Vec<_> = (0..rounds)
        .map(|_| [eliminate(1), eliminate(2), multiply(&Faer), multiply(&OpenBlas)])
        .collect();
    for (k, (contender, threads)) in contenders.into_iter().enumerate() {
        let mut own: Vec<_> = times.iter().map(|round| round[k]).collect();
        own.sort_by(f64::total_cmp);
        if thread_counts().contains(&threads) {
            row("turns", n, threads, contender, "seconds", own[rounds / 2]);
        }
    }
}
