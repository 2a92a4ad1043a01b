//! Builds and links PFAPACK, if it is asked for.

use std::process::{Command, Stdio};

fn main() {
    println!("cargo::rerun-if-changed=build-pfapack");
    println!("cargo::rerun-if-changed=skr2k.c");
    if std::env::var_os("CARGO_FEATURE_PFAPACK").is_none() {
        return;
    }
    let built = Command::new("./build-pfapack")
        .stderr(Stdio::inherit())
        .output()
        .expect("cannot run build-pfapack");
    assert!(built.status.success(), "build-pfapack failed");
    println!("cargo::rustc-link-search={}", String::from_utf8_lossy(&built.stdout).trim());
    println!("cargo::rustc-link-lib=static=pfapack");
    println!("cargo::rustc-link-lib=static=pfapack_blis");
    // OpenBLAS comes first, so that BLIS serves only under its own names.
    println!("cargo::rustc-link-lib=openblas");
    println!("cargo::rustc-link-lib=blis");
    println!("cargo::rustc-link-lib=gfortran");
}
