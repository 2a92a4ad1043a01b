//! `pfaffian z2`: the Z₂ index of a Wannier90 model.

use std::f64::consts::TAU;
use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use pfaffian_invariants::topology::{GapCheck, MaterialReport, TightBinding, TopologyOptions};
use pfaffian_invariants::{Error, ErrorKind};
use serde_json::json;

use crate::arguments::Flags;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::tell;

#[derive(Args)]
pub(crate) struct Request {
    /// Wannier90's seedname_hr.dat, gzipped or not
    file: PathBuf,
    /// How many of the lowest bands are filled, counting both spins
    #[arg(long, value_name = "N")]
    occupied: usize,
    /// Where a three-dimensional model's gap is proved to be open
    #[arg(long, value_name = "WHERE", default_value = "zone")]
    gap_check: GapCheckName,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum GapCheckName {
    /// Everywhere
    Zone,
    /// On the six invariant planes, which is quicker; a semimetal may pass
    Planes,
}

/// The line for standard output. The notes go to standard error.
pub(crate) fn run(request: &Request, flags: &Flags, progress: Progress) -> Result<String, Failure> {
    let (name, model) = match request.file.as_os_str() == "-" {
        true => ("standard input".into(), TightBinding::read_wannier90(&mut io::stdin().lock())),
        false => (request.file.display().to_string(), TightBinding::from_wannier90(&request.file)),
    };
    let model = model.map_err(|error| explain(&name, &error))?;
    let check = match request.gap_check {
        GapCheckName::Zone => GapCheck::Zone,
        GapCheckName::Planes => GapCheck::Planes,
    };
    let options = TopologyOptions::new().pfaffian_options(progress.attach(flags.options()));
    let report = options.gap_check(check).z2_of_material(&model, request.occupied);
    drop(progress);
    let report = report.map_err(|error| explain(&name, &error))?;
    tell_how_far_to_trust(&report, check);

    let value = report.indices.map_or(report.strong.to_string(), |indices| indices.to_string());
    if !flags.json {
        return Ok(value);
    }
    let fields = [
        ("value", json!(value)),
        ("strong", json!(report.strong)),
        ("weak", json!(report.indices.map(|indices| indices.weak()))),
        ("n", json!(model.orbitals())),
        ("gap", json!(report.gap)),
        ("momentum", json!(report.momentum)),
        ("miss", json!(report.miss)),
        ("miss_in_norm", json!(report.miss_in_norm)),
    ];
    Ok(format!("{{{}}}", fields.map(|(key, value)| format!("\"{key}\": {value}")).join(", ")))
}

fn tell_how_far_to_trust(report: &MaterialReport, check: GapCheck) {
    let MaterialReport { miss, miss_in_norm, gap, .. } = *report;
    if miss > 0.0 {
        tell(&format!(
            "the model misses time reversal by {} in an entry of H(k), and by {} in norm; it was \
             symmetrised",
            figure(miss),
            figure(miss_in_norm)
        ));
    }
    // Adding zero turns a rounded −0 into 0.
    let turns = report.momentum.iter().map(|k| ((k / TAU * 1e3).round() / 1e3 + 0.0).to_string());
    let is_partial = check == GapCheck::Planes && report.indices.is_some();
    tell(&format!(
        "the smallest gap found{} is {}, at k = 2π·({})",
        if is_partial { " on the invariant planes" } else { "" },
        figure(gap),
        turns.collect::<Vec<_>>().join(", ")
    ));
    if miss_in_norm > gap {
        tell(
            "warning: the miss is larger than the gap, so the index is that of the symmetrised model \
             and may not be the material's; a better converged model would settle it",
        );
    }
}

/// Three digits.
fn figure(x: f64) -> String {
    let scientific = format!("{x:.2e}");
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        Some(exponent @ -3..=2) => format!("{x:.*}", (2 - exponent) as usize),
        _ => scientific,
    }
}

fn explain(name: &str, error: &Error) -> Failure {
    let message = match (error.kind(), error.point()) {
        // The library's remedy is an option that the command lacks.
        (ErrorKind::Unresolved, Some(_)) => {
            let text = error.to_string();
            let cause = text.split(';').next().unwrap_or_default();
            format!(
                "{cause}; the gap is very small near there. In three dimensions, --gap-check planes asks less"
            )
        }
        _ => error.to_string(),
    };
    let separator = if message.starts_with("line ") { ',' } else { ':' };
    Failure::new(format!("{name}{separator} {message}"))
}
