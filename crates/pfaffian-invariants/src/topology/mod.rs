//! Topological invariants of band structures and of disordered samples.
//!
//! Each function here is also a method of [`TopologyOptions`], which adds more kinds of input.
//! None returns an index when the gap is closed or the symmetry is broken.

mod antiunitary;
mod boundary;
mod diii;
mod entries;
mod localizer;
mod majorana;
mod options;
mod particle_hole;
mod tight_binding;
mod z2;
mod zone;

pub use boundary::Boundary;
pub use diii::diii_invariant;
pub use localizer::{Localizer, localizer_index};
pub use majorana::majorana_number;
pub use options::{GapCheck, TopologyOptions};
pub use particle_hole::{Nambu, ParticleHole};
pub use tight_binding::TightBinding;
// Shared with the command, which pins this crate's version; not a public interface.
#[doc(hidden)]
pub use tight_binding::MaterialReport;
pub use z2::{Z2Indices, z2_indices, z2_invariant};

use rand::SeedableRng;
use rand::rngs::SmallRng;

/// A source of generic numbers, seeded so that every run gives the same result.
fn generic_numbers() -> SmallRng {
    SmallRng::seed_from_u64(0)
}
