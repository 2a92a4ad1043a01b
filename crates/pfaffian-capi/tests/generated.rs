//! The header and the Fortran modules are generated, and committed. These tests fail if one is out
//! of date; with the environment variable `REGENERATE` set, they rewrite them.

use std::fs;
use std::path::{Path, PathBuf};

/// For each float type: its suffix, and its name in the header's source and in Fortran.
const TYPES: [[&str; 3]; 4] = [
    ["s", "f32", "real(c_float)"],
    ["d", "f64", "real(c_double)"],
    ["c", "pfaffian_complex_float", "complex(c_float_complex)"],
    ["z", "pfaffian_complex_double", "complex(c_double_complex)"],
];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap()
}

fn assert_fresh(name: &str, generated: &str) {
    if std::env::var_os("REGENERATE").is_some() {
        fs::write(path(name), generated).unwrap();
    }
    assert!(
        read(name) == generated,
        "{name} is out of date; run `REGENERATE=1 cargo test -p pfaffian-capi --test generated`"
    );
}

/// What `src/typed/mod.rs` does with a macro, which cbindgen cannot expand on stable Rust. Only the
/// first of each four functions keeps its comment.
fn for_each_type(source: &str) -> String {
    let mut expanded = String::new();
    for function in source.split_inclusive("\n}\n") {
        let (comment, rest) = function.split_once("#[unsafe(export_name = symbol!(\"").unwrap();
        let (name, rest) = rest.split_once('"').unwrap();
        let rest = &rest[rest.find('(').unwrap()..];
        expanded += comment;
        for [suffix, element, _] in TYPES {
            expanded +=
                &format!("#[unsafe(no_mangle)] pub extern \"C\" fn pfaffian_{name}_{suffix}");
            expanded += &rest
                .replace("Element", element)
                .replace("Handle", &format!("pfaffian_updater_{suffix}"));
        }
    }
    expanded
}

fn untyped_source() -> String {
    let files =
        ["src/status.rs", "src/arguments.rs", "src/options.rs", "src/sparse.rs"].map(read).concat();
    files.lines().filter(|line| !line.starts_with("//!")).flat_map(|line| [line, "\n"]).collect()
}

#[test]
fn the_header_is_fresh() {
    let mut source = untyped_source();
    source.extend(TYPES.map(|[suffix, ..]| format!("pub struct pfaffian_updater_{suffix}(u8);\n")));
    let typed = ["src/typed/matrices.rs", "src/typed/sparse.rs", "src/typed/updater.rs"];
    source += &for_each_type(&typed.map(read).concat());
    let expanded = Path::new(env!("CARGO_TARGET_TMPDIR")).join("header_source.rs");
    fs::write(&expanded, source).unwrap();

    let config = cbindgen::Config::from_file(path("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src(expanded).generate();
    let mut header = Vec::new();
    bindings.unwrap().write(&mut header);
    assert_fresh("include/pfaffian.h", &String::from_utf8(header).unwrap());
}

/// In the template, the lines between `!{` and `!}` are repeated for each type, with `@` for its
/// suffix and `ELEMENT` for its name. `!constants` stands for those of the C interface.
#[test]
fn the_fortran_module_is_fresh() {
    let declare = |line: &str| {
        let (name, value) = line.strip_prefix("pub const ")?.split_once(": c_int = ")?;
        Some(format!("  integer, parameter, public :: {name} = {}\n", value.trim_end_matches(';')))
    };
    let constants: String = untyped_source().lines().filter_map(declare).collect();
    let template = read("fortran/template.f90.in").replace("!constants\n", &constants);
    let module = repeated("template.f90.in", &template, |part, [x, _, name]| {
        part.replace('@', x).replace("ELEMENT", name)
    });
    assert_fresh("fortran/pfaffian.f90", &module);
}

/// This template also has `REAL_PART` for the type's real one, and brackets around what only complex
/// types have.
#[test]
fn pfapacks_modules_are_fresh() {
    let template = read("fortran/pfapack.f90.in");
    let modules = repeated("pfapack.f90.in", &template, |part, [x, _, name]| {
        let real = name.replace("complex(", "real(").replace("_complex", "");
        let kept = part.split(['[', ']']).step_by(if real == name { 2 } else { 1 });
        let text = kept.collect::<String>().replace('@', x).replace("ELEMENT", name);
        let lines = text.split_inclusive('\n').filter(|line| !line.trim().is_empty());
        lines.collect::<String>().replace("REAL_PART", &real)
    });
    assert_fresh("fortran/pfapack.f90", &modules);
}

fn repeated(name: &str, template: &str, for_type: impl Fn(&str, [&str; 3]) -> String) -> String {
    let mut source = format!("! Generated from {name}; do not edit.\n!\n");
    for (index, part) in template.split("!{\n").flat_map(|part| part.split("!}\n")).enumerate() {
        if index % 2 == 0 {
            source += part;
        } else {
            source.extend(TYPES.map(|names| for_type(part, names)));
        }
    }
    source
}
