//! Bands beside PFAPACK, sparse rings, row updates beside a fresh Pfaffian, and the factorization.
//!
//! `--crossover` times the band sweep beside the dense elimination instead, and `--delays` times the
//! updater at several delays.

use std::hint::black_box;
use std::time::Instant;

use ndarray::{Array2, ShapeBuilder, s};
use pfaffian::{Options, Scaled, Triangle, Updater, Workspace};
use pfaffian_benches::{check, inputs, memory, pfapack, quick, row, selected, time, time_in_place};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

#[global_allocator]
static ALLOCATOR: memory::Counting = memory::Counting;

/// Prints the time of `work` and the most memory that it holds, and gives its result.
fn measure(name: &str, n: usize, mut work: impl FnMut() -> Scaled<f64>) -> Scaled<f64> {
    let (bytes, _) = memory::peak(&mut work);
    let (seconds, pfaffian) = time(work);
    row(name, n, 1, "pfaffian", "seconds", seconds);
    row(name, n, 1, "pfaffian", "bytes", bytes as f64);
    pfaffian
}

fn options() -> Options {
    Options::new().threads(1).trust(Triangle::Lower)
}

/// The lower band storage of a random matrix.
fn random_band(n: usize, kd: usize) -> Array2<f64> {
    let mut rng = SmallRng::seed_from_u64(kd as u64);
    Array2::from_shape_simple_fn((kd + 1, n).f(), || rng.random_range(-1.0..1.0))
}

fn of_band(band: &Array2<f64>) -> Scaled<f64> {
    options().scaled_pfaffian_band(band, Triangle::Lower).unwrap()
}

fn bands() {
    pfapack::set_threads(1);
    let (compared, long) =
        if quick() { (4000, &[100_000][..]) } else { (20_000, &[100_000, 1_000_000][..]) };
    for kd in [8, 32] {
        let name = format!("band-kd{kd}");
        for &n in [compared].iter().chain(long).filter(|&&n| selected(&name, n)) {
            let band = random_band(n, kd);
            let ours = measure(&name, n, || of_band(&band));
            // Read backwards, this is the upper storage of the matrix in reverse order.
            let reversed = band.slice(s![..;-1, ..;-1]);
            let sign = Scaled::from(if n % 4 == 0 { 1.0 } else { -1.0 });
            let backwards = options().scaled_pfaffian_band(&reversed, Triangle::Upper).unwrap();
            check("the reversed band", backwards * sign, ours, 1e-7);
            if n == compared {
                row(&name, n, 1, "pfapack", "seconds", peer(&band, ours));
            }
        }
    }
}

/// PFAPACK's better time over the two triangles. A run takes seconds, so each is timed once.
fn peer(lower: &Array2<f64>, expected: Scaled<f64>) -> f64 {
    let (kd, n) = (lower.nrows() - 1, lower.ncols());
    let upper = Array2::from_shape_fn((kd + 1, n).f(), |(k, j)| {
        (j + k).checked_sub(kd).map_or(0.0, |i| -lower[[kd - k, i]])
    });
    let runs = [(upper, Triangle::Upper), (lower.clone(), Triangle::Lower)];
    let times = runs.map(|(mut band, triangle)| {
        let start = Instant::now();
        let [mantissa, tens] =
            pfapack::band(band.as_slice_memory_order_mut().unwrap(), n, kd, triangle);
        let (seconds, twos) = (start.elapsed().as_secs_f64(), tens * std::f64::consts::LOG2_10);
        check("pfapack", Scaled::new(mantissa * twos.fract().exp2(), twos as i64), expected, 1e-7);
        seconds
    });
    times[0].min(times[1])
}

/// A ring with its rows shuffled. Its even links are so strong that they give the Pfaffian.
fn rings() {
    let sizes = if quick() { &[100_000][..] } else { &[100_000, 1_000_000] };
    for &n in sizes.iter().filter(|&&n| selected("sparse-ring", n)) {
        let mut rng = SmallRng::seed_from_u64(1);
        let (mut place, mut expected): (Vec<_>, _) = ((0..n).collect(), Scaled::from(1.0));
        for i in 1..n {
            let j = rng.random_range(0..=i);
            place.swap(i, j);
            expected = if i == j { expected } else { -expected };
        }
        let mut entries = Vec::new();
        for i in 0..n {
            let link = rng.random_range(0.5..1.0) + if i % 2 == 0 { 1.0 } else { 0.0 };
            expected *= if i % 2 == 0 { link } else { 1.0 }.into();
            let (i, j) = (place[i], place[(i + 1) % n]);
            entries.extend([(i, j, link), (j, i, -link)]);
        }
        let options = Options::new().threads(1);
        let ours =
            measure("sparse-ring", n, || options.scaled_pfaffian_sparse(n, &entries).unwrap());
        check("the ring", ours, expected, 1e-9);
    }
}

fn fresh(a: &Array2<f64>) -> (f64, Scaled<f64>) {
    let mut workspace = Workspace::new();
    let (seconds, results) = time_in_place(std::slice::from_ref(a), |a| {
        options().scaled_pfaffian_in_place(a.view_mut(), &mut workspace).unwrap()
    });
    (seconds, results[0])
}

/// The mean times of a move that is proposed and accepted, refreshes included, and of a further
/// ratio between two such moves.
fn walk(chain: &mut Updater<f64>) -> (f64, f64) {
    const RATIOS: usize = 4;
    let (n, mut rng) = (chain.size(), SmallRng::seed_from_u64(2));
    let size = (3.0 * std::f64::consts::E / n as f64).sqrt();
    let steps = if quick() { 8 * n } else { 16 * n }.min(4_000_000_000 / (n * n)) + 2;
    let (mut moves, mut ratios) = (0.0, 0.0);
    for _ in 0..steps {
        let rows = [(); RATIOS + 1].map(|()| {
            let mut row: Vec<f64> = (0..n).map(|_| rng.random_range(-size..size)).collect();
            let index = rng.random_range(0..n);
            row[index] = 0.0;
            (index, row)
        });
        let (refreshes, start) = (chain.refreshes(), Instant::now());
        for (index, row) in &rows[1..] {
            black_box(chain.propose_row(*index, row).unwrap().ratio());
        }
        let (has_refreshed, middle) = (chain.refreshes() > refreshes, Instant::now());
        black_box(chain.propose_row(rows[0].0, &rows[0].1).unwrap().ratio());
        chain.accept().unwrap();
        moves += middle.elapsed().as_secs_f64();
        // A proposal finds the drift, but accepted moves cause it.
        *if has_refreshed { &mut moves } else { &mut ratios } += (middle - start).as_secs_f64();
    }
    for index in 0..20 {
        let row = chain.matrix().row(index).mapv(|entry| -1.5 * entry).to_vec();
        check(
            "a ratio",
            chain.propose_row(index, &row).unwrap().ratio().into(),
            (-1.5).into(),
            1e-8,
        );
        chain.accept().unwrap();
    }
    let expected = options().scaled_pfaffian(&chain.matrix()).unwrap();
    check("the updater", chain.scaled_pfaffian(), expected, 1e-8);
    (moves / steps as f64, ratios / (RATIOS * steps) as f64)
}

fn updates(sizes: &[usize], delays: &[Option<usize>]) {
    for &n in sizes.iter().filter(|&&n| selected("update", n)) {
        let a = inputs::random::<f64>(3, n);
        let (fresh, _) = fresh(&a);
        row("update-move", n, 1, "fresh", "seconds", fresh);
        row("update-ratio", n, 1, "fresh", "seconds", fresh);
        for delay in delays {
            let mut chain = options().updater(&a).unwrap();
            delay.inspect(|&delay| chain.set_delay(delay).unwrap());
            let name = delay.map_or("pfaffian".to_owned(), |delay| format!("delay-{delay}"));
            let (each_move, each_ratio) = walk(&mut chain);
            row("update-move", n, 1, &name, "seconds", each_move);
            row("update-ratio", n, 1, &name, "seconds", each_ratio);
            row("update-move", n, 1, &name, "refreshes", chain.refreshes() as f64);
        }
    }
}

fn factorizations() {
    let sizes = if quick() { &[100, 500][..] } else { &[100, 500, 1000, 2000] };
    for &n in sizes.iter().filter(|&&n| selected("factorize", n)) {
        let a = inputs::random::<f64>(4, n);
        let (fresh, expected) = fresh(&a);
        let (seconds, factors) = time(|| options().factorize(&a).unwrap());
        check("the factorization", factors.scaled_pfaffian(), expected, 1e-9);
        row("factorize", n, 1, "fresh", "seconds", fresh);
        row("factorize", n, 1, "pfaffian", "seconds", seconds);
        let (seconds, inverse) = time(|| factors.inverse().unwrap());
        check("the inverse", a.row(1).dot(&inverse.column(1)).into(), 1.0.into(), 1e-9);
        row("skew-inverse", n, 1, "pfaffian", "seconds", seconds);
        let (seconds, adjugate) = time(|| options().pfaffian_adjugate(&a).unwrap());
        check("the adjugate", a.row(1).dot(&adjugate.column(1)).into(), expected, 1e-9);
        row("pf-adjugate", n, 1, "pfaffian", "seconds", seconds);
    }
}

/// Bands of growing width beside the dense elimination of the same matrix.
fn crossover() {
    for n in [256, 2048] {
        for kd in [32, 16, 12, 8, 6, 5, 4, 3, 2].map(|share| n / share) {
            let (name, band) = (format!("band-kd{kd}"), random_band(n, kd));
            let entry = |(i, j)| if j < i && i - j <= kd { band[[i - j, j]] } else { 0.0 };
            let (seconds, expected) = time(|| {
                options().scaled_pfaffian(&Array2::from_shape_fn((n, n).f(), entry)).unwrap()
            });
            row(&name, n, 1, "dense", "seconds", seconds);
            check("the band", measure(&name, n, || of_band(&band)), expected, 1e-9);
        }
    }
}

fn main() {
    let has = |flag: &str| std::env::args().any(|argument| argument == flag);
    if has("--crossover") {
        crossover();
    } else if has("--delays") {
        updates(&[100, 500, 1000], &[None, Some(4), Some(8), Some(16), Some(32)]);
    } else {
        bands();
        rings();
        updates(&[100, 500], &[None]);
        factorizations();
    }
}
