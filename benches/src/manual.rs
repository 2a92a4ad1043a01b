//! Runs the Rust examples of the README and of the manual as doctests.

macro_rules! pages {
    ($($name:ident = $path:literal,)*) => {$(
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme = "README.md",
    accuracy = "docs/accuracy.md",
    algorithms = "docs/algorithms.md",
    exact = "docs/exact.md",
    general = "docs/general.md",
    geometry = "docs/geometry.md",
    invariants = "docs/invariants.md",
    matchings = "docs/matchings.md",
    materials = "docs/materials.md",
    simulation = "docs/simulation.md",
    sparse = "docs/sparse.md",
}
