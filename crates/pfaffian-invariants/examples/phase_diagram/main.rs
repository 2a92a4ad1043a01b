//! Sweeps a disordered Rashba nanowire over chemical potential and field, on all cores, and draws
//! its phase diagram.
//!
//! ```text
//! cargo run --release -p pfaffian-invariants --example phase_diagram -- --help
//! ```

#[path = "../diagram/mod.rs"]
mod diagram;

use std::process::ExitCode;

use diagram::{Axis, Diagram, Flags, Outcome};
use ndarray::Array2;
use pfaffian_invariants::models::Nanowire;
use pfaffian_invariants::topology::{Boundary, TopologyOptions};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const USAGE: &str = "Draws the phase diagram of a disordered Rashba nanowire.

  --sites N       length of the ring [200]
  --channels N    chains side by side [1]
  --disorder W    the potential is uniform in [-W/2, W/2] [1.5]
  --columns N     values of the chemical potential [120]
  --rows N        values of the field [80]
  --seed N        chooses the disorder [1]
  --output FILE   the SVG picture [phase-diagram.svg]";

const SPIN_ORBIT: f64 = 0.5;
const PAIRING: f64 = 0.25;
const CHEMICAL_POTENTIALS: [f64; 2] = [-1.0, 2.0];
const FIELDS: [f64; 2] = [0.0, 1.2];

fn run(mut flags: Flags) -> Outcome<()> {
    let (sites, channels) = (flags.count("--sites", 200)?, flags.count("--channels", 1)?);
    let strength: f64 = flags.take("--disorder", 1.5)?;
    let mut rng = SmallRng::seed_from_u64(flags.take("--seed", 1)?);
    let grid = flags.grid([120, 80], "phase-diagram.svg")?;
    let disorder =
        Array2::from_shape_fn((sites, channels), |_| strength * rng.random_range(-0.5..0.5));

    let diagram = Diagram {
        title: format!(
            "Rashba nanowire: {sites} × {channels} sites, disorder W = {strength}, α = {SPIN_ORBIT}, Δ = {PAIRING}"
        ),
        across: Axis { label: "chemical potential μ / hopping", range: CHEMICAL_POTENTIALS },
        up: Axis { label: "Zeeman energy / hopping", range: FIELDS },
        trivial: "trivial, M = 1",
        topological: "topological, M = −1",
        clean_transition: if channels == 1 { clean_transition() } else { Vec::new() },
        clean_label: "transition of the clean wire",
    };
    diagram.sweep(&grid, |mu, field| {
        let wire = Nanowire::new(SPIN_ORBIT, PAIRING)
            .channels(channels)
            .chemical_potential(mu)
            .zeeman(field);
        let number = TopologyOptions::new().majorana_number_sparse(
            4 * disorder.len(),
            &wire.ring(&disorder, Boundary::Periodic)?,
            &wire.ring(&disorder, Boundary::Antiperiodic)?,
        );
        Ok(number? == -1)
    })
}

/// E_Z² = Δ² + μ².
fn clean_transition() -> Vec<[f64; 2]> {
    let [low, high] = CHEMICAL_POTENTIALS;
    let potentials = (0..=300).map(|step| low + (high - low) * f64::from(step) / 300.0);
    potentials.map(|mu| [mu, mu.hypot(PAIRING)]).filter(|[_, field]| *field <= FIELDS[1]).collect()
}

fn main() -> ExitCode {
    diagram::main(USAGE, run)
}
