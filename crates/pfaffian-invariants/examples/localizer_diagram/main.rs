//! Sweeps an open sample of the BHZ model over mass and disorder, on all cores, and draws the phase diagram
//! of the spectral localizer's Z₂ index.
//!
//! ```text
//! cargo run --release -p pfaffian-invariants --example localizer_diagram -- --help
//! ```

#[path = "../diagram/mod.rs"]
mod diagram;

use std::process::ExitCode;

use diagram::{Axis, Diagram, Flags, Outcome};
use ndarray::Array2;
use pfaffian::Options;
use pfaffian_invariants::models::Bhz;
use pfaffian_invariants::topology::{Localizer, TopologyOptions};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const USAGE: &str =
    "Draws the localizer's phase diagram of a disordered quantum spin Hall insulator.

  --side N        sites along each edge [20]
  --kappa K       the localizer's energy per site [2 / side]
  --columns N     values of the mass [48]
  --rows N        values of the disorder [32]
  --seed N        chooses the disorder [1]
  --output FILE   the SVG picture [localizer-diagram.svg]";

const MASSES: [f64; 2] = [0.0, 3.0];
/// The potential is uniform in [−W/2, W/2].
const DISORDERS: [f64; 2] = [0.0, 9.0];

fn run(mut flags: Flags) -> Outcome<()> {
    let side = flags.count("--side", 20)?;
    let kappa = flags.take("--kappa", 2.0 / side as f64)?;
    let mut rng = SmallRng::seed_from_u64(flags.take("--seed", 1)?);
    let grid = flags.grid([48, 32], "localizer-diagram.svg")?;
    let pattern = Array2::from_shape_fn((side, side), |_| rng.random_range(-0.5..0.5));

    let diagram = Diagram {
        title: format!("BHZ model: {side} × {side} sites, spectral localizer with κ = {kappa:.3}"),
        across: Axis { label: "mass m / hopping", range: MASSES },
        up: Axis { label: "disorder W / hopping", range: DISORDERS },
        trivial: "trivial, ν = 0",
        topological: "topological, ν = 1",
        clean_transition: DISORDERS.map(|disorder| [2.0, disorder]).into(),
        clean_label: "clean transition, m = 2",
    };
    // The sweep has the cores already.
    let options = TopologyOptions::new().pfaffian_options(Options::new().threads(1));
    diagram.sweep(&grid, |mass, disorder| {
        let model = Bhz::new(mass);
        let (entries, positions) = model.sample(&(&pattern * disorder));
        Ok(options.localizer_index(
            &entries,
            &positions,
            &model.time_reversal(),
            &Localizer::new(kappa),
        )? == 1)
    })
}

fn main() -> ExitCode {
    diagram::main(USAGE, run)
}
