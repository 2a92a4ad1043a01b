//! One dense Pfaffian beside PFAPACK and t4a-faer, and the products that bound its speed.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::pfaffian as t4a;
use ndarray::{Array2, ShapeBuilder};
use pfaffian::kernel::{Blocked, Faer, Kernel, OpenBlas, Product, Update};
use pfaffian::ring::Floats;
use pfaffian::{Complex32, Complex64, Options, Scaled, Triangle, Workspace};
use pfaffian_benches::pfapack::{self, Dense, Routine};
use pfaffian_benches::{check, inputs, quick, row, selected, thread_counts, time, time_in_place};

/// Small matrices are timed in sets of about this many entries, which fit the second-level cache.
const SET_ENTRIES: usize = 1 << 14;

fn main() {
    pfapack::set_threads(1);
    dense::<f64>(
        "dense-f64",
        &[4, 10, 16, 32, 64, 100, 128, 200, 256, 500, 512, 1000, 1024, 1200, 2000, 2048, 4000],
    );
    dense::<f32>("dense-f32", &[32, 100, 500, 1000, 2000]);
    dense::<Complex64>("dense-c64", &[32, 100, 500, 1000, 2000]);
    dense::<Complex32>("dense-c32", &[32, 100, 500, 1000]);
    [500, 1000, 2000, 4000].into_iter().for_each(beside_blis);
    products(1000);
    products(2000);
}

fn dense<T: Routine + faer::traits::ComplexField>(work: &str, sizes: &[usize]) {
    let input = if size_of::<<T as num_complex::ComplexFloat>::Real>() == 4 {
        inputs::noisy_pairing::<T>
    } else {
        inputs::random::<T>
    };
    for &n in sizes.iter().filter(|&&n| selected(work, n) && !(quick() && n > 2000)) {
        let set: Vec<_> =
            (0..SET_ENTRIES.div_ceil(n * n)).map(|seed| input(seed as u64, n)).collect();
        let expected: Vec<_> = set.iter().map(|a| pfaffian::scaled_pfaffian(a).unwrap()).collect();
        let checked = |contender: &str, (seconds, results): (f64, Vec<Scaled<T>>)| {
            let tolerance = inputs::epsilon::<T>().sqrt();
            results
                .iter()
                .zip(&expected)
                .for_each(|(&actual, &expected)| check(contender, actual, expected, tolerance));
            seconds
        };
        let best_triangle =
            |time: &dyn Fn(Triangle) -> f64| time(Triangle::Upper).min(time(Triangle::Lower));

        for threads in thread_counts() {
            let seconds = best_triangle(&|triangle| {
                let (options, mut workspace) =
                    (Options::new().trust(triangle).threads(threads), Workspace::new());
                checked(
                    "pfaffian",
                    time_in_place(&set, |a| {
                        options.scaled_pfaffian_in_place(a.view_mut(), &mut workspace).unwrap()
                    }),
                )
            });
            row(work, n, threads, "pfaffian", "seconds", seconds);
        }
        let options = Options::new().threads(1);
        let seconds =
            checked("pfaffian", time_in_place(&set, |a| options.scaled_pfaffian(&*a).unwrap()));
        row(work, n, 1, "pfaffian-validating", "seconds", seconds);
        if std::env::args().any(|argument| argument == "--no-peers") {
            continue;
        }

        let seconds = best_triangle(&|triangle| {
            let mut routine = Dense::new(n, triangle, b'P');
            let (seconds, results) =
                time_in_place(&set, |a| routine.pfaffian(a.as_slice_memory_order_mut().unwrap()));
            checked("pfapack", (seconds, results.into_iter().map(Scaled::from).collect()))
        });
        row(work, n, 1, "pfapack", "seconds", seconds);

        let mut memory = MemBuffer::new(t4a::pfaffian_scratch::<T>(n));
        let (seconds, results) = time_in_place(&set, |a| {
            let a = faer::MatRef::from_column_major_slice(a.as_slice_memory_order().unwrap(), n, n);
            t4a::pfaffian(a, faer::Par::Seq, MemStack::new(&mut memory)).unwrap()
        });
        row(
            work,
            n,
            1,
            "t4a-faer",
            "seconds",
            checked("t4a-faer", (seconds, results.into_iter().map(Scaled::from).collect())),
        );
    }
}

/// The contenders take turns, so that a busy host slows both.
fn beside_blis(n: usize) {
    if !selected("blis", n) || (quick() && n > 2000) {
        return;
    }
    let a = [inputs::random::<f64>(0, n)];
    let expected = pfaffian::scaled_pfaffian(&a[0]).unwrap();
    let (mut workspace, mut work) = (Workspace::new(), Vec::new());
    for triangle in [Triangle::Upper, Triangle::Lower] {
        let options = Options::new().trust(triangle).threads(1);
        for block in [32, 64] {
            let (seconds, results) = time_in_place(&a, |a| {
                options.scaled_pfaffian_in_place(a.view_mut(), &mut workspace).unwrap()
            });
            check("pfaffian", results[0], expected, 1e-8);
            row("blis", n, 1, "pfaffian", "seconds", seconds);
            let (seconds, results) = time_in_place(&a, |a| {
                pfapack::on_blis(a.as_slice_memory_order_mut().unwrap(), triangle, block, &mut work)
            });
            check("PFAPACK on BLIS", results[0].into(), expected, 1e-8);
            row("blis", n, 1, "pfapack-blis", "seconds", seconds);
        }
    }
}

fn products(n: usize) {
    if !selected("product", n) {
        return;
    }
    let (a, b) = (inputs::random::<f64>(1, n), inputs::random::<f64>(2, n));
    let expected = a.dot(&b.column(n / 3));
    let mut c = Array2::zeros((n, n).f());
    let kernels: [(&str, &dyn Kernel<Floats<f64>>); 3] =
        [("blocked", &Blocked), ("faer", &Faer), ("openblas", &OpenBlas)];
    for (name, kernel) in kernels {
        c.fill(f64::NAN);
        let (seconds, ()) = time(|| {
            kernel.multiply(
                &Floats::new(),
                Product::new(c.view_mut(), a.view(), b.view(), Update::Replace).unwrap(),
            )
        });
        assert!(
            (&expected - &c.column(n / 3)).iter().all(|miss| miss.abs() < 1e-12),
            "{name} gave a wrong product"
        );
        row("product", n, 1, name, "seconds", seconds);
    }
}
